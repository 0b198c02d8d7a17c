// Each model's images are made here or in NumPy from the equations of its paper, and the fit must find the values again.
import { describe, expect, test } from "vitest";
import { hasPython, python } from "../../testing/files.js";
import { imageWith } from "../../testing/given.js";
import { UNSET } from "../../testing/mapping.js";
import { relativeError } from "../../testing/numerics.js";
import { randomValues } from "../data/random.ts";
import * as mri from "../index.ts";
import { buildModel } from "./model.ts";
import { dictionary } from "./simulate.ts";
import { unknownPenalties } from "./unknown-penalties.ts";

const SIZE = 12;
const fit = (problem) => mri.finish(mri.fitMaps(problem));
const valuesOf = ({ maps }, name) => {
  const index = maps.labels.unknown.findIndex((label) => label.split(" ")[0] === name);
  const length = maps.data.length / maps.shape[0];
  return maps.data.subarray(index * length, (index + 1) * length);
};
/** The left half of the image has the first signal, and the right half the second. */
const halves = (signals) =>
  imageWith(
    { echo: signals[0].length, y: SIZE, x: SIZE },
    Float32Array.from(
      { length: signals[0].length * SIZE ** 2 },
      (_, i) => signals[Number(i % SIZE >= SIZE / 2)][Math.floor(i / SIZE ** 2)],
    ),
  );

const DIRECTIONS = [0, 0, 0, 1, 0, 0, 0, 1, 0, 0, 0, 2, 1, 1, 0, 1, 0, 1, 0, 1, 1, 1, -1, 1];
const CASES = {
  "diffusion-tensor": {
    settings: { bValues: [0, ...Array(7).fill(1000)], directions: DIRECTIONS },
    truth: [
      { Dxx: 1.2e-3, Dyy: 6e-4, Dzz: 4e-4, Dxy: 4e-4, Dxz: -2e-4, Dyz: 1e-4 },
      { Dxx: 7e-4, Dyy: 9e-4, Dzz: 1.5e-3, Dxy: -1e-4, Dxz: 3e-4, Dyz: 2e-4 },
    ],
    code: `D = np.array([[Dxx, Dxy, Dxz], [Dxy, Dyy, Dyz], [Dxz, Dyz, Dzz]])
g = np.reshape(directions, (-1, 3))
g = g / np.maximum(np.linalg.norm(g, axis=1), 1e-9)[:, None]
signal = np.exp(-bValues * np.einsum("ni,ij,nj->n", g, D, g))
l = np.linalg.eigvalsh(D)
more = dict(MD=l.mean(), FA=np.sqrt(((l - np.roll(l, 1)) ** 2).sum() / 2 / (l**2).sum()))`,
  },
  ivim: {
    settings: { bValues: [0, 10, 20, 40, 80, 150, 300, 600, 1000] },
    truth: [
      { D: 8e-4, Dstar: 0.02, fraction: 0.15 },
      { D: 1.5e-3, Dstar: 0.04, fraction: 0.3 },
    ],
    code: "signal = np.exp(-bValues * D) * (1 - fraction + fraction * np.exp(-bValues * Dstar))",
  },
  asl: {
    settings: { times: [1000, 1500, 2000, 2500, 3000, 3500, 4000] },
    truth: [
      { CBF: 60, ATT: 800 },
      { CBF: 25, ATT: 1300 },
    ],
    // Buxton's convolution of what is delivered with what remains.
    code: `f = CBF / 6e6
left = lambda t: quad(lambda u: np.exp(-(t - u) * (1 / 1330 + f / 0.9)), min(t, ATT), min(t, ATT + 1800))[0]
signal = [2 * 0.85 / 0.9 * f * np.exp(-ATT / 1650) * left(t) for t in times]`,
  },
  cest: {
    settings: {
      offsets: [-300, -50, -20, -10, ...Array.from({ length: 25 }, (_, i) => i / 2 - 6), 10, 20, 50],
    },
    truth: [
      { amide: 0.06, NOE: 0.1, MT: 0.15, water: 0.7, waterWidth: 1.5, shift: 0.1 },
      { amide: 0.09, NOE: 0.07, MT: 0.1, water: 0.8, waterWidth: 2, shift: -0.15 },
    ],
    code: `line = lambda a, centre, width: a * width**2 / 4 / (width**2 / 4 + (offsets - shift - centre) ** 2)
signal = 1 - line(water, 0, waterWidth) - line(amide, 3.5, 1.5) - line(NOE, -3.5, 3) - line(MT, -2.5, 40)`,
  },
  dce: {
    settings: { times: Array.from({ length: 24 }, (_, i) => 4000 + 15000 * i), flipAngles: [15], tr: [4] },
    truth: [
      { Ktrans: 0.25, ve: 0.3, vp: 0.08 },
      { Ktrans: 0.6, ve: 0.5, vp: 0.15 },
    ],
    // Tofts's convolution with Weinmann's plasma curve.
    code: `plasma = lambda m: 0.1 * (3.99 * np.exp(-0.144 * m) + 4.78 * np.exp(-0.0111 * m))
tissue = lambda m: vp * plasma(m) + Ktrans * quad(lambda u: plasma(u) * np.exp(-Ktrans / ve * (m - u)), 0, m)[0] if m > 0 else 0
E = np.exp(-0.004 * (1 + 4.5 * np.array([tissue((t - 30000) / 60000) for t in times])))
signal = np.sin(np.radians(15)) * (1 - E) / (1 - np.cos(np.radians(15)) * E)`,
  },
  "field-cycling": {
    settings: {
      times: [30, 80, 200, 500, 15, 40, 100, 250, 8, 20, 50, 125],
      fields: [200, 20, 2].flatMap((field) => Array(4).fill(field)),
    },
    truth: [
      { T1: 240, dispersion: 0.25, efficiency: 0.9 },
      { T1: 400, dispersion: 0.35, efficiency: 0.8 },
    ],
    code: "signal = fields / 200 + (-efficiency - fields / 200) * np.exp(-times / (T1 * (fields / 200) ** dispersion))",
  },
};

