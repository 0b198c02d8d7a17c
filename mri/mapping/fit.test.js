// Fits to images whose signals come from spins or from equations written here.
import { describe, expect, test } from "vitest";
import { UNSET } from "../../testing/mapping.js";
import { relativeError } from "../../testing/numerics.js";
import { afterInversion, isochromatEchoes, spoiledAfter } from "../../testing/spins.js";
import { planeOf } from "../../workers/views/plane.ts";
import { select } from "../analysis/axes.ts";
import { stackImage } from "../data/image.ts";
import { randomValues } from "../data/random.ts";
import { finish } from "../data/work.ts";
import { fitSource } from "./fit.ts";
import { imageSource } from "./sources.ts";

const DEFAULTS = {
  ...UNSET,
  method: "gauss-newton",
  lambda: 0.0015,
  penalty: "tgv",
  edges: 0.9,
  iterations: 12,
  tolerance: 1e-3,
  threshold: 0.04,
  pick: "",
};
const [matrix, voxels] = [[15, 9, 1], 135];
/** Three bands side by side. */
const bandOf = (voxel) => Math.floor((voxel % 15) / 5);
const mapOf = (values) => Float32Array.from({ length: voxels }, (_, voxel) => values[bandOf(voxel)]);

/** Each band's contrasts are real or [re, im]. They get a phase, unless only magnitudes are kept. */
function imagesOf(bands, { noise = 0, magnitude = false, scale = 1 } = {}) {
  const count = bands[0].length;
  const data = randomValues(2 * count * voxels, 5).map((value, i) => {
    const [re, im = 0] = [bands[bandOf((i >> 1) % voxels)][Math.floor(i / 2 / voxels)]].flat();
    return scale * (noise * value + (i % 2 ? 0.8 * re - 0.6 * im : -0.6 * re - 0.8 * im));
  });
  const sizes = new Float32Array(count * voxels).map((_, i) => Math.hypot(data[2 * i], data[2 * i + 1]));
  return stackImage(magnitude ? sizes : data, {
    matrix,
    outer: { axes: ["echo"], shape: [count] },
    real: magnitude,
  });
}

async function fit(images, options, maps) {
  const warnings = [];
  const report = { note() {}, warn: (text) => warnings.push(text) };
  return {
    ...(await finish(fitSource(imageSource(images), { maps }, { ...DEFAULTS, ...options }, report))),
    warnings,
  };
}

/** The worst relative error in the middles of the bands. */
const worst = ({ data }, truth) =>
  Math.max(...truth.map((value, band) => Math.abs(data[62 + 5 * band] / value - 1)));

const [T1S, T2S] = [
  [300, 1000, 2500],
  [45, 90, 220],
];
const [ANGLES, TIS, TES] = [
  [2, 5, 9, 14, 20],
  [40, 200, 480, 1000, 2000, 4000],
  [10, 20, 30, 40, 50, 60, 70, 80],
];
const flipped = (T1, B1) => ANGLES.map((angle) => spoiledAfter(1e4, 1, { T1, B1 }, angle, 5));
const VFA = { model: "variable-flip-angle", flipAngles: ANGLES, tr: [5] };
const decay = (T2, times = TES) => times.map((t) => Math.exp(-t / T2));
const LONG = [3, 6, 10, 15, 22, 32, 48, 70, 100, 150, 220, 320];

