// A sandbox can load nothing, so each of its scripts is one whole bundle.
import { build } from "esbuild";
import { ROOT } from "./node-descriptions.js";

const NEEDED = /^(ses|sucrase|zod|d3-delaunay|@endo)(\/|$)/;

/** The nodes that read and write files never run in a sandbox, so the packages for their formats are left out. */
const withoutFormats = {
  name: "without-formats",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: /^[^.]/ }, ({ path, importer, kind }) => {
      const kept =
        kind === "entry-point" ||
        importer.includes("node_modules") ||
        path.startsWith("node:") ||
        NEEDED.test(path);
      return kept ? undefined : { path, namespace: "left-out" };
    });
    onLoad({ filter: /./, namespace: "left-out" }, () => ({ contents: "module.exports = {};" }));
  },
};

/** The text of a bundle. SES refuses to start unless it is in strict mode. */
export async function sandboxBundle(entry, platform) {
  const { outputFiles } = await build({
    entryPoints: [entry],
    absWorkingDir: ROOT,
    bundle: true,
    format: "iife",
    platform,
    target: "es2023",
    mainFields: ["module", "main"],
    banner: { js: '"use strict";' },
    plugins: [withoutFormats],
    minify: true,
    write: false,
  });
  return outputFiles[0].text;
}
