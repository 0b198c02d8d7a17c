// The wires that the editor adds by itself to Solve, to penalties and to operators.
import { expect, test } from "vitest";
import { catalogue } from "../nodes/catalogue.ts";
import { findNode } from "../runtime/graph/document.ts";
import { connect, insertOnWire } from "../runtime/graph/wiring.ts";
import { graphOf } from "../testing/files.js";

const GRAPH = graphOf({
  phantom: ["phantom"],
  traj: ["trajectory", {}, { like: "phantom.image" }],
  raw: ["simulate", {}, { image: "phantom.image", trajectory: "traj.trajectory" }],
  nufft: ["nufft", {}, { trajectory: "traj.trajectory" }],
  sense: ["sense", {}, { maps: "raw.maps", operator: "nufft.operator", data: "raw.kspace" }],
  tv: ["penalty-tv"],
  first: ["solve", {}, { operator: "sense.operator", data: "raw.kspace", penalty: "tv.penalty" }],
  solve: ["solve"],
  l2: ["penalty-l2"],
  apply: ["apply"],
});

function inputsAfter(id, wires) {
  const wired = Object.entries(wires).reduce(
    (graph, [input, source]) => connect(graph, source, id, input, catalogue),
    GRAPH,
  );
  return findNode(wired, id).inputs;
}

test("Solve gets the k-space that its operator was made for, whether or not its penalty was wired first", () => {
  const operator = "sense.operator";
  expect(inputsAfter("solve", { operator })).toEqual({ operator, data: "raw.kspace" });
  expect(inputsAfter("solve", { penalty: "l2.penalty", operator })).toEqual({
    penalty: "l2.penalty",
    operator,
    data: "raw.kspace",
  });
});

test("no image is taken for data, no k-space for an argument, and no penalty is added unasked", () => {
  expect(inputsAfter("solve", { operator: "nufft.operator" })).toEqual({ operator: "nufft.operator" });
  expect(inputsAfter("apply", { operator: "sense.operator" })).toEqual({ operator: "sense.operator" });
  expect(inputsAfter("l2", { prior: "first.image" })).toEqual({ prior: "first.image" });
});

test("a penalty that is dropped on a penalty's wire joins the sum", () => {
  const graph = insertOnWire(GRAPH, "l2", "first", "penalty", catalogue);
  expect(findNode(graph, "l2").inputs).toEqual({ penalty: "tv.penalty" });
  expect(findNode(graph, "first").inputs.penalty).toBe("l2.penalty");
});