const CASES = [
  [VFA, T1S, "ms", (T1) => flipped(T1)],
  [
    { model: "inversion-recovery", times: TIS, tr: [5000] },
    T1S,
    "ms",
    (T1) => TIS.map((t) => afterInversion({ T1 }, t, 5000)),
  ],
  [
    { model: "look-locker", times: TIS, tr: [4], flipAngles: [6] },
    T1S,
    "ms",
    (T1) => TIS.map((t) => spoiledAfter(t / 4, -1, { T1 }, 6, 4)),
  ],
  [{ model: "t2", times: [10] }, T2S, "ms", (T2) => decay(T2)],
  [
    { model: "t2-star", times: TES },
    T2S,
    "ms",
    (T2) => decay(T2).map((size, n) => [Math.cos, Math.sin].map((f) => size * f((-T2 * TES[n]) / 1000))),
  ],
  [
    { model: "bi-exponential", times: LONG },
    [70, 120, 220],
    "ms",
    (T2) => decay(T2, LONG).map((slow, n) => 0.7 * slow + 0.3 * decay(12, LONG)[n]),
  ],
  [
    { model: "phase-graph", times: [10], flipAngles: [130] },
    T2S,
    "ms",
    (T2) => isochromatEchoes({ T1: 1000, T2 }, 10, Array(12).fill(130)),
  ],
  [
    { model: "diffusion", bValues: [0, 300, 1000] },
    [5e-4, 1e-3, 3e-3],
    "mm2/s",
    (D) => decay(1 / D, [0, 300, 1000]),
  ],
  [
    {
      model: "formula",
      formula: "A * (1 - k * exp(-TI / tau))",
      times: TIS,
      quantities: "k from 1 to 2; tau from 50 to 5000 ms",
    },
    T1S,
    "ms",
    (T1) => TIS.map((t) => afterInversion({ T1, efficiency: 0.8 }, t, Infinity)),
  ],
];

describe.each(CASES)("$model", (choice, truth, unit, signal) => {
  test.each([
    ["voxel-wise", false, 1e-3],
    ["voxel-wise", true, 1e-3],
    ["gauss-newton", false, 0.02],
    ["gauss-newton", true, 0.02],
  ])("is found by %s (magnitudes: %s), with its unit", async (method, magnitude, bound) => {
    const { map, warnings } = await fit(imagesOf(truth.map(signal), { magnitude }), { ...choice, method });
    expect([map.unit, map.shape, warnings]).toEqual([unit, [9, 15], []]);
    expect(worst(map, truth)).toBeLessThan(bound);
  });
});

test("magnitudes of an inversion recovery give T1 on either side of every null", async () => {
  const truth = Array.from({ length: 200 }, (_, x) => 150 * 25 ** (x / 200));
  const data = Float32Array.from(
    TIS.flatMap((t) => truth.map((T1) => Math.abs(afterInversion({ T1 }, t, Infinity)))),
  );
  const images = stackImage(data, { matrix: [200, 1, 1], outer: { axes: ["echo"], shape: [6] }, real: true });
  for (const choice of [
    { model: "inversion-recovery" },
    { model: "formula", formula: "A * (1 - k * exp(-t / T1))", quantities: "k from 1 to 3" },
  ]) {
    const { map } = await fit(images, { ...choice, times: TIS, method: "voxel-wise" });
    expect(Math.max(...truth.map((T1, x) => Math.abs(map.data[x] / T1 - 1)))).toBeLessThan(1e-3);
  }
});

