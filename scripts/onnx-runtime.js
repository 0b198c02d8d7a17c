// The editor and the command line each carry ONNX Runtime, and load it when a model is first used.
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";

const FILES = {
  "ort-wasm-simd-threaded.mjs": "text/javascript",
  "ort-wasm-simd-threaded.wasm": "application/wasm",
};
const pathOf = (name) => createRequire(import.meta.url).resolve(`onnxruntime-web/${name}`);

export function copyOnnxRuntime(out) {
  mkdirSync(`${out}/onnx`, { recursive: true });
  for (const name of Object.keys(FILES)) copyFileSync(pathOf(name), `${out}/onnx/${name}`);
}

/** Vite's plugin, which also serves the runtime during development. */
export const onnxRuntime = (out) => ({
  name: "onnx-runtime",
  writeBundle: () => copyOnnxRuntime(out),
  configureServer({ middlewares }) {
    middlewares.use(({ url }, response, next) => {
      const name = Object.keys(FILES).find((file) => url.split("?")[0].endsWith(`/onnx/${file}`));
      if (name) response.setHeader("Content-Type", FILES[name]).end(readFileSync(pathOf(name)));
      else next();
    });
  },
});
