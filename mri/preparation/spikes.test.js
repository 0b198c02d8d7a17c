import { describe, expect, test } from "vitest";
import { spikes } from "../../nodes/preparation/spikes.ts";
import {
  ball,
  column,
  linesOf,
  realScan,
  runNode,
  scanned,
  trajectoryOf,
} from "../../testing/acquisitions.js";
import { hasScans } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { stackImage } from "../data/image.ts";
import { extent } from "../data/statistics.ts";
import { removeReadoutOversampling } from "./oversampling.ts";
import { radial, spiral } from "../sampling/patterns.ts";
import { addNoise } from "../simulation/noise.ts";

/** Adds pulses as high as the centre of k-space, at [readout, sample, length]. */
function struck({ kspace, trajectory }, places) {
  const { data: clean, starts, coils } = kspace.readouts;
  const [data, [, height]] = [clean.slice(), extent(clean)];
  for (const [readout, sample, length = 1] of places)
    for (let i = 0; i < coils * length; i++)
      data[2 * ((i % coils) * starts.at(-1) + starts[readout] + sample + Math.floor(i / coils))] += height;
  return { kspace: { ...kspace, readouts: { ...kspace.readouts, data } }, trajectory };
}

const PLANE = [64, 64, 1];

test.each([
  [
    "lines",
    linesOf(PLANE),
    [
      [10, 0],
      [20, 45, 2],
      [63, 30],
    ],
  ],
  [
    "a volume",
    linesOf([48, 12, 10]),
    [
      [31, 9],
      [77, 40],
    ],
  ],
  [
    "golden-angle spokes",
    trajectoryOf(PLANE, radial(PLANE, 34, 128, "golden"), 128),
    [
      [3, 30],
      [20, 90, 3],
    ],
  ],
  ["one spiral", trajectoryOf(PLANE, spiral(PLANE, 1, 8000), 8000), [[0, 3000]]],
])("spikes on %s are found, and predicted better than by zero", async (_, trajectory, places) => {
  const clean = await scanned(ball(trajectory.matrix, 4), trajectory);
  addNoise(clean.kspace.readouts.data, 0.002, 1);
  expect((await runNode(spikes, clean)).kspace.readouts.data).toBe(clean.kspace.readouts.data);
  const [predicted, zeroed] = await Promise.all(
    ["predict", "zero"].map((repair) => runNode(spikes, struck(clean, places), { repair })),
  );
  expect(column(predicted.spikes, "readout")).toEqual(places.map(([readout]) => readout));
  const error = ({ kspace }) => relativeError(kspace.readouts.data, clean.kspace.readouts.data);
  expect(error(predicted)).toBeLessThan(0.5 * error(zeroed));
  expect(error(predicted)).toBeLessThan(0.01);
});

test("an object's own stripes are no spike", async () => {
  const data = Float32Array.from(
    { length: 64 * 64 },
    (_, i) => 1 + Math.cos((2 * Math.PI * (9 * i + 14 * (i >> 6))) / 64),
  );
  const given = await scanned(stackImage(data, { matrix: PLANE, real: true }), linesOf(PLANE));
  addNoise(given.kspace.readouts.data, 0.01, 1);
  expect(column((await runNode(spikes, given)).spikes, "readout")).toEqual([]);
});

describe.skipIf(!hasScans)("on real scans", () => {
  test.each([
    ...["gre", "epi", "singlechannel", "flash", "coils32"].map((name) => [[`twix/${name}.dat`]]),
    ...["scanner-r3.h5", "spiral-brain.h5", "epi-brain.mrd"].map((name) => [[`ismrmrd/${name}`]]),
    ...["pv5-flash", "pv6-rare", "pv360-flash"].map((name) => [[`bruker/${name}`]]),
    [["twix/radial.dat", "twix/radial.seq"]],
    [["radial-heart/heart.h5"]],
    [["cartesian-brain/kspace.npy"]],
    [["matlab/knee.mat"]],
  ])("%s raises no alarm", async (names) => {
    expect(column((await runNode(spikes, await realScan(names))).spikes, "ratio")).toEqual([]);
  });

  test("a spike that rings, after the removal of oversampling, loses most of its tails too", async () => {
    const wide = await realScan("twix/gre.dat", { keepOversampling: true });
    const { kspace: clean, trajectory } = await realScan("twix/gre.dat");
    const kspace = removeReadoutOversampling(struck(wide, [[30, 201]]).kspace);
    const result = await runNode(spikes, { kspace, trajectory });
    const [before, after] = [kspace, result.kspace].map(({ readouts }) =>
      relativeError(readouts.data, clean.readouts.data),
    );
    expect(after).toBeLessThan(0.15 * before);
  });

  test("spikes put into one are taken out again", async () => {
    const clean = await realScan("twix/gre.dat");
    const { kspace, spikes: found } = await runNode(
      spikes,
      struck(clean, [
        [30, 100],
        [90, 60],
      ]),
    );
    expect(column(found, "sample")).toEqual([100, 60]);
    expect(relativeError(kspace.readouts.data, clean.kspace.readouts.data)).toBeLessThan(0.01);
  });
});
