import fc from "fast-check";
import { afterAll, describe, expect, test } from "vitest";
import { bart, floatsIn, hasBart, scratchFolder, writeCfl } from "../../testing/files.js";
import { asComplex, errorUpToScale, exactSum, relativeError } from "../../testing/numerics.js";
import { patterned, pointsOf } from "../../testing/patterns.js";
import { stackImage } from "../data/image.ts";
import { SILENT } from "../data/report.ts";
import { withoutGhosts } from "../preparation/ghosts.ts";
import { randomValues } from "../data/random.ts";
import { finish } from "../data/work.ts";
import { backProject } from "../operators/encoding/transform.ts";
import { chooseTrajectory } from "../sampling/choose.ts";
import { analyticSamples, shapesOf } from "./analytic.ts";
import { withArtefacts } from "./artefacts.ts";
import { birdcage } from "./birdcage.ts";
import { brain } from "./brain.ts";
import { fieldMap } from "./field.ts";
import { phantom, PHANTOMS } from "./phantom.ts";
import { repeatedTrajectory, simulateScan } from "./scan.ts";
import { seriesMaps } from "./series-coils.ts";
import { mixed, relaxationMap, signalOf, TISSUES } from "./tissues.ts";

const at = scratchFolder(afterAll);
const QUIET = { model: "voxels", noise: 0, snr: 0, correlation: 0, seed: 1, echoTimes: [], averages: 1 };
const real = (data, matrix) => stackImage(data, { matrix, real: true });
const voxelsOf = ([nx, ny, nz]) => nx * ny * nz;

/** Complex products, in which the shorter factor repeats. */
const times = (long, short) =>
  Float64Array.from(long, (value, i) => {
    const j = (i - (i % 2)) % short.length;
    return value * short[j] + (i % 2 ? long[i - 1] : -long[i + 1]) * short[j + 1];
  });

function scanned(image, trajectory, { coils = 1, field, ...protocol } = {}) {
  const { matrix } = trajectory;
  const maps = stackImage(coils > 1 ? birdcage(coils, matrix) : seriesMaps(1, matrix), { matrix, coils });
  return finish(simulateScan({ image, maps, field }, trajectory, { ...QUIET, ...protocol }));
}

describe("analytic k-space", () => {
  test.skipIf(!hasBart)("of the Shepp-Logan phantom is BART's", async () => {
    const path = patterned("golden-angle", [64, 64, 1], { spokes: 7 });
    // BART has the head along its first axis.
    const turned = pointsOf(path).flatMap(([x, y]) => [y, 0, x, 0, 0, 0]);
    writeCfl(at("t"), [3, 128, 7], turned);
    bart("phantom -k -t", at("t"), at("k"));
    const samples = await finish(analyticSamples(PHANTOMS["shepp-logan"], path, 1));
    expect(errorUpToScale(floatsIn(at("k.cfl")), samples)).toBeLessThan(1e-3);
  });

  test.each([
    [[400, 300, 1], 3, 0.005],
    [[72, 64, 80], 2, 0.02],
  ])("with ramps and coils is the limit of the sum over %j voxels", async (matrix, coils, bound) => {
    const points = randomValues(3 * 6, 2).map((k, i) => (matrix[i % 3] > 1 && i > 2 ? 5 * k : 0));
    const seen = times(seriesMaps(coils, matrix), asComplex(phantom("ramps", matrix)));
    const samples = await finish(analyticSamples(PHANTOMS.ramps, { matrix, points }, coils));
    expect(relativeError(samples, exactSum({ matrix, points }, seen))).toBeLessThan(bound);
  });

  test("is refused for an image that was changed", () => {
    const image = real(phantom("ramps", [16, 16, 1]), [16, 16, 1]);
    expect(shapesOf(image)).toBe(PHANTOMS.ramps);
    image.data[0] = 1;
    expect(() => shapesOf(image)).toThrow(/set model to voxels/);
  });
});

