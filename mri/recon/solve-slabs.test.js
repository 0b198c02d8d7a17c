import { describe, expect, test } from "vitest";
import { imageWith } from "../../testing/given.js";
import { relativeError } from "../../testing/numerics.js";
import { measured } from "../../testing/small-scans.js";
import { seeded } from "../data/random.ts";
import * as mri from "../index.ts";
import { solveStepwise } from "./solve.ts";

/** A head whose brightness grows along x, a third of its phase encodes, and four coils. */
function volume(matrix, along) {
  const space = { z: matrix[2], y: matrix[1], x: matrix[0] };
  const real = mri
    .phantom("shepp-logan", matrix)
    .map((value, i) => value * (0.3 + (i % matrix[0]) / matrix[0]));
  const { uniform } = seeded(1);
  const [first, second] = [0, 1, 2].filter((axis) => axis !== along);
  const points = [];
  for (let line = 0; line < matrix[first] * matrix[second]; line++) {
    const k = [0, 0, 0];
    k[first] = (line % matrix[first]) - matrix[first] / 2;
    k[second] = Math.floor(line / matrix[first]) - matrix[second] / 2;
    if (uniform() > 1 / 3 && Math.hypot(...k) > 4) continue;
    // The readout runs backwards.
    for (let i = matrix[along] / 2 - 1; i >= -matrix[along] / 2; i--) points.push(...k.with(along, i));
  }
  const trajectory = mri.trajectoryOf(matrix, Float32Array.from(points), matrix[along]);
  const operator = mri.compose(
    mri.nufft(trajectory),
    mri.coilMaps(imageWith({ coil: 4, ...space }, mri.birdcage(4, matrix))),
  );
  return {
    operator,
    data: measured(operator, imageWith(space, mri.toComplex({ complex: false, data: real })), 0.01),
  };
}

const SMALL_SLABS = { slabsFrom: 1 };
const solved = (problem, options) => mri.finish(solveStepwise(problem, options));

describe("a volume that is solved in slabs along its readout", () => {
  test.each([
    ["L2", [64, 16, 16], 0, [mri.l2(0.05)], 1e-3],
    ["TGV", [64, 16, 16], 0, [mri.tgv(0.003)], 0.01],
    ["wavelets", [64, 16, 16], 0, [mri.l1Wavelet(0.003)], 0.02],
    ["TV, with the readout along y", [16, 64, 16], 1, [mri.tv(0.003)], 0.01],
  ])("has the image of the whole with %s", async (_, matrix, along, penalties, bound) => {
    const problem = { ...volume(matrix, along), penalties, iterations: 150, tolerance: 0 };
    const notes = [];
    const whole = await solved(problem);
    const divided = await solved(problem, { ...SMALL_SLABS, report: { note: (text) => notes.push(text) } });
    expect(notes.join()).toContain(`4 slabs along its readout, ${"xyz"[along]}`);
    expect(divided.image.shape).toEqual(whole.image.shape);
    expect(relativeError(divided.image.data, whole.image.data)).toBeLessThan(bound);
  });

  test("at the default tolerance takes a shorter way with wavelets, which ends near the converged image", async () => {
    const problem = { ...volume([64, 16, 16], 0), penalties: [mri.l1Wavelet(0.003)] };
    const converged = await solved({ ...problem, iterations: 150, tolerance: 0 });
    const gridded = await solved({ ...problem, iterations: 1 });
    const { image, convergence } = await solved(problem, SMALL_SLABS);
    expect(Math.max(...convergence.columns[0].values)).toBeLessThan(40);
    const distance = ({ data }) => relativeError(data, converged.image.data);
    expect(distance(image)).toBeLessThan(distance(gridded.image) / 4);
  });

  test("first shows the plane on show, carries on there with a new λ, and gives the same bits whatever was on show", async () => {
    const scan = volume([64, 16, 16], 0);
    const problem = (lambda) => ({ ...scan, penalties: [mri.l1Wavelet(lambda)], iterations: 20 });
    const watching = { ...SMALL_SLABS, watched: true, onShow: () => ({ x: 44 }) };
    const filled = ({ data }) =>
      [...Array(64).keys()].filter((x) => data.some((value, i) => value && (i >> 1) % 64 === x));
    const firstPreview = (lambda) => {
      const work = solveStepwise(problem(lambda), watching);
      let preview;
      while (!preview) preview = work.next().value.preview;
      const { image } = preview();
      work.return();
      return { ...image, data: image.data.slice() };
    };
    expect(filled(firstPreview(0.003))).toEqual([40, 41, 42, 43, 44, 45, 46, 47]);
    const { image } = await solved(problem(0.003), watching);
    expect(image.data).toEqual((await solved(problem(0.003), SMALL_SLABS)).image.data);

    const dragged = firstPreview(0.004);
    const changed = { data: dragged.data.map((value, i) => value - image.data[i]) };
    expect(filled(changed)).toEqual([40, 41, 42, 43, 44, 45, 46, 47]);
    expect(relativeError(dragged.data, image.data)).toBeLessThan(0.05);
  });

  test("stays whole if a penalty reaches across all of it", async () => {
    const scan = volume([64, 16, 16], 0);
    const penalties = [mri.l1(0.003, mri.wavelet(scan.operator.domain))];
    const { image } = await solved({ ...scan, penalties, iterations: 3 }, SMALL_SLABS);
    expect(image.data).toEqual((await solved({ ...scan, penalties, iterations: 3 })).image.data);
  });
});
