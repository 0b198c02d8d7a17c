// Operators and penalties on wires, as the command line meets them.
import { readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { catalogue } from "../nodes/catalogue.ts";
import { defaultSaves } from "../runtime/graph/ends.ts";
import { graphOf, kwire, readNpy, scratchFolder, writeGraph } from "../testing/files.js";

const at = scratchFolder(afterAll);

const NODES = {
  phantom: ["phantom", { matrix: [24, 24] }],
  mask: ["mask", { threshold: 0.1 }, { values: "phantom" }],
  differences: ["differences", {}, { like: "mask" }],
  l1: ["penalty-l1", { lambda: 0.05 }, { operator: "differences", prior: "phantom" }],
  tv: ["penalty-tv", { lambda: 0.05 }, { penalty: "l1" }],
  result: ["solve", { iterations: 10 }, { operator: "mask", data: "phantom", penalty: "tv" }],
};
const bypassed = (node) => [...node, { bypass: true }];
const solving = (inputs) => ["solve", NODES.result[1], { operator: "mask", data: "phantom", ...inputs }];

function solved(changes, flags = ["--no-cache"]) {
  const path = writeGraph(at("graph.kwire.json"), { ...NODES, ...changes });
  const { status, stderr, nodes } = kwire(
    "run",
    path,
    "--json",
    ...flags,
    "--save",
    `result=${at("out.npy")}`,
  );
  expect(status, stderr).toBe(0);
  return { nodes, image: readNpy(at("out.npy")).data };
}

test.each([
  ["mask", "operator", "an Apply operator"],
  ["tv.penalty", "penalty", "a Solve"],
])("--save %s is a wrong call, which says what to save instead", (ref, type, instead) => {
  const { status, stderr } = kwire(
    "run",
    writeGraph(at("graph.kwire.json"), NODES),
    "--save",
    `${ref}=${at("x.npy")}`,
  );
  expect(status).toBe(2);
  expect(stderr).toContain(`the ${type} that ${ref} gives is a formula`);
  expect(stderr).toContain(`Save the image of ${instead} node`);
});

test("a penalty at the end of a graph is not saved by default", () => {
  const graph = graphOf({ phantom: NODES.phantom, tv: ["penalty-tv"] });
  expect(defaultSaves(graph, catalogue)).toEqual(["phantom=phantom.npy"]);
});

test("a bypassed penalty passes on the one that is wired into it, or none", () => {
  const withoutTv = solved({ tv: bypassed(NODES.tv) }).image;
  expect(withoutTv).toEqual(solved({ result: solving({ penalty: "l1" }) }).image);
  expect(withoutTv).not.toEqual(solved({}).image);
  expect(solved({ tv: bypassed(NODES.tv), l1: bypassed(NODES.l1) }).image).toEqual(
    solved({ result: solving() }).image,
  );
});

test("a later run solves again with operators and penalties that the cache knows", () => {
  const cache = ["--cache", at("cache")];
  const longer = ["--set", "result.iterations=12"];
  solved({}, cache);
  expect(solved({}, cache).nodes.result.state).toBe("cached");
  const again = solved({}, [...cache, ...longer]);
  expect(again.nodes.result.state).toBe("computed");
  expect(again.image).toEqual(solved({}, ["--no-cache", ...longer]).image);
});

test("the table of convergence has the objective and each of its terms", () => {
  kwire(
    "run",
    writeGraph(at("graph.kwire.json"), NODES),
    "--no-cache",
    "--save",
    `result.convergence=${at("table.csv")}`,
  );
  expect(readFileSync(at("table.csv"), "utf8")).toMatch(/^iteration,residual,objective,data,l1,tv\s/);
});
