import fc from "fast-check";
import { expect, test } from "vitest";
import { bin } from "../../nodes/motion/bin.ts";
import { density } from "../../nodes/sampling/density.ts";
import { column, runNode, scanOf } from "../../testing/acquisitions.js";
import { goldenSpokes } from "../../testing/moving.js";
import { signalOf, TRIGGER } from "./signal.ts";

/** A readout every 10 ms from 5 ms on, whose samples all hold its number. */
function numbered(count, size = 2) {
  const kspace = scanOf(
    new Float32Array(2 * size * count).map((_, i) => Math.floor(i / (2 * size))),
    size,
    [["line", count]],
  );
  kspace.readouts.timeMs = new Float64Array(count).map((_, i) => 10 * i + 5);
  return { kspace, trajectory: goldenSpokes(size, count) };
}

const beats = (...ms) => signalOf([[TRIGGER, { ms, values: ms.map(() => 0) }]], "curve");
const belt = (ms, values) => signalOf([[0, { ms, values }]]);

/** The numbers of the readouts in each bin, frame by frame. */
async function sorted(count, signals, params) {
  const { kspace, counts } = await runNode(bin, { ...numbered(count), ...signals }, params);
  const { data, counters } = kspace.readouts;
  const phases = Math.max(...counters.phase) + 1;
  const bins = column(counts, "readouts").map(() => []);
  counters.phase.forEach((phase, i) => bins[counters.frame[i] * phases + phase].push(data[4 * i]));
  expect(column(counts, "readouts")).toEqual(bins.map(({ length }) => length));
  return bins;
}

test("a phase is a share of its own beat, and odd or unfinished beats are left out", async () => {
  const cardiac = beats(10, 50, 100, 110, 150);
  expect(await sorted(16, { cardiac }, { phases: 2 })).toEqual([
    [1, 2, 5, 6, 11, 12],
    [3, 4, 7, 8, 9, 13, 14],
  ]);
  expect((await sorted(16, { cardiac }, { phases: 2, arrhythmia: 100 }))[1]).toContain(10);
  expect(await sorted(10, { cardiac: beats(0, 100) }, { phaseEdges: [10, 30, 90] })).toEqual([
    [1, 2],
    [3, 4, 5, 6, 7, 8],
  ]);
});

test("breathing is binned by equal counts, equal widths or given edges, from out to in", async () => {
  const breathing = belt([5, 15, 25, 35, 45, 55], [10, 0, 1, 2, 3, 7]);
  const by = (params) => sorted(6, { breathing }, { method: "respiratory", frames: 2, ...params });
  expect(await by()).toEqual([
    [1, 2, 3],
    [0, 4, 5],
  ]);
  expect(await by({ equal: "widths" })).toEqual([
    [1, 2, 3, 4],
    [0, 5],
  ]);
  expect(await by({ frameEdges: [0, 15, 80] })).toEqual([
    [1, 2],
    [3, 4, 5],
  ]);
  expect(await by({ acceptance: 67 })).toEqual([
    [1, 2],
    [3, 4],
  ]);
});

test("two axes cross the phases with breathing or with time", async () => {
  const signals = { cardiac: beats(0, 20, 40, 60, 80), breathing: belt([0, 80], [1, 0]) };
  const by = (method) => sorted(8, signals, { method, phases: 2, frames: 2 });
  expect(await by("cardiac-time")).toEqual([
    [0, 2],
    [1, 3],
    [4, 6],
    [5, 7],
  ]);
  expect(await by("cardiac-respiratory")).toEqual([
    [4, 6],
    [5, 7],
    [0, 2],
    [1, 3],
  ]);
});

test("frames in time hold every readout once, in order, and differ by at most one", () =>
  fc.assert(
    fc.asyncProperty(
      fc.integer({ min: 1, max: 12 }),
      fc.integer({ min: 12, max: 60 }),
      async (frames, count) => {
        const bins = await sorted(count, {}, { method: "time", frames });
        expect(bins.flat()).toEqual([...Array(count).keys()]);
        expect(bins).toHaveLength(frames);
        for (const { length } of bins) expect(Math.abs(length - count / frames)).toBeLessThan(1);
      },
    ),
    { seed: 1, numRuns: 40 },
  ));

test("bins of unequal size each get weights that fill the disc of k-space", async () => {
  const { trajectory } = await runNode(bin, numbered(200, 16), { method: "time", frameEdges: [0, 20, 100] });
  const { values } = (await runNode(density, { trajectory })).weights;
  for (const own of [values.subarray(0, 40 * 16), values.subarray(40 * 16)])
    expect(Math.abs(own.reduce((a, b) => a + b) / (Math.PI * 8 ** 2) - 1)).toBeLessThan(0.1);
});

test.each([
  [
    { cardiac: beats(0, 40, 80) },
    { phases: 8 },
    /The bin of phase 0 is empty, like 3 more of the 8.*fewer or wider bins/,
  ],
  [{}, { method: "time", frames: 9 }, /The bin of frame 4 is empty/],
  [{ cardiac: belt([0, 80], [0, 1]) }, {}, /fewer than two triggers.*Rhythm node/],
  [{ cardiac: beats(5000, 6000) }, {}, /runs from 5.0 to 6.0 s, and the readouts from 0.0 to 0.1 s/],
  [{}, { method: "time", frameEdges: [0, 60, 50] }, /frameEdges must be two or more rising/],
  [
    { breathing: signalOf([0, 1].map((name) => [name, { ms: [0, 80], values: [0, 1] }])) },
    { method: "respiratory" },
    /2 channels.*Rhythm node/,
  ],
])("what cannot be binned is refused with its cause (%#)", (signals, params, message) =>
  expect(sorted(8, signals, params)).rejects.toThrow(message),
);

test("a scan without time stamps needs a TR", async () => {
  const scan = numbered(8);
  scan.kspace.readouts.timeMs.fill(0);
  await expect(runNode(bin, scan, { method: "time" })).rejects.toThrow(/Set tr/);
  const { counts } = await runNode(bin, { ...scan, cardiac: beats(0, 16) }, { phases: 2, tr: 4 });
  expect(column(counts, "readouts")).toEqual([2, 2]);
});