describe.skipIf(!hasPython()).each(Object.entries(CASES))(
  "the model %s",
  (model, { settings, truth, code }) => {
    test.each(["voxel-wise", "gauss-newton"])("finds its known values by the %s fit", async (method) => {
      const made = truth.map((values) =>
        python(
          `from scipy.integrate import quad
globals().update({name: np.array(value) for name, value in json.loads(sys.argv[1]).items()}, more={})
${code}
print(json.dumps([list(signal), more]))`,
          JSON.stringify({ ...settings, ...values }),
        ),
      );
      const found = await fit({
        model,
        method,
        ...settings,
        lambda: 1e-5,
        images: halves(made.map(([signal]) => signal)),
      });
      truth.forEach((values, half) => {
        for (const [name, value] of Object.entries({ ...values, ...made[half][1] }))
          expect(Math.abs(valuesOf(found, name)[5 * SIZE + 1 + 9 * half] / value - 1), name).toBeLessThan(
            method === "voxel-wise" ? 0.005 : 0.03,
          );
      });
    });
  },
);

test("a typed formula may still call a quantity field, ppm or gx", () => {
  const choice = { ...UNSET, model: "formula", formula: "M0*exp(-t/T2) + field", times: [10] };
  expect(buildModel(choice, { contrasts: { count: 4 } }).quantities.has("field")).toBe(true);
  expect(
    buildModel({ ...choice, fields: [1, 2, 3, 4] }, { contrasts: { count: 4 } }).quantities.has("field"),
  ).toBe(false);
});

