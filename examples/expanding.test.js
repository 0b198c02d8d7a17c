import { describe, expect, test } from "vitest";
import { EXAMPLES } from "./index.ts";
import { catalogue } from "../nodes/catalogue.ts";
import { graphOf } from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { createHost } from "../workers/node-host.ts";
import { typesOf } from "../runtime/graph/describe.ts";
import { findNode } from "../runtime/graph/document.ts";
import { canExpand, ControlsInTheWay, expandNode, withoutControls } from "../runtime/graph/expand.ts";
import { loadGraph, parseGraph, printGraph } from "../runtime/graph/file.ts";

const solving = (type, params, inputs) => [
  type,
  params,
  { operator: "coils.operator", data: "raw.kspace", ...inputs },
];

const radial = (source = { source: "golden-angle", spokes: 16 }) => ({
  phantom: ["phantom", { matrix: [24, 24] }],
  traj: ["trajectory", source, { like: "phantom" }],
  raw: ["simulate", { coils: 3 }, { image: "phantom", trajectory: "traj" }],
  nufft: ["nufft", {}, { trajectory: "traj" }],
  coils: ["sense", {}, { operator: "nufft.operator", maps: "raw.maps" }],
});

const SCANS = {
  radial: radial(),
  Cartesian: radial({ source: "cartesian" }),
  weighted: {
    ...radial(),
    density: ["density", {}, { trajectory: "traj" }],
    nufft: ["nufft", {}, { trajectory: "traj", weights: "density" }],
  },
};

/** Three frames in time, or four cardiac phases. */
const series = (binning) => ({
  traj: ["trajectory", { source: "golden-angle", spokes: 220, matrix: [16, 16] }, {}],
  beating: ["moving-phantom", { coils: 3, depth: 0, tr: 16 }, { trajectory: "traj" }],
  signal: ["signal", {}, { data: "beating.kspace", trajectory: "beating.trajectory" }],
  heart: ["rhythm", {}, { signal: "signal.signal" }],
  raw: [
    "bin",
    binning,
    {
      data: "beating.kspace",
      trajectory: "beating.trajectory",
      ...(binning.phases && { cardiac: "heart.signal" }),
    },
  ],
  nufft: ["nufft", {}, { trajectory: "raw.trajectory" }],
  coils: ["sense", {}, { operator: "nufft.operator", maps: "beating.maps" }],
});
const SERIES = { dynamic: series({ method: "time", frames: 3 }), cine: series({ phases: 4 }) };

async function valueOf(graph, ref) {
  const { engine } = await createHost();
  await engine.update(graph, { outputs: [ref] });
  return engine.value(ref);
}

/** The expanded graph as it would be saved and opened again. */
const expanded = (graph, id = "result") =>
  parseGraph(printGraph(expandNode(graph, id, catalogue).graph), catalogue);

async function expectSame(graph, ref = "result") {
  const preset = await valueOf(graph, ref);
  const parts = expanded(graph);
  const wired = await valueOf(parts, ref);
  expect(findNode(parts, "result").type).toBe("solve");
  expect([wired.axes, wired.shape]).toEqual([preset.axes, preset.shape]);
  expect(relativeError(wired.data, preset.data)).toBeLessThan(1e-4);
  return parts;
}

