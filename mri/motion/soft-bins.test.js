// Bins that overlap, have soft weights, or come from a file.
import { writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { runGraph } from "../../cli/run-graph.ts";
import { graphOf, hasPython, python, scratchFolder } from "../../testing/files.js";
import { binsOf } from "./memberships.ts";

const at = scratchFolder(afterAll);
const SPOKES = 40;

/** One spoke every 10 ms, so that a readout's time tells which it is. */
async function binned(params, file, outputs = []) {
  const graph = graphOf({
    traj: ["trajectory", { source: "golden-angle", matrix: [16, 16], spokes: SPOKES }],
    raw: ["moving-phantom", { tr: 10, coils: 1 }, { trajectory: "traj" }],
    bin: ["bin", params, { data: "raw.kspace", trajectory: "raw.trajectory" }],
    density: ["density", {}, { trajectory: "bin.trajectory" }],
    nufft: ["nufft", {}, { trajectory: "bin.trajectory" }],
    sense: ["sense", {}, { operator: "nufft.operator", data: "bin.kspace", maps: "raw.maps" }],
  });
  const { values, nodes } = await runGraph(graph, {
    inputs: file ? { bin: file } : {},
    outputs: ["bin.kspace", "bin.trajectory", ...outputs],
  });
  const { counters, softWeights } = values["bin.trajectory"];
  const members = [...values["bin.kspace"].readouts.timeMs].map((ms, i) => ({
    spoke: ms / 10,
    frame: counters.frame[i],
    phase: counters.phase[i],
    weight: softWeights?.[i] ?? 1,
  }));
  return { members, values, nodes };
}

test("overlapping frames take their neighbours' nearest readouts too", async () => {
  const { members } = await binned({ method: "time", frames: 4, overlap: 30 });
  const spokes = (frame) => members.filter((member) => member.frame === frame).map(({ spoke }) => spoke);
  expect([0, 1, 2, 3].map((frame) => [spokes(frame)[0], spokes(frame).at(-1)])).toEqual([
    [0, 12],
    [7, 22],
    [17, 32],
    [27, 39],
  ]);
});

test("the first cardiac phase overlaps the last", () => {
  const edges = [0, 0.25, 0.5, 0.75, 1];
  expect(binsOf(edges, 0.95, { overlap: 40, soft: true }, true)).toEqual([
    [3, 1],
    [0, expect.closeTo(0.5)],
  ]);
  expect(binsOf(edges, 0.95, { overlap: 40, soft: true }, false)).toEqual([[3, 1]]);
});

test("soft weights fall beyond a bin's edges, and are a factor of the density weights", async () => {
  const settings = { method: "time", frames: 4, overlap: 50 };
  const hard = await binned(settings, undefined, ["density.weights"]);
  const { members, values, nodes } = await binned({ ...settings, soft: true }, undefined, [
    "density.weights",
    "sense.image",
  ]);
  const first = members.filter(({ frame }) => frame === 0).map(({ weight }) => weight);
  expect(first.slice(9)).toEqual([1, 0.9, 0.7, 0.5, 0.3, 0.1].map((weight) => expect.closeTo(weight, 5)));
  const { starts, values: weights } = values["density.weights"];
  members.forEach(({ frame, weight }, i) => {
    const mean = frame === 0 || frame === 3 ? 12.5 / 15 : 15 / 20;
    expect(weights[starts[i]] / hard.values["density.weights"].values[starts[i]]).toBeCloseTo(
      weight / mean,
      5,
    );
  });
  expect(
    nodes
      .get("sense")
      .messages.map(({ text }) => text)
      .join(),
  ).toMatch(/soft weights.*Wire a Density node/);
});

describe.skipIf(!hasPython())("a file of bins", () => {
  const expected = Array.from({ length: SPOKES }, (_, spoke) =>
    [0, 1, 2].filter((bin) => spoke % (bin + 2) === 1).map((bin) => [spoke, bin]),
  ).flat();
  beforeAll(() =>
    python(
      `
import scipy.io
mask = np.array([np.arange(${SPOKES}) % (bin + 2) == 1 for bin in range(3)])
scipy.io.savemat(sys.argv[1] + ".mat", dict(cMask=mask, nMask=3))
np.save(sys.argv[1] + ".npy", mask.T)
np.savetxt(sys.argv[1] + ".csv", mask.T, "%d", ",", header="a,b,c", comments="")
np.savetxt(sys.argv[1] + ".txt", mask * 0.5)`,
      at("bins"),
    ),
  );

  test.each(["mat", "npy", "csv", "txt"])("is read from .%s, either way round", async (extension) => {
    const { members } = await binned({ method: "file", axis: "phase" }, at(`bins.${extension}`));
    expect(members.map(({ spoke, phase }) => [spoke, phase])).toEqual(expected);
    expect(members[0].weight).toBe(extension === "txt" ? 0.5 : 1);
  });
});

test.each([
  ["1,0,1\n0,1,0\n", /size of \(2, 3\), and the scan has 40 readouts/],
  ["2\n".repeat(SPOKES), /not between 0 and 1/],
  [`${"1,0\n".repeat(SPOKES - 1)}1\n`, /Line 40 .* is not a row of 2 numbers/],
  ["1,0\n".repeat(SPOKES), /bin of frame 1 is empty/],
])("a wrong file of bins is refused, case %#", async (text, message) => {
  writeFileSync(at("wrong.csv"), text);
  await expect(binned({ method: "file" }, at("wrong.csv"))).rejects.toThrow(message);
});
