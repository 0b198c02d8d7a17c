// Further patterns, the tools that change one, sampling densities, and re-timing.
import { describe, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { imageWith } from "../../testing/given.js";
import { relativeError } from "../../testing/numerics.js";
import { patterned, pointsOf } from "../../testing/patterns.js";
import { randomValues } from "../data/random.ts";
import { SILENT } from "../data/report.ts";
import { finish } from "../data/work.ts";
import { readPulseq } from "../formats/pulseq/index.ts";
import { writePulseq } from "../formats/pulseq/write.ts";
import { sourceFromBytes } from "../formats/source.ts";
import { withArena } from "../kernels/arena.ts";
import { waveletPlan } from "../operators/wavelet.ts";
import { fft } from "../fourier/fft.ts";
import { usualMatrix } from "./generated.ts";
import { joinShots } from "./join.ts";
import { nearestSearch } from "./nearest.ts";
import { replicate } from "./replicate.ts";
import { retime } from "./retime.ts";
import { chauffertDensity, cutOffDensity, energyDensity } from "./sampling-density.ts";
import { jacobiAmplitude } from "./seiffert.ts";
import { maskImage, undersample } from "./undersample.ts";

const radius = (k) => Math.hypot(...k);
const shotOf = (trajectory, shot) =>
  pointsOf(trajectory).slice(trajectory.starts[shot], trajectory.starts[shot + 1]);

const NEW =
  "fibonacci-spiral flat-cones sinusoids polar-lissajous wong-radial park-radial seiffert-spiral seiffert-shells turbine repi";
test.each(NEW.split(" "))("%s at full sampling leaves no place far from a sample", (pattern) => {
  const volume = usualMatrix(pattern)[2] > 1;
  const nearest = nearestSearch(pointsOf(patterned(pattern, [20, 20, volume ? 20 : 1], { spokes: 1300 })));
  const values = randomValues(3000, 1);
  const probes = Array.from({ length: 1000 }, (_, i) =>
    [0, 1, 2].map((d) => (d < 2 || volume ? 18 * values[3 * i + d] : 0)),
  );
  expect(probes.filter((k) => radius(k) < 8.5 && !nearest(k, 1.5))).toEqual([]);
});

test("the samples of a Fibonacci spiral are the seeds of Vogel's sunflower", () => {
  const points = pointsOf(patterned("fibonacci-spiral", [32, 32, 1], { shots: 13, samples: 0 })).sort(
    (a, b) => radius(a) - radius(b),
  );
  const seeds = points.flatMap((_, n) =>
    [Math.cos, Math.sin].map(
      (part) => 16 * Math.sqrt(n / points.length) * part(n * Math.PI * (Math.sqrt(5) - 1)),
    ),
  );
  expect(
    relativeError(
      points.flatMap(([x, y]) => [x, y]),
      seeds,
    ),
  ).toBeLessThan(1e-5);
});

test("Park's spokes are those of Wong's one spiral, and each of its interleaves runs from pole to pole", () => {
  const [wong, park] = [
    ["wong-radial", 1],
    ["park-radial", 5],
  ].map(([pattern, shots]) =>
    pointsOf(patterned(pattern, [8, 8, 8], { spokes: 100, shots, samples: 2 })).filter((_, i) => i % 2),
  );
  expect(park.slice(20, 40)).toEqual(wong.filter((_, i) => i % 5 === 1));
  expect(wong.map((k) => Math.round(50 * k[2]))).toEqual(wong.map((_, i) => 2 * i - 99));
});

test.skipIf(!hasPython())(
  "Seiffert's spiral has SciPy's elliptic functions, and a constant speed on its shell",
  () => {
    const expected = python(
      "from scipy.special import ellipj\nprint(json.dumps(ellipj([0.3, 2, 25], 0.2)[3].tolist()))",
    );
    expect(
      relativeError(
        [0.3, 2, 25].map((u) => jacobiAmplitude(u, 0.2)),
        expected,
      ),
    ).toBeLessThan(1e-12);
    const shot = shotOf(patterned("seiffert-shells", [16, 16, 16]), 12);
    const steps = shot.slice(1).map((k, i) => radius(k.map((own, d) => own - shot[i][d])));
    expect(Math.max(...steps) / Math.min(...steps)).toBeLessThan(1.01);
  },
);

test("a blade of TURBINE lies in one plane through kz, and one of REPI twists out of it", () => {
  const [flat, twisted] = ["turbine", "repi"].map((pattern) => shotOf(patterned(pattern, [16, 16, 6]), 0));
  expect(Math.max(...flat.map(([, y]) => Math.abs(y)))).toBe(0);
  expect(Math.max(...twisted.map(([, y]) => Math.abs(y)))).toBeGreaterThan(2);
  expect([flat[0][2], flat.at(-1)[2]]).toEqual([-3, 2]);
});

describe("replicate", () => {
  const arm = patterned("spiral", [16, 16, 1], { arms: 1, samples: 50 });
  const copy = (method, index) => shotOf(replicate(arm, { method, copies: 6, angle: 40, axis: "z" }), index);

  test("bends a plane onto a cone, and keeps each sample's radius", () => {
    expect(relativeError(copy("cones", 1).map(radius), pointsOf(arm).map(radius))).toBeLessThan(1e-6);
    expect(
      relativeError(
        copy("cones", 1).map((k) => k[2]),
        pointsOf(arm).map((k) => radius(k) * Math.SQRT1_2),
      ),
    ).toBeLessThan(1e-6);
  });

  test("bends it onto the halves of spheres", () => {
    expect(relativeError(copy("shells", 3).map(radius), Array(50).fill(16 / 3))).toBeLessThan(1e-6);
    expect([copy("shells", 2).every((k) => k[2] > 0), copy("shells", 3).every((k) => k[2] < 0)]).toEqual([
      true,
      true,
    ]);
  });

  test("shrinks the planes of a stack to the ball", () => {
    const expected = pointsOf(arm).map((k) => (radius(k) * Math.sqrt(5)) / 3);
    expect(
      relativeError(
        copy("sphere", 5).map(([x, y]) => Math.hypot(x, y)),
        expected,
      ),
    ).toBeLessThan(1e-6);
    expect(new Set(copy("sphere", 5).map((k) => k[2]))).toEqual(new Set([2]));
  });
});

test("joined shots keep their samples, and pass smoothly from the centre, to each other and back", () => {
  const spokes = patterned("radial", [32, 32, 1], { spokes: 5 });
  const joined = joinShots(spokes, {
    train: 2,
    alternate: true,
    prewind: true,
    rewind: true,
    transition: 40,
  });
  const train = shotOf(joined, 1);
  expect(joined.starts.length - 1).toBe(3);
  expect([train[0], train.at(-1)].flat().map(Math.abs)).toEqual(Array(6).fill(0));
  expect([train.slice(41, 105), train.slice(145, 209)]).toEqual([
    shotOf(spokes, 2),
    shotOf(spokes, 3).reverse(),
  ]);
  const bends = train
    .slice(2)
    .map((k, i) => radius(k.map((own, d) => own - 2 * train[i + 1][d] + train[i][d])));
  expect(Math.max(...bends)).toBeLessThan(0.12);
});

describe("a sampling density", () => {
  test("is flat up to its cut-off, and falls with its power beyond", () => {
    const { data } = cutOffDensity([16, 8, 1], 0.25, 2);
    expect([8, 10, 12, 0].map((x) => data[4 * 16 + x])).toEqual([1, 1, 0.25, 0.0625]);
  });

  test("follows the spectra of example images", () => {
    const waves = Float32Array.from({ length: 2 * 64 }, (_, i) => (i < 64 ? 1 : Math.cos((Math.PI * i) / 2)));
    const { data } = energyDensity(imageWith({ slice: 2, y: 8, x: 8 }, waves));
    expect(
      relativeError(
        data,
        Array.from({ length: 64 }, (_, i) => ({ 36: 1, 34: 0.5, 38: 0.5 })[i] ?? 0),
      ),
    ).toBeLessThan(1e-5);
  });

  test("is, after Chauffert, the largest square of all wavelets' spectra", () => {
    const largest = new Float32Array(32 * 16);
    withArena((arena) => {
      const { adjoint } = waveletPlan(arena, [32, 16, 1], "db2");
      for (let cell = 0; cell < largest.length; cell++) {
        const unit = arena.vector(new Float32Array(1024).fill(1, 2 * cell, 2 * cell + 1));
        adjoint(unit, unit);
        const spectrum = fft(unit.toArray(), [32, 16]);
        largest.forEach(
          (most, i) => (largest[i] = Math.max(most, spectrum[2 * i] ** 2 + spectrum[2 * i + 1] ** 2)),
        );
      }
    });
    const peak = Math.max(...largest);
    expect(
      relativeError(
        chauffertDensity([32, 16, 1], "db2").data,
        largest.map((value) => value / peak),
      ),
    ).toBeLessThan(1e-5);
  });

  const target = imageWith(
    { y: 64, x: 64 },
    Float32Array.from({ length: 4096 }, (_, i) => (i % 64 < 32 ? 1 : 0.25)),
  );
  test.each(["random-walk", "travelling-salesman"])("is followed by %s", (pattern) => {
    const points = pointsOf(
      patterned(pattern, [64, 64, 1], { target, shots: pattern === "random-walk" ? 128 : 1, cities: 500 }),
    );
    expect(points.filter(([x]) => x < -0.5).length / points.length).toBeCloseTo(0.8, 1);
  });

  test("is followed by a random mask", () => {
    const options = {
      method: "variable-density",
      by: "points",
      acceleration: 12,
      calibration: 0,
      partialFourier: 1,
      seed: 1,
      target,
    };
    const masks = [1, 2, 3, 4].map((seed) =>
      undersample(patterned("cartesian", [64, 64, 1]), { ...options, seed }, SILENT),
    );
    const data = masks.flatMap(({ trajectory }) => [...maskImage(trajectory).data]);
    expect(data.filter((kept, i) => kept && i % 64 < 32).length / data.filter(Boolean).length).toBeCloseTo(
      0.8,
      1,
    );
  });
});

describe("retime", () => {
  const FOV = [200, 240, 160];
  const LIMITS = { maxGradient: 20, maxSlew: 120, dwellTime: 4 };

  test("plays a spoke as the trapezoid that is known to be the fastest", async () => {
    const { timesMs } = await finish(retime(patterned("radial", [256, 256, 1], { spokes: 1 }), FOV, LIMITS));
    expect(timesMs.at(-1) / (255.5 / 0.2 / (42.577 * 20) + 20 / 120)).toBeCloseTo(1.02, 1);
  });

  test.each([
    ["spiral", [48, 48, 1], { arms: 3 }],
    ["epi", [16, 12, 1], {}],
    ["travelling-salesman", [32, 32, 1], { shots: 2, cities: 20 }],
    ["cones", [16, 16, 16], { shots: 4 }],
  ])(
    "keeps %s on its path and within the limits, and its Pulseq file reads back",
    async (pattern, matrix, options) => {
      const given = patterned(pattern, matrix, options);
      const played = await finish(retime(given, FOV, LIMITS));
      const near = nearestSearch(pointsOf(played));
      expect(pointsOf(given).filter((k) => !near(k, 0.45))).toEqual([]);

      const slope = (values) => values.slice(1).map((k, i) => k.map((own, d) => (own - values[i][d]) / 4e-6));
      const gradient = slope(
        shotOf(played, 0).map((k) => k.map((own, d) => (1000 * own) / FOV[d] / 42.577478e6)),
      );
      expect(1000 * Math.max(...gradient.map(radius))).toBeLessThan(20.01);
      const slew = Math.max(...slope(gradient).map(radius));
      expect([slew < 120.1, slew > 100]).toEqual([true, true]);

      const { points, events } = readPulseq(sourceFromBytes("own.seq", writePulseq(played)));
      expect(events.map(({ start }) => start)).toEqual([...played.starts.subarray(0, -1)]);
      expect(
        relativeError(
          points.map((k, i) => (k * FOV[i % 3]) / 1000),
          played.points,
        ),
      ).toBeLessThan(1e-5);
      expect(() => writePulseq({ ...played, points: played.points.map((k) => -k) })).toThrow(/Retime/);
    },
  );
});
