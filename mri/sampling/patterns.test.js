import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { relativeError } from "../../testing/numerics.js";
import { patterned, pointsOf } from "../../testing/patterns.js";
import { peakWidths, pointSpread, sidelobeRatio } from "../analysis/point-spread.ts";
import { framesOf } from "../data/frames.ts";
import { bareReadouts, readoutCount, regularLayout, sampleCount } from "../data/kspace.ts";
import { seeded } from "../data/random.ts";
import { shortPath } from "./drawn.ts";
import { PATTERNS, usualMatrix } from "./generated.ts";
import { gradientsOf, waveformTable } from "./gradients.ts";
import { shotsOf } from "./lines.ts";
import { nearestSearch } from "./nearest.ts";
import { replicate } from "./replicate.ts";

const isVolume = (pattern) => usualMatrix(pattern)[2] > 1;

test.each(PATTERNS)("%s stays inside any matrix, and has a time for each sample", (pattern) => {
  const size = fc.integer({ min: 7, max: 16 });
  fc.assert(
    fc.property(size, size, size, fc.integer({ min: 1, max: 4 }), (nx, ny, nz, undersampling) => {
      const matrix = [nx, ny, isVolume(pattern) ? nz : 1];
      const path = patterned(pattern, matrix, { undersampling, bladeWidth: 4, cities: 8, spokes: 9 });
      expect(path.points.length).toBe(3 * sampleCount(path));
      expect(path.points.every((k, i) => Math.abs(k) <= matrix[i % 3] / 2 + 1e-4)).toBe(true);
      expect(path.timesMs.length).toBe(sampleCount(path));
      expect(Math.abs(path.timesMs[1] - path.timesMs[0])).toBeCloseTo(0.004, 6);
    }),
    { seed: 1, numRuns: 4 },
  );
});

const FULL = "cartesian epi spiral rosette propeller rings lissajous waves cones floret shells wave-caipi";
test.each([...FULL.split(" ").map((name) => [name, isVolume(name)]), ["lissajous", true]])(
  "%s at full sampling leaves no place a cell away from a sample",
  (pattern, volume) => {
    const nearest = nearestSearch(pointsOf(patterned(pattern, [24, 24, volume ? 24 : 1], { bladeWidth: 6 })));
    const { uniform } = seeded(1);
    const probes = Array.from({ length: 2000 }, () =>
      [0, 1, 2].map((d) => (d < 2 || volume ? 22 * uniform() - 11 : 0)),
    );
    expect(probes.filter((k) => Math.hypot(...k) < 10.5 && !nearest(k, 1))).toEqual([]);
  },
);

test("the seventh tiny golden angle is 23.628°", () => {
  const [x, y] = pointsOf(patterned("tiny-golden-angle", [8, 8, 1]))[16];
  expect((Math.atan2(-y, -x) * 180) / Math.PI).toBeCloseTo(23.628, 3);
});

test("the turns of a variable spiral lie 1 + (thinning - 1) r cells apart", () => {
  const points = pointsOf(patterned("variable-spiral", [128, 128, 1], { arms: 1, thinning: 4 }));
  const crossings = points
    .filter(([, y], i) => i > 1 && points[i - 1][1] < 0 && y >= 0)
    .map((k) => Math.hypot(...k));
  expect(crossings.length).toBeGreaterThan(20);
  crossings
    .slice(1)
    .forEach((r, i) => expect(r - crossings[i]).toBeCloseTo(1 + (3 * (r + crossings[i])) / 128, 1));
});

test.each(["random-walk", "travelling-salesman"])("%s follows its density", (pattern) => {
  const radii = pointsOf(patterned(pattern, [128, 128, 1], { decay: 1, shots: 8, cities: 300 })).map(
    (k) => Math.hypot(...k) / 64,
  );
  // ∫ r / (1 + 8r) dr
  const within = (r) => 8 * r - Math.log1p(8 * r);
  for (const r of [0.25, 0.5, 0.75])
    expect(radii.filter((radius) => radius < r).length / radii.length).toBeCloseTo(within(r) / within(1), 1);
});

test("a short path through points on a line is the sorted one", () => {
  const cities = [0, 5, 2, 9, 1, 7].map((x) => [x, 0]);
  expect(shortPath(cities).map(([x]) => x)).toEqual([0, 1, 2, 5, 7, 9]);
});

test("time runs on through each shot of EPI, and every second line runs backwards", () => {
  const epi = patterned("epi", [8, 6, 1], { shots: 2 });
  expect(shotsOf(epi).map((lines) => lines.map((i) => epi.counters.line[i]))).toEqual([
    [0, 2, 4],
    [1, 3, 5],
  ]);
  expect([0, 1, 2].map((line) => Math.sign(epi.timesMs[8 * line + 1] - epi.timesMs[8 * line]))).toEqual([
    1, -1, 1,
  ]);
});

