// Gives the page the nodes' descriptions as plain data, so that it imports none of the code that runs them.
import { build } from "esbuild";
import { createRequire } from "node:module";
import { resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";

export const ROOT = fileURLToPath(new URL("..", import.meta.url));

const ENTRY = `
  import { catalogue } from "./nodes/catalogue.ts";
  import { checkPageFunctions } from "./nodes/page-functions.ts";
  import { plainDescription } from "./runtime/node.ts";
  checkPageFunctions(catalogue);
  export default [...catalogue.values()].map(plainDescription);
`;

/** Leaves the DICOM parser out of the bundle. A module in a data URL can import it only by its full URL. */
const dicomParserByUrl = {
  name: "dicom-parser-by-url",
  setup(bundler) {
    const require = createRequire(import.meta.url);
    bundler.onResolve({ filter: /^dicom-parser$/ }, ({ path }) => ({
      path: pathToFileURL(require.resolve(path)).href,
      external: true,
    }));
  },
};

/** Runs the text of a module, and gives its default export with the paths of the sources that it imports. */
export async function evaluate(contents) {
  const { outputFiles, metafile } = await build({
    stdin: { contents, resolveDir: ROOT },
    absWorkingDir: ROOT,
    bundle: true,
    format: "esm",
    // The HDF5 library is imported only when a file is read, which never happens here.
    external: ["node:*", "h5wasm"],
    plugins: [dicomParserByUrl],
    metafile: true,
    write: false,
    // An error's stack would otherwise give the whole of the data URL for each of its lines.
    footer: { js: "//# sourceURL=node-descriptions.js" },
  });
  const loaded = await import(
    `data:text/javascript;base64,${Buffer.from(outputFiles[0].contents).toString("base64")}`
  );
  const sources = Object.keys(metafile.inputs).filter((path) => /^(examples|nodes|mri|runtime)\//.test(path));
  return { value: loaded.default, sources: sources.map((path) => resolve(ROOT, path)) };
}

/**
 * A plugin for Vite, whose module "virtual:NAME" default-exports the `value` that `make` gives. The development server
 * makes the module again whenever one of the `sources` changes.
 */
export function dataModule(name, make) {
  const id = `\0virtual:${name}`;
  return {
    name,
    resolveId: (asked) => (asked === `virtual:${name}` ? id : undefined),
    async load(asked) {
      if (asked !== id) return undefined;
      const { value, sources = [] } = await make();
      for (const path of sources) this.addWatchFile(path);
      return `export default ${JSON.stringify(value)};`;
    },
  };
}

export const nodeDescriptions = dataModule("node-descriptions", () => evaluate(ENTRY));