describe("the penalty of a fit", () => {
  const TIMES = [10, 30, 60, 100];
  const noisy = (slices) => {
    const voxels = slices * SIZE ** 2;
    const data = randomValues(4 * voxels, 1).map(
      (noise, i) => 0.2 * noise + Math.exp(-TIMES[Math.floor(i / voxels)] / 50),
    );
    return {
      model: "t2",
      times: TIMES,
      lambda: 0.02,
      edges: 0,
      images: imageWith({ echo: 4, slice: slices, y: SIZE, x: SIZE }, data),
    };
  };
  const roughness = (map, step = 1) => relativeError(map.subarray(step), map.subarray(0, -step));

  test("smooths an unknown by its own weight", async () => {
    const [first, second] = await Promise.all(
      ["T2 4; M0 0", "T2 0; M0 4"].map((weights) => fit({ ...noisy(1), weights })),
    );
    expect(roughness(valuesOf(first, "T2"))).toBeLessThan(0.3 * roughness(valuesOf(second, "T2")));
    expect(roughness(valuesOf(second, "M0"))).toBeLessThan(0.3 * roughness(valuesOf(first, "M0")));
  });

  test("is H1 for the unknowns that ask for it", async () => {
    const [all, each, usual] = await Promise.all(
      [{ penalty: "h1" }, { weights: "T2 h1; m0 H1" }, {}].map((own) => fit({ ...noisy(1), ...own })),
    );
    expect(relativeError(each.maps.data, all.maps.data)).toBeLessThan(
      0.3 * relativeError(usual.maps.data, all.maps.data),
    );
  });

  test("joins the slices when it is asked to", async () => {
    const [apart, joined] = await Promise.all(
      [0, 1].map((acrossSlices) => fit({ ...noisy(5), acrossSlices })),
    );
    expect(joined.map.shape).toEqual([5, SIZE, SIZE]);
    expect(roughness(joined.map.data, SIZE ** 2)).toBeLessThan(0.8 * roughness(apart.map.data, SIZE ** 2));
  });

  test.each([
    ["T2 0,5", /does not parse/],
    ["T2 2, M0 3", /does not parse/],
    ["T1 2", /no unknown T1/],
    ["T2 2; t2 h1", /given twice/],
  ])("refuses %s", (text, message) => expect(() => unknownPenalties(text, ["T2", "M0"])).toThrow(message));
});

describe("fingerprinting", () => {
  const modelOf = (quantities) =>
    buildModel({ ...UNSET, model: "fingerprinting", quantities }, { contrasts: { train: 120 } });

  test.skipIf(!hasPython())("has the signal of many spins that follow Bloch's equations", () => {
    const model = modelOf("T1 = 900; T2 = 90");
    const expected = python(
      `m = np.zeros(256, complex)
z = np.full(256, 1 - 2 * np.exp(-20 / 900))
out = []
for angle in np.radians(json.loads(sys.argv[1])):
    m, z = m.real * np.cos(angle) + z * np.sin(angle) + 1j * m.imag, z * np.cos(angle) - m.real * np.sin(angle)
    out.append(m.mean().real)
    m, z = m * np.exp(-15 / 90 + 2j * np.pi * np.arange(256) / 256), 1 + (z - 1) * np.exp(-15 / 900)
print(json.dumps(out))`,
      JSON.stringify(model.protocol.map(({ alpha }) => alpha)),
    );
    expect(relativeError(dictionary(model, 2).signals.data, expected)).toBeLessThan(1e-3);
  });

  test.each([0, 6])("finds each entry and its complex amplitude, with a rank of %i", async (rank) => {
    const { signals, entries } = dictionary(modelOf("T1 from 300 to 3000; T2 from 30 to 300"), 49);
    const series = imageWith(
      { frame: 120, y: 7, x: 7 },
      mri.toComplex(signals).map((_, i, all) => (i % 2 ? -3 * all[i - 1] : 0)),
    );
    const { map, amplitude, correlation } = await mri.finish(
      mri.matchDictionary(series, signals, entries, { rank, pick: "T2" }),
    );
    expect(
      relativeError(
        map.data,
        mri.rowsOf(entries).map(({ T2 }) => T2),
      ),
    ).toBeLessThan(1e-6);
    expect(
      relativeError(
        amplitude.data,
        amplitude.data.map((_, i) => (i % 2) * -3),
      ),
    ).toBeLessThan(1e-4);
    expect([map.unit, Math.min(...correlation.data) > 0.9999]).toEqual(["ms", true]);
    await expect(
      mri.finish(mri.matchDictionary(imageWith({ y: 2, x: 2 }, new Float32Array(4)), signals, entries)),
    ).rejects.toThrow(/120 values/);
  });
});
