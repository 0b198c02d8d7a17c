import mathPlugin from "@vscode/markdown-it-katex";
import MarkdownIt from "markdown-it";
import { TEX_OPTIONS } from "./render-tex.ts";

// The plugin is CommonJS, and bundlers differ on where that leaves its default export.
const math = ((mathPlugin as { default?: unknown }).default ?? mathPlugin) as (
  parser: unknown,
  options: object,
) => void;

// Text may come from anybody: HTML stays text, and a picture would be a request that the user has not agreed to.
const parser = new MarkdownIt({ html: false, linkify: true }).disable("image").use(math, { ...TEX_OPTIONS });

parser.validateLink = (url) => /^(https?:|mailto:)/i.test(url.trim());
parser.renderer.rules.link_open = (tokens, i, options, _env, renderer) => {
  tokens[i].attrSet("target", "_blank");
  tokens[i].attrSet("rel", "noopener noreferrer");
  return renderer.renderToken(tokens, i, options);
};

export const renderMarkdown = (text: string): string => parser.render(text);
