import "katex/dist/katex.min.css";
import katex from "katex";

/** A formula may hold names from anybody, so it can make no link, picture or HTML of its own. */
export const TEX_OPTIONS = { throwOnError: false, trust: false, maxSize: 20, strict: "ignore" } as const;

export const renderTex = (tex: string): string => katex.renderToString(tex, TEX_OPTIONS);