describe("a simulated scan", () => {
  test("of any real or complex image is the exact sum, and places itself", async () => {
    const [size, pattern] = [fc.integer({ min: 3, max: 9 }), fc.constantFrom("cartesian", "epi", "radial")];
    await fc.assert(
      fc.asyncProperty(
        size,
        size,
        fc.constantFrom(1, 3),
        pattern,
        fc.boolean(),
        async (nx, ny, nz, name, complex) => {
          const matrix = [nx, ny, nz];
          const path = patterned(name, matrix, { spokes: 5 });
          const values = randomValues((complex ? 2 : 1) * voxelsOf(matrix), nx);
          const scan = await scanned(stackImage(values, { matrix, real: !complex }), path, { coils: 2 });
          const expected = exactSum(path, times(birdcage(2, matrix), complex ? values : asComplex(values)));
          expect(relativeError(scan.readouts.data, expected)).toBeLessThan(1e-4);
          expect(scan.header.sampling).toBe(name === "radial" ? "non-cartesian" : "cartesian");
          expect(
            relativeError(chooseTrajectory(scan, { units: "auto" }, SILENT).points, path.points),
          ).toBeLessThan(1e-6);
        },
      ),
      { seed: 1, numRuns: 15 },
    );
  });

  test.each([
    ["spiral", [], 40],
    ["epi", [12, 15], 150],
    ["spiral", [1], 900],
  ])("along %s with echoes at %j has exp(-2πi f t) in its sum", async (pattern, echoTimes, peakHz) => {
    const matrix = [10, 9, 1];
    const path = patterned(pattern, matrix, { arms: 1, dwellTime: 100 });
    const [values, hz] = [randomValues(2 * 90, 1), fieldMap(matrix, peakHz)];
    const scan = await scanned(stackImage(values, { matrix }), path, {
      coils: 2,
      field: real(hz, matrix),
      echoTimes,
    });
    const whole = repeatedTrajectory(path, { echoTimes, averages: 1 });
    const sums = pointsOf(whole).map((points, i) => {
      const phases = [...hz].map((f) => (-2 * Math.PI * f * whole.timesMs[i]) / 1000);
      const object = times(
        values,
        phases.flatMap((phase) => [Math.cos(phase), Math.sin(phase)]),
      );
      return exactSum({ matrix, points }, times(birdcage(2, matrix), object));
    });
    const expected = [0, 2].flatMap((coil) => sums.flatMap((sum) => [sum[coil], sum[coil + 1]]));
    expect(relativeError(scan.readouts.data, expected)).toBeLessThan(1e-4);
  });

  test("with two echoes gives its field map back", async () => {
    const matrix = [16, 12, 1];
    const [path, hz] = [patterned("cartesian", matrix, { dwellTime: 0.01 }), fieldMap(matrix, 100)];
    const scan = await scanned(
      real(
        hz.map(() => 1),
        matrix,
      ),
      path,
      { field: real(hz, matrix), echoTimes: [4, 6] },
    );
    const trajectory = chooseTrajectory(scan, { units: "auto" }, SILENT);
    const { data } = await finish(backProject({ kind: "operator", trajectory }, scan));
    const phase = (i) => Math.atan2(data[2 * i + 1], data[2 * i]);
    const turns = [...hz.keys()].map((i) => (phase(i) - phase(i + hz.length)) / (2 * Math.PI));
    expect(
      relativeError(
        turns.map((turn) => (turn - Math.round(turn)) / 0.002),
        hz,
      ),
    ).toBeLessThan(1e-3);
  });

  test("refuses an echo that comes before the readout reaches the centre", () => {
    expect(() => repeatedTrajectory(patterned("epi", [32, 32, 1]), { echoTimes: [2], averages: 1 })).toThrow(
      /Raise echoTimes/,
    );
  });

  test("has the noise that SNR and correlation ask for, in each average and in the noise scan", async () => {
    const matrix = [48, 48, 1];
    const [path, image] = [patterned("cartesian", matrix), real(new Float32Array(48 * 48).fill(5), matrix)];
    const clean = await scanned(image, path, { coils: 3, averages: 2 });
    const { readouts, aside } = await scanned(image, path, {
      coils: 3,
      averages: 2,
      snr: 5,
      correlation: 0.6,
    });
    expect(new Set(readouts.counters.average)).toEqual(new Set([0, 1]));
    const noise = readouts.data.map((value, i) => value - clean.readouts.data[i]);
    const mean = (values, from, to, count) =>
      values.subarray(from, from + count).reduce((sum, value, i) => sum + value * values[to + i], 0) /
      (count / 2);
    for (const values of [noise, aside.noise.data]) {
      const count = values.length / 3;
      for (const [i, j] of [
        [0, 0],
        [2, 2],
        [0, 1],
        [0, 2],
      ])
        expect(mean(values, i * count, j * count, count)).toBeCloseTo(0.6 ** (j - i), 1);
    }
    expect(mean(noise, 0, noise.length / 6, noise.length / 6)).toBeCloseTo(0, 1);
  });
});