describe("on noisy flip angles", () => {
  const bands = T1S.map((T1) => flipped(T1));
  const noisy = imagesOf(bands, { noise: 0.004 });
  const middle = (data) => data.filter((_, voxel) => voxel % 5 === 2);
  const error = async (options) =>
    relativeError(middle((await fit(noisy, { ...VFA, ...options })).map.data), middle(mapOf(T1S)));

  test.each(["tgv", "tv", "h1"])("%s has less error than the voxel-wise fit", async (penalty) => {
    expect(await error({ penalty })).toBeLessThan(0.8 * (await error({ method: "voxel-wise" })));
  });

  test("without a penalty, Gauss-Newton ends at the voxel-wise least squares", async () => {
    const [joint, alone] = [{ lambda: 0, tolerance: 0 }, { method: "voxel-wise" }].map((own) =>
      fit(noisy, { ...VFA, ...own }),
    );
    expect(relativeError((await joint).map.data, (await alone).map.data)).toBeLessThan(2e-3);
  });

  test.each([1e-9, 1e7])("data times %d give the same T1, and M0 times that", async (scale) => {
    const [usual, scaled] = [await fit(noisy, VFA), await fit(imagesOf(bands, { noise: 0.004, scale }), VFA)];
    expect(relativeError(scaled.map.data, usual.map.data)).toBeLessThan(1e-3);
    expect(
      relativeError(
        scaled.amplitude.data.map((value) => value / scale),
        usual.amplitude.data,
      ),
    ).toBeLessThan(1e-3);
    expect([...usual.amplitude.data.slice(134, 136)]).toEqual([
      expect.closeTo(-0.6, 1),
      expect.closeTo(0.8, 1),
    ]);
    expect(relativeError(usual.fitted.data, imagesOf(bands).data)).toBeLessThan(0.02);
  });

  describe.each(["gauss-newton", "voxel-wise"])("%s", (method) => {
    test("keeps to a range, and says when much of the object presses on it", async () => {
      const { map, warnings } = await fit(noisy, { ...VFA, method, quantities: "T1 from 500 to 1500" });
      expect([Math.min(...map.data), Math.max(...map.data)]).toEqual([500, 1500]);
      expect(warnings).toEqual([expect.stringMatching(/T1 is at an end of its range/)]);
    });

    test("keeps an amplitude real, or positive", async () => {
      const options = { ...VFA, method, threshold: 0 };
      const { amplitude } = await fit(noisy, { ...options, quantities: "M0 real" });
      expect([amplitude.complex, amplitude.data[67]]).toEqual([false, expect.closeTo(-0.6, 1)]);
      const mixed = imagesOf([bands[0], ...bands.slice(1).map((band) => band.map((value) => -value))]);
      const { data } = (await fit(mixed, { ...options, quantities: "M0 positive" })).amplitude;
      expect([data[62], data[72]]).toEqual([expect.closeTo(0, 6), expect.closeTo(0.6, 1)]);
    });

    test("takes the bias of an uneven field away with a flip-angle map", async () => {
      const shares = [0.8, 1.1, 1.25];
      const images = imagesOf(T1S.map((T1, band) => flipped(T1, shares[band])));
      const b1 = stackImage(mapOf(shares), { matrix, real: true });
      expect(worst((await fit(images, { ...VFA, method })).map, T1S)).toBeGreaterThan(0.4);
      expect(worst((await fit(images, { ...VFA, method }, { b1 })).map, T1S)).toBeLessThan(0.02);
    });
  });

  test("each of the stacked maps has its own unit and window", async () => {
    const { maps, map } = await fit(noisy, VFA);
    expect(select(maps, "unknown", 0, 1)).toMatchObject({ unit: "ms", data: map.data });
    const [t1, m0] = [0, 1].map((unknown) => planeOf(maps, { at: { unknown } }));
    expect([t1.unit, t1.window[1] > 2000, m0.unit, m0.window[1] < 2]).toEqual(["ms", true, undefined, true]);
  });

  test("images of zeros give maps of zeros", async () => {
    for (const method of ["gauss-newton", "voxel-wise"])
      expect((await fit(imagesOf(bands, { scale: 0 }), { ...VFA, method })).map.data).toEqual(
        mapOf([0, 0, 0]),
      );
  });
});

describe("a fit that cannot work says why", () => {
  const first = (count) => imagesOf(T2S.map((T2) => decay(T2).slice(0, count)));
  const formula = (text) => ({ model: "formula", formula: text, times: [10] });
  const b1 = (value, size = matrix) => ({
    b1: stackImage(new Float32Array(size[0] * size[1]).fill(value), { matrix: size, real: true }),
  });

  test.each([
    [1, { model: "t2", times: [10] }, /Too few contrasts.*the data have 1/],
    [3, { model: "bi-exponential", times: [10] }, /Too few contrasts.*at least 4.*the data have 3/],
    [3, { ...VFA, flipAngles: [5] }, /Too few contrasts.*its own flip angle/],
    [3, VFA, /3 contrasts, but there are 5 flip angles/],
    [5, { model: "t2" }, /needs the times.*Set times/],
    [5, formula("M0 * exp(-t / tau)"), /not proportional to tau, so it needs a range/],
    [5, formula("M0 * (1 - k * exp(-t / T2))"), /not linear in M0 and k.*"k from 0 to 2"/],
    [5, { ...VFA, pick: "T2" }, /no unknown T2/],
    [5, VFA, /b1 is in percent/, b1(95)],
    [5, VFA, /map b1 has .* but the images are 15 × 9/, b1(1, [8, 8, 1])],
  ])("%i contrasts, %j", (count, options, message, maps) =>
    expect(fit(first(count), options, maps)).rejects.toThrow(message),
  );

  test("and a map that the model ignores is named", async () => {
    expect((await fit(first(5), { model: "t2", times: [10] }, b1(1))).warnings.join()).toMatch(
      /does not use the map b1/,
    );
  });
});
