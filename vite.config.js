import react from "@vitejs/plugin-react";
import { createHash } from "node:crypto";
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { defineConfig } from "vite";
import { cellPlugins, cellTypes } from "./scripts/cell-modules.js";
import { nodeDescriptions } from "./scripts/node-descriptions.js";
import { onnxRuntime } from "./scripts/onnx-runtime.js";

const OUT = "dist/app";

/** Writes the service worker, with the list of what it keeps. Browsers that run kwire all take WOFF2. */
const offline = {
  name: "offline",
  apply: "build",
  writeBundle() {
    const assets = readdirSync(`${OUT}/assets`).filter((name) => !/\.(woff|ttf)$/.test(name));
    const files = ["./", "./icon.svg", "./sandbox.html", ...assets.map((name) => `./assets/${name}`)];
    const version = createHash("sha256")
      .update(files.join() + readFileSync(`${OUT}/index.html`) + readFileSync(`${OUT}/sandbox.html`))
      .digest("hex")
      .slice(0, 16);
    writeFileSync(
      `${OUT}/offline.js`,
      `const BUILD = ${JSON.stringify({ version, files })};\n${readFileSync("app/offline.js")}`,
    );
  },
};

export default defineConfig({
  root: "app",
  base: "./",
  plugins: [react(), nodeDescriptions, ...cellPlugins, onnxRuntime(OUT), offline],
  worker: {
    format: "es",
    plugins: () => [cellTypes],
    rolldownOptions: {
      checks: { ineffectiveDynamicImport: false, bundlerTimings: false },
      output: {
        codeSplitting: {
          groups: [
            { name: "engine", test: /^(?!.*browser-(worker|helper|pool-worker))/, tags: ["$initial"] },
          ],
        },
      },
    },
  },
  server: {
    headers: { "Cross-Origin-Opener-Policy": "same-origin", "Cross-Origin-Embedder-Policy": "require-corp" },
  },
  build: {
    outDir: `../${OUT}`,
    emptyOutDir: true,
    target: "es2023",
    chunkSizeWarningLimit: 5000,
    rolldownOptions: {
      checks: { moduleLevelDirective: false, bundlerTimings: false },
    },
  },
});