describe("an expanded preset gives the preset's image", () => {
  const ON_ANY_SCAN = [
    ["sense", {}],
    ["sense", { lambda: 0.05 }],
    ["sense", { penalty: "h1" }],
    ["sense", { lambda: 0.05, penalty: "h1" }],
    ["tgv", {}],
    ["tgv", { lambda: 0 }],
    ["tgv", { lambda: 0.02, ratio: 3 }],
    ["tgv", { penalty: "tv" }],
    ["sparse", {}],
    ["sparse", { lambda: 0 }],
    ["sparse", { wavelet: 0 }],
    ["sparse", { family: "haar", shifts: false, lambda: 0.02 }],
    ["sparse", { wavelet: 0, tv: 1 }],
    ["sparse", { wavelet: 0.5, tv: 2, constraint: "non-negative" }],
    ["sparse", { tv: 1, constraint: "real", algorithm: "admm", rho: 0.5 }],
  ];
  const ON_A_SERIES = [
    ["tgv", { penalty: "space-time" }],
    ["tgv", { penalty: "space-time", timeWeight: 2, cyclic: false }],
    ["tgv", { penalty: "ictgv" }],
    ["sparse", { wavelet: 0, lowRank: 1, block: 4 }],
    ["sparse", { wavelet: 0, temporal: 3, cyclic: false }],
    ["sparse", { tv: 1, lowRank: 1, temporal: 3 }],
    ["sparse", { tv: 1, lowRank: 1, temporal: 3, algorithm: "admm" }],
  ];
  test.each([
    ...[...Object.keys(SCANS), "dynamic"].flatMap((scan) => ON_ANY_SCAN.map((preset) => [...preset, scan])),
    ...Object.keys(SERIES).flatMap((scan) => ON_A_SERIES.map((preset) => [...preset, scan])),
  ])("%s with %j on a %s scan", async (type, params, scan) => {
    await expectSame(
      graphOf({ ...(SCANS[scan] ?? SERIES[scan]), result: solving(type, { iterations: 12, ...params }) }),
    );
  });

  test("sparse with deformation fields", async () => {
    const temporal = { wavelet: 0, temporal: 3, iterations: 12 };
    const graph = graphOf({
      ...SERIES.cine,
      first: solving("sparse", temporal),
      motion: ["estimate-motion", {}, { image: "first" }],
      result: solving("sparse", temporal, { motion: "motion" }),
    });
    expect(findNode(await expectSame(graph), "result-temporal").inputs.motion).toBe("motion");
  });

  test("sense with maps of its own estimate, whose operator still reaches the next solver", async () => {
    const graph = graphOf({
      ...SCANS.radial,
      result: solving("sense", { calibration: 12 }, { operator: "nufft.operator" }),
      next: solving("tgv", { iterations: 5 }, { operator: "result.operator" }),
    });
    await expectSame(graph);
    expect(findNode(await expectSame(graph, "next"), "next").inputs.operator).toBe("result-coils.operator");
  });

  test.each([
    ["tgv", {}, "lambda"],
    ["sparse", { tv: 0.5 }, "lambda"],
    ["sparse", {}, "tv"],
  ])("%s with %j and a wire into %s", async (type, params, name) => {
    const result = solving(type, { iterations: 12, ...params }, { [name]: "slider" });
    await expectSame(graphOf({ ...SCANS.radial, slider: ["number", { value: 0.2 }], result }));
  });
});

describe("expanding", () => {
  const example = (name) => loadGraph(EXAMPLES.get(name), catalogue);

  test("takes a sweep and the notebook's controls along to the part that has their parameter", () => {
    const graph = expanded(example("lambda-sweep"));
    expect(Object.values(findNode(graph, "sweep").params)).toContain("result-tgv.lambda");
    expect(graph.notebook.flatMap(({ controls }) => controls ?? [])).toContain("result-tgv.lambda");
  });

  test("names the controls that no part can take, and succeeds without them", () => {
    const graph = graphOf(
      { ...SCANS.radial, result: solving("tgv") },
      { notebook: [{ controls: ["result.penalty"] }, { controls: ["result.lambda"] }] },
    );
    expect(() => expanded(graph)).toThrow(ControlsInTheWay);
    expect(() => expanded(graph)).toThrow(/none of its parts has penalty/);
    expect(expanded(withoutControls(graph, ["result.penalty"])).notebook).toEqual([
      { controls: ["result-tgv.lambda"] },
    ]);
  });

  test("refuses a SENSE node that solves nothing, and a node that is no preset", () => {
    const graph = graphOf(SCANS.radial);
    expect(() => expanded(graph, "coils")).toThrow(/Wire k-space to it first/);
    expect(() => expanded(graph, "nufft")).toThrow(/no parts/);
  });

  const presetsIn = ({ nodes }) => nodes.filter((node) => canExpand(node, catalogue) && node.inputs.data);
  test.each([...EXAMPLES.keys()].filter((name) => presetsIn(example(name)).length > 0))(
    "leaves every wire of the example %s with an output to come from",
    (name) => {
      const graph = example(name);
      for (const { id } of presetsIn(graph)) {
        const parts = expanded({ ...graph, notebook: undefined }, id);
        for (const ref of parts.nodes.flatMap(({ inputs }) => Object.values(inputs ?? {})))
          expect(typesOf(parts, ref, catalogue), `${id}: ${ref}`).not.toEqual([]);
      }
    },
  );
});
