import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { chmodSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { copyOnnxRuntime } from "./onnx-runtime.js";
import { sandboxBundle } from "./sandbox-bundles.js";

const OUT = "dist/cli";
const COMMON = {
  outdir: OUT,
  bundle: true,
  format: "cjs",
  platform: "node",
  target: "node20",
  mainFields: ["module", "main"],
};

/** These get bundles of their own, which are read only when they are needed. */
const SELDOM_USED = [
  "d3-delaunay",
  "dicom-parser",
  "jpeg-js",
  "nifti-reader-js",
  "tiff",
  "fast-png",
  "fast-xml-parser",
  "fflate",
  "papaparse",
  "sirv",
  "tinyglobby",
  "ws",
];

const leaveOut = {
  name: "leave-out",
  setup({ onResolve, onLoad }) {
    onResolve({ filter: new RegExp(`^(${SELDOM_USED.join("|")})$`) }, ({ path }) => ({
      path,
      namespace: "apart",
    }));
    onResolve({ filter: /^\.\/labs\/index\.ts$/ }, () => ({ path: "labs", namespace: "apart" }));
    onResolve({ filter: /./, namespace: "apart" }, ({ path }) => ({ path, external: true }));
    onLoad({ filter: /./, namespace: "apart" }, ({ path }) => ({
      contents: `export * from "./packages/${path}.js"; export { default } from "./packages/${path}.js";`,
    }));
    // Commander loads this, and with it all of Node's networking, for a feature that kwire does not use.
    onResolve({ filter: /^node:child_process$/ }, ({ path, importer }) =>
      importer.includes("commander") ? { path, namespace: "empty" } : undefined,
    );
    onLoad({ filter: /./, namespace: "empty" }, () => ({ contents: "" }));
  },
};

function warmCodeCache() {
  const folder = mkdtempSync(join(tmpdir(), "kwire-"));
  const saves = ["raw", "traj", "result"].flatMap((id) => ["--save", `${id}=${join(folder, id)}.cfl`]);
  const inputs = ["raw", "traj"].flatMap((id) => ["--input", `${id}=${join(folder, id)}.cfl`]);
  for (const call of [
    ["tour", "--set", "phantom.matrix=16,16", "--cache", folder, ...saves],
    ["cg-sense", "--no-cache", "--json", ...inputs],
  ]) {
    execFileSync(process.execPath, [`${OUT}/main.js`, "run", ...call], {
      stdio: "pipe",
      env: { ...process.env, KWIRE_WRITE_CODE_CACHE: "1" },
    });
  }
  rmSync(folder, { recursive: true });
}

/** One function, which cli/launch.ts calls: that starts far sooner than a tree of modules. */
export async function buildCli() {
  rmSync(OUT, { recursive: true, force: true });
  await build({
    ...COMMON,
    entryPoints: {
      main: "cli/launch.ts",
      helper: "workers/node-helper.ts",
      "pool-worker": "workers/node-pool-worker.ts",
      "cell-process": "workers/cells/node-process.ts",
    },
  });
  writeFileSync(`${OUT}/cell-worker.js`, await sandboxBundle("workers/cells/node-worker.ts", "node"));
  const entryPoints = Object.fromEntries(SELDOM_USED.map((name) => [`packages/${name}`, name]));
  entryPoints["packages/labs"] = "examples/labs/index.ts";
  await build({ ...COMMON, entryPoints, define: { "import.meta.url": "__filename" } });
  await build({
    ...COMMON,
    entryPoints: { program: "cli/main.ts" },
    external: ["h5wasm"],
    plugins: [leaveOut],
    define: { "import.meta.url": "programUrl" },
    minify: true,
  });
  // A script has no import() of its own, and the launcher reads it as one byte a character.
  const program = readFileSync(`${OUT}/program.js`, "utf8")
    .replace(/\bimport\((?="h5wasm"|new URL)/g, "importModule(")
    .replace(/[^\0-\x7f]/g, (char) => `\\u${char.charCodeAt(0).toString(16).padStart(4, "0")}`);
  writeFileSync(`${OUT}/program.js`, `(function (require, programUrl, importModule) {${program}\n})`);
  writeFileSync(`${OUT}/package.json`, '{ "type": "commonjs" }\n');
  copyOnnxRuntime(OUT);
  chmodSync(`${OUT}/main.js`, 0o755);
  warmCodeCache();
}