test("a pattern that is given a scan takes its layout and dwell time, slice by slice", () => {
  const scan = bareReadouts(
    regularLayout(10, [
      ["slice", 2],
      ["line", 3],
    ]),
    new Float32Array(120),
  );
  scan.dwellTimeUs.fill(10);
  const own = patterned("rosette", [8, 8, 1], { shots: 3, samples: 10, dwellTime: 10 });
  const fitted = patterned("rosette", [8, 8, 1], {}, scan);
  expect([...fitted.points]).toEqual([...own.points, ...own.points]);
  expect([...fitted.timesMs]).toEqual([...own.timesMs, ...own.timesMs]);
});

test("a pattern on the wrong kind of matrix says how to mend it", () => {
  expect(() => patterned("cones", [8, 8, 1])).toThrow(/three sizes/);
  expect(() => patterned("rosette", [8, 8, 8])).toThrow(/Replicate/);
});

describe("replicate", () => {
  const spoke = patterned("radial", [16, 12, 1], { spokes: 1 });
  const copied = (options) =>
    replicate(spoke, { copies: 5, angle: 36, axis: "z", frames: false, ...options });

  test("rotates one spoke into a radial scan, or into frames", () => {
    expect(
      relativeError(
        copied({ method: "rotate" }).points,
        patterned("radial", [16, 12, 1], { spokes: 5 }).points,
      ),
    ).toBeLessThan(1e-6);
    expect(framesOf(copied({ method: "rotate", frames: true })).shape).toEqual([5]);
  });

  test("stacks planes on the grid", () => {
    const stack = copied({ method: "stack", angle: 0 });
    expect(stack.matrix).toEqual([16, 12, 5]);
    expect(pointsOf(stack)).toEqual(
      [-2, -1, 0, 1, 2].flatMap((z) => pointsOf(spoke).map(([x, y]) => [x, y, z])),
    );
    expect([...stack.counters.partition]).toEqual([0, 1, 2, 3, 4]);
  });

  test("precesses a ring evenly over its sphere", () => {
    const ring = patterned("rings", [16, 16, 1], { shots: 1, samples: 32 });
    const points = pointsOf(replicate(ring, { method: "precess", copies: 200, angle: 0, axis: "z" }));
    for (const axis of [0, 1, 2])
      expect(points.reduce((sum, k) => sum + (k[axis] / 4) ** 2, 0) / points.length).toBeCloseTo(1 / 3, 2);
  });
});

describe("gradients", () => {
  const FOV = [200, 200, 200];

  test("of a ring are kω/γ and kω²/γ, in SI units", () => {
    const ring = patterned("rings", [64, 64, 1], { shots: 1, samples: 200, dwellTime: 10 });
    const [k, omega, gamma] = [16 / 0.2, (2 * Math.PI) / 2e-3, 42.577e6];
    const { peakGradient, peakSlew } = gradientsOf(ring, FOV, 0);
    expect(peakGradient / ((1000 * k * omega) / gamma)).toBeCloseTo(1, 2);
    expect(peakSlew / ((k * omega ** 2) / gamma)).toBeCloseTo(1, 2);
  });

  test("of EPI alternate, and a thinned plot keeps their peak and shows the limit", () => {
    const epi = patterned("epi", [128, 128, 1]);
    const { gradient, peakGradient, shots } = gradientsOf(epi, FOV, 0);
    expect([shots, readoutCount(epi)]).toEqual([1, 128]);
    expect(gradient.axes[0][5]).toBeCloseTo(-gradient.axes[0][133], 2);
    const [, { values }, { values: curves }] = waveformTable(gradient, "G", 40).columns;
    expect(values.length).toBeLessThan(5000);
    expect(Math.max(...values.filter((_, i) => curves[i] === "x").map(Math.abs))).toBe(peakGradient);
    expect(values.slice(-4)).toEqual([40, 40, -40, -40]);
  });
});

describe("the point spread", () => {
  const measured = (trajectory) => {
    const operator = { kind: "operator", trajectory };
    const widths = peakWidths(operator);
    return { widths, sidelobe: sidelobeRatio(pointSpread(operator), widths) };
  };

  test("of a full grid is a sinc, 1.207 voxels wide and zero at the other voxels", () => {
    const { widths, sidelobe } = measured(patterned("cartesian", [64, 48, 1]));
    for (const axis of [0, 1]) expect(widths[axis]).toBeCloseTo(1.2067, 2);
    expect(sidelobe).toBeLessThan(1e-5);
  });

  test("of every second line has a copy as high as the peak", () => {
    expect(
      measured(patterned("cartesian", [32, 32, 1], { undersampling: 2, calibration: 0 })).sidelobe,
    ).toBeCloseTo(1, 5);
  });
});
