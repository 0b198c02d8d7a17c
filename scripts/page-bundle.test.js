import { relative } from "node:path";
import { build } from "vite";
import { expect, test } from "vitest";
import { catalogue } from "../nodes/catalogue.ts";
import { checkPageFunctions } from "../nodes/page-functions.ts";
import { catalogueOf, plainDescription } from "../runtime/node.ts";

test("the page's bundle holds no solver, no kernel and nothing else of mri/ but the parser of queries", async () => {
  const { output } = await build({
    logLevel: "silent",
    build: { write: false, emptyOutDir: false, minify: false },
  });
  // The workers are bundles of their own, which count here as assets and not as chunks.
  const chunks = output.filter(({ type }) => type === "chunk");
  const modules = chunks
    .flatMap(({ moduleIds }) => moduleIds)
    .map((id) => relative(".", id).replaceAll("\\", "/"));
  expect(modules).toContain("app/catalogue.ts");
  expect(modules.filter((path) => path.startsWith("mri/") || path === "nodes/catalogue.ts")).toEqual([
    "mri/data/condition.ts",
  ]);
});

test("every description survives being written as JSON", () => {
  const plain = [...catalogue.values()].map(plainDescription);
  expect(JSON.parse(JSON.stringify(plain))).toEqual(plain);
});

test("a migration that the page would lack is refused", () => {
  const migrating = { ...catalogue.get("number"), migrate: (params) => params };
  expect(() => checkPageFunctions(catalogue)).not.toThrow();
  expect(() => checkPageFunctions(catalogueOf([migrating]))).toThrow(/migrate of the node number/);
});
