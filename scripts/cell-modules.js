// Plugins for Vite that make what the editor needs for code cells: templates, types, and the parts of a sandbox.
import { readFileSync } from "node:fs";
import { join, posix } from "node:path";
import { dataModule, evaluate, ROOT } from "./node-descriptions.js";
import { sandboxBundle } from "./sandbox-bundles.js";

/** The files of examples/cells, in the palette's order. */
export const TEMPLATES = [
  ...["code", "image-function", "k-space-filter", "own-trajectory", "own-operator", "own-penalty"],
  ...["signal-model", "iterative-solver", "own-table", "own-plot"],
];

/** Each template as a node, with what it declares. */
async function templates() {
  const { value, sources } = await evaluate(`
    import { checkDeclaration } from "./runtime/cells/declaration.ts";
    ${TEMPLATES.map((name, i) => `import cell${i} from "./examples/cells/${name}.ts";`).join("\n")}
    export default [${TEMPLATES.map((_, i) => `cell${i}`)}].map(checkDeclaration);
  `);
  const nodes = TEMPLATES.map((id, i) => {
    const source = readFileSync(join(ROOT, `examples/cells/${id}.ts`), "utf8").replaceAll("\r\n", "\n");
    return { id, type: "code", params: { source }, declared: value[i] };
  });
  return { value: nodes, sources };
}

/** The declaration files of the language and of the import "kwire", by their paths for the language service. */
async function types() {
  const { default: ts } = await import("typescript");
  const { config } = ts.readConfigFile(join(ROOT, "tsconfig.json"), ts.sys.readFile);
  const { options } = ts.convertCompilerOptionsFromJson(config.compilerOptions, ROOT);
  const emitting = { noEmit: false, noCheck: true, declaration: true, emitDeclarationOnly: true, types: [] };
  const program = ts.createProgram([join(ROOT, "nodes/code/library.ts")], { ...options, ...emitting });
  const files = {};
  function addSource(path) {
    const name = `/${path.replace(/\.ts$/, ".d.ts")}`;
    const source = program.getSourceFile(join(ROOT, path));
    if (name in files || !source || source.isDeclarationFile) return;
    program.emit(source, (_, text) => (files[name] = text));
    for (const { fileName } of ts.preProcessFile(files[name]).importedFiles)
      if (fileName.startsWith(".")) addSource(posix.join(posix.dirname(path), fileName));
  }
  function addLanguage(name) {
    const path = `/lib.${name}.d.ts`;
    if (path in files) return;
    files[path] = readFileSync(join(ts.getDefaultLibFilePath({}), "..", path), "utf8");
    for (const { fileName } of ts.preProcessFile(files[path]).libReferenceDirectives) addLanguage(fileName);
  }
  addSource("nodes/code/library.ts");
  addLanguage("es2023");
  return { value: files };
}

async function sandboxScripts() {
  const worker = await sandboxBundle("workers/cells/browser-worker.ts", "browser");
  const helper = await sandboxBundle("workers/browser-helper.ts", "browser");
  return { value: { worker, helper } };
}

/** It allows no request of any kind. Scripts come from the page itself, as text. */
const POLICY =
  "default-src 'none'; script-src 'unsafe-inline' 'unsafe-eval' blob:; worker-src blob:; base-uri 'none'";

/**
 * The outer page has the editor's origin, so that the service worker can serve it offline. The frame within has no
 * origin, and inherits the policy.
 */
async function sandboxPage() {
  const script = await sandboxBundle("workers/cells/browser-frame.ts", "browser");
  const inner = `<script>${script}</script>`.replaceAll("&", "&amp;").replaceAll('"', "&quot;");
  return `<!doctype html>
<meta charset="utf-8" />
<meta http-equiv="Content-Security-Policy" content="${POLICY}" />
<title>kwire's sandbox for code cells</title>
<iframe sandbox="allow-scripts" allow="cross-origin-isolated *" srcdoc="${inner}"></iframe>
`;
}

const sandboxFrame = {
  name: "sandbox-frame",
  configureServer({ middlewares, config }) {
    middlewares.use("/sandbox.html", async (_, response) => {
      response.writeHead(200, { ...config.server.headers, "Content-Type": "text/html" });
      response.end(await sandboxPage());
    });
  },
  async generateBundle() {
    this.emitFile({ type: "asset", fileName: "sandbox.html", source: await sandboxPage() });
  },
};

export const cellTypes = dataModule("cell-types", types);

export const cellPlugins = [
  dataModule("cell-templates", templates),
  dataModule("sandbox-scripts", sandboxScripts),
  cellTypes,
  sandboxFrame,
];