describe("artefacts", () => {
  const NONE = {
    motion: "none",
    shift: [0, 0, 0],
    rotation: 0,
    onset: 0,
    cycles: 1,
    delay: [0, 0, 0],
    spikes: 0,
    spikeSize: 1,
    seed: 1,
  };
  const matrix = [21, 21, 1];
  const values = phantom("ramps", matrix);
  const image = real(values, matrix);
  const spoilt = async (path, faults, known) =>
    finish(withArtefacts(await scanned(image, path), path, { ...NONE, ...faults }, known));
  const redrawn = (from) => values.map((_, i) => values[from(i % 21, Math.floor(i / 21))] ?? 0);

  test("sudden motion gives the samples of the moved object from its onset on", async () => {
    const path = patterned("cartesian", matrix);
    const { readouts } = await spoilt(path, {
      motion: "sudden",
      onset: 1 / 3,
      rotation: 90,
      shift: [1, 0, 0],
    });
    const moved = redrawn((x, y) => (21 - x) * 21 + y);
    const [before, after] = [values, moved].map((object) => exactSum(path, asComplex(object)));
    expect(
      relativeError(
        readouts.data,
        before.map((value, i) => (i < 2 * 7 * 21 ? value : after[i])),
      ),
    ).toBeLessThan(1e-4);
  });

  test.each([
    ["periodic", (time) => Math.sin(2 * Math.PI * time)],
    ["drift", (time) => time],
  ])("%s motion gives each readout its own phase ramp", async (motion, course) => {
    const path = patterned("radial", matrix, { spokes: 6 });
    const ramp = pointsOf(path).flatMap(([, ky], i) => {
      const phase = (-2 * Math.PI * ky * 3 * course(Math.floor(i / 42) / 6)) / 21;
      return [Math.cos(phase), Math.sin(phase)];
    });
    const { readouts } = await spoilt(path, { motion, shift: [0, 3, 0] });
    expect(relativeError(readouts.data, times(exactSum(path, asComplex(values)), ramp))).toBeLessThan(1e-4);
  });

  test("delays sample spokes off their path: exactly with the object, and closely without", async () => {
    const path = patterned("radial", matrix, { spokes: 40 });
    const delay = [0.6, -0.3, 0];
    const points = pointsOf(path).flatMap(([x, y], i) => {
      const angle = (Math.PI * Math.floor(i / 42)) / 40;
      return [x - (delay[0] * Math.cos(angle)) / 2, y - (delay[1] * Math.sin(angle)) / 2, 0];
    });
    const expected = exactSum({ matrix, points }, asComplex(values));
    expect(relativeError((await spoilt(path, { delay }, { image })).readouts.data, expected)).toBeLessThan(
      1e-4,
    );
    expect(relativeError((await spoilt(path, { delay })).readouts.data, expected)).toBeLessThan(0.02);
  });

  test("a delay gives EPI a ghost, which its navigators remove", async () => {
    const path = patterned("epi", matrix);
    const [scan, clean] = [await spoilt(path, { delay: [0.4, 0, 0] }), exactSum(path, asComplex(values))];
    expect(relativeError(scan.readouts.data, clean)).toBeGreaterThan(0.2);
    expect(relativeError(withoutGhosts(scan, "navigators").kspace.readouts.data, clean)).toBeLessThan(0.01);
  });

  test("each spike changes one sample by its size", async () => {
    const path = patterned("cartesian", matrix);
    const [{ data }, clean] = [
      (await spoilt(path, { spikes: 3, spikeSize: 2 })).readouts,
      exactSum(path, asComplex(values)),
    ];
    const changes = [...values.keys()].map((i) =>
      Math.hypot(data[2 * i] - clean[2 * i], data[2 * i + 1] - clean[2 * i + 1]),
    );
    const centre = values.reduce((a, b) => a + b) / 21;
    expect(changes.filter((change) => change > 1e-3)).toEqual(Array(3).fill(expect.closeTo(2 * centre, 3)));
  });
});

describe("the brain", () => {
  const parts = brain([96, 96, 1], 1);

  test("fills each voxel at most once, and pure tissue has its own relaxation times", () => {
    expect(Math.max(...mixed(parts, () => 1))).toBeCloseTo(1, 5);
    for (const tissue of ["csf", "grey", "white"]) {
      const pure = parts[tissue].indexOf(1);
      for (const time of ["t1", "t2"])
        expect(relaxationMap(parts, time)[pure]).toBeCloseTo(TISSUES[tissue][time], 2);
    }
  });

  test("in a plane is the middle of the volume", () => {
    expect(brain([24, 24, 6], 1).grey.subarray(3 * 576, 4 * 576)).toEqual(brain([24, 24, 1], 1).grey);
  });

  test("has the contrasts that radiologists know", () => {
    const brightestFirst = (timing) =>
      ["csf", "grey", "white"].sort((a, b) => signalOf(TISSUES[b], timing) - signalOf(TISSUES[a], timing));
    expect(brightestFirst({ tr: 500, te: 10, ti: 0 })).toEqual(["white", "grey", "csf"]);
    expect(brightestFirst({ tr: 4000, te: 90, ti: 0 })).toEqual(["csf", "grey", "white"]);
    expect(signalOf(TISSUES.csf, { tr: 9000, te: 100, ti: 2370 })).toBeCloseTo(0, 2);
  });
});
