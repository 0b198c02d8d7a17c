import { describe, expect, test } from "vitest";
import { UNSET } from "../../testing/mapping.js";
import { relativeError } from "../../testing/numerics.js";
import { afterInversion, isochromatEchoes, spoiledAfter } from "../../testing/spins.js";
import { parseExpression } from "../analysis/formula-syntax.ts";
import { evaluate } from "../analysis/formula.ts";
import { randomValues } from "../data/random.ts";
import { buildModel } from "./model.ts";
import { MODEL_NAMES } from "./models.ts";
import { withTyped } from "./quantities.ts";
import { dictionary } from "./simulate.ts";

const build = (choice, given) => buildModel({ ...UNSET, ...choice }, { contrasts: { train: 8 }, ...given });
const typed = (formula, more, given) => build({ model: "formula", formula, ...more }, given);
/** From 0 to 1. */
const shares = (count, seed) => Array.from(randomValues(count, seed), (value) => value + 0.5);

function outputs(program, state) {
  let out;
  program.each(Float64Array.from(state), (_, values) => (out = Array.from(values)));
  return out;
}

/** The real parts of the contrasts, for fixed quantities and M0 = 1. */
function signal(choice, values) {
  const quantities = Object.entries({ ...values, M0: 1 }).map(([name, value]) => `${name} = ${value}`);
  return outputs(build({ ...choice, quantities: quantities.join(";") }).signal, [0]).filter(
    (_, i) => i % 2 === 0,
  );
}

function expectJacobian({ channels, signal, linearised }, seed) {
  const state = shares(channels.length, seed).map((share, c) => {
    const { amplitude, low, high } = channels[c];
    return amplitude ? 0.5 + share : low + (0.25 + share / 2) * (high - low);
  });
  const [values, length] = [outputs(linearised, state), outputs(signal, state).length];
  channels.forEach(({ name, amplitude, low, high }, c) => {
    // The error of a difference grows with its step, which must therefore be small against the quantity's range.
    const step = 1e-5 * (amplitude ? 1 : Math.min(1, 10 * (high - low)));
    const [up, down] = [step, -step].map((change) => outputs(signal, state.with(c, state[c] + change)));
    const differences = up.map((value, k) => (value - down[k]) / (2 * step));
    const error = Math.hypot(...differences.map((value, k) => value - values[(c + 1) * length + k]));
    // Some derivatives are zero, and leave only the differences' rounding.
    expect(error, name).toBeLessThan(1e-6 * Math.hypot(...differences) + 1e-10);
  });
}

describe("Jacobians agree with finite differences", () => {
  const FREED = {
    "variable-flip-angle": { quantities: "B1 from 0.5 to 1.5" },
    "inversion-recovery": { quantities: "efficiency from 0.5 to 1", tr: [5000] },
    "look-locker": { quantities: "B1 from 0.5 to 1.5; efficiency from 0.5 to 1" },
    "t2-star": { quantities: "f from -100 to 100" },
    "phase-graph": { quantities: "B1 from 0.5 to 1; T1 from 200 to 3000", flipAngles: [150] },
    formula: { formula: "M0 * exp(-(t / T2)^beta) + C", quantities: "beta from 0.3 to 1" },
  };
  test.each(MODEL_NAMES)("%s, complex and by magnitude", (model) => {
    for (let seed = 1; seed <= 5; seed++)
      for (const data of [undefined, "magnitude"])
        expectJacobian(build({ model, ...FREED[model] }, { data }), seed);
    expectJacobian(build({ model: "inversion-recovery" }), 1);
  });

  test.each([
    ...["abs", "angle", "real", "imag", "conj", "sqrt", "exp", "log", "sin", "cos"].map(
      (f) => `${f}(z * u + t)`,
    ),
    ...["sqrt", "log", "sin", "cos", "abs"].map((f) => `z * ${f}(u + t)`),
    "z / (u + i * t)",
    "(z + t)^-2 + u^3 - (t + z)^u + u^z",
    "z * min(u, t) + max(u^2, t) + (u < t) - (u >= t) * 2",
  ])("%s, whose values are the Formula node's", (formula) => {
    const times = [0.1, 0.9, 2.5];
    const model = typed(formula, { times, quantities: "u from 0.5 to 2" });
    for (let seed = 1; seed <= 3; seed++) expectJacobian(model, seed);
    const z = { axes: [], shape: [], complex: true, data: Float32Array.of(0.75, -0.5) };
    const expected = times.flatMap((t) => {
      const { complex, data } = evaluate(parseExpression(formula), { z, u: 1.25, t });
      return complex ? [...data] : [data[0], 0];
    });
    expect(relativeError(outputs(model.signal, [0.75, -0.5, Math.log(1.25)]), expected)).toBeLessThan(1e-6);
  });
});

describe("the equations agree with spins", () => {
  const tissues = [1, 2, 3, 4, 5, 6].map((seed) => {
    const [a, b, c] = shares(3, seed);
    return { seed, T1: 200 + 2000 * a, T2: 20 + 200 * b, B1: 0.7 + 0.5 * c };
  });

  test.each(tissues)(
    "phase graphs with an isochromat sum, for random pulses ($seed)",
    ({ seed, ...tissue }) => {
      const flipAngles = shares(8 * seed, seed).map((share) => 40 + 140 * share);
      const echoes = signal({ model: "phase-graph", times: [9], flipAngles }, tissue);
      expect(relativeError(echoes, isochromatEchoes(tissue, 9, flipAngles))).toBeLessThan(1e-10);
    },
  );

  test.each(tissues)("flip angles, Look-Locker and inversion recovery ($seed)", ({ T1, B1 }) => {
    const [flipAngles, times, efficiency] = [[2, 9, 30], [0, 40, 400, 2000], 0.9];
    const pairs = [
      [
        signal({ model: "variable-flip-angle", flipAngles, tr: [8] }, { T1, B1 }),
        flipAngles.map((angle) => spoiledAfter(1e4, 1, { T1, B1 }, angle, 8)),
      ],
      [
        signal({ model: "look-locker", flipAngles: [7], tr: [4], times }, { T1, B1, efficiency }),
        times.map((t) => spoiledAfter(t / 4, -efficiency, { T1, B1 }, 7, 4)),
      ],
      [
        signal({ model: "inversion-recovery", times }, { T1, efficiency }),
        times.map((t) => afterInversion({ T1, efficiency }, t, Infinity)),
      ],
      [
        signal({ model: "inversion-recovery", times, tr: [2500] }, { T1, efficiency }),
        times.map((t) => afterInversion({ T1, efficiency }, t, 2500)),
      ],
    ];
    for (const [ours, theirs] of pairs) expect(relativeError(ours, theirs)).toBeLessThan(1e-9);
  });

  test("each signal of a dictionary is that of its entry", () => {
    const choice = { model: "phase-graph", flipAngles: [130], quantities: "T1 from 300 to 3000" };
    const { signals, entries } = dictionary(build(choice), 9);
    const [, T2, T1] = entries.columns.map(({ values }) => values);
    expect([signals.shape, new Set(T1).size, new Set(T2).size]).toEqual([[8, 9], 3, 3]);
    T2.forEach((_, x) => {
      const expected = isochromatEchoes({ T1: T1[x], T2: T2[x] }, 12, Array(8).fill(130));
      expect(
        relativeError(
          signals.data.filter((_, i) => i % 9 === x),
          expected,
        ),
      ).toBeLessThan(1e-6);
    });
  });
});

describe("what people type", () => {
  test("the textbook's spoiled gradient echo is the built-in one", () => {
    const protocol = { flipAngles: [3, 20], tr: [8] };
    const formula = "M0·sin(FA)·(1 − exp(−tr/T1)) / (1 − cos(FA)·exp(−tr/T1))";
    expect(signal({ model: "formula", formula, ...protocol }, { T1: 900 })).toEqual(
      signal({ model: "variable-flip-angle", ...protocol }, { T1: 900 }).map((value) =>
        expect.closeTo(value, 12),
      ),
    );
  });

  test("TE and TI are the header's own", () => {
    const given = { contrasts: { count: 2 }, details: { TE: "5, 9", TI: "100, 800" } };
    const times = (name) => typed(`M0 * exp(-${name} / t2)`, {}, given).protocol.map(({ t }) => t);
    expect([times("TE"), times("TI")]).toEqual([
      [5, 9],
      [100, 800],
    ]);
  });

  test.each([
    ["M0 * exp(-t / T2", /does not parse: it ends where "\)" should be/],
    ["M0 exp(-t / T2)", /does not parse: at column 4/],
    ["0,5 * M0 * t", /does not parse.*decimal point/],
    ["", /does not parse/],
    ["process.exit(1)", /does not parse/],
    ["constructor(t)", /unknown function, constructor/],
    ["M0 * e^(-t / T2)", /Write exp\(x\)/],
    ["M0 * sin(alpha * pi / 180)", /radians already/],
    ["M0 * exp(-TE / T2) * exp(-TI / T1)", /one time that varies, but the formula has TE and TI/],
    ["M0 * exp(-b * ADC)", /needs the b-values.*Set bValues/],
  ])("the formula %j is refused", (formula, message) => expect(() => typed(formula)).toThrow(message));

  const usual = new Map([
    ["T1", { range: [20, 1e4], unit: "ms" }],
    ["k", { amplitude: "complex" }],
    ["B1", { value: 1 }],
  ]);
  test.each([
    ["t1 100 to 3e3ms", "T1", { range: [100, 3000], unit: "ms" }],
    ["T1 from 0 to 3000", "T1", { range: [20, 3000], unit: "ms" }],
    ["\uFEFFk real;\r\nT1\u00A0= 900 ms;", "T1", { value: 900, unit: "ms" }],
    ["k from −1 to .5 1/s", "k", { range: [-1, 0.5], unit: "1/s" }],
    ["k=A", "k", { value: "a" }],
  ])("%j sets %s", (text, name, quantity) => expect(withTyped(usual, text).get(name)).toEqual(quantity));

  test.each([
    ["k from 0 to 1,5", /does not parse.*decimal points/],
    ["k from 0 to 1 000", /does not parse/],
    ["k from 0 to 1, T1 = 900", /does not parse.*semicolons/],
    ["T1 from 1 to 3 s", /T1 is in ms, not s/],
    ["B1 = 90%", /B1 takes no unit/],
    ["T1 from 300 to 100", /lower end first/],
    ["T1 from -5 to 100", /cannot be negative/],
    ["T2 = 5", /no T2. It has T1, k, B1/],
  ])("the quantities %j are refused", (text, message) =>
    expect(() => withTyped(usual, text)).toThrow(message),
  );

  test.each([
    [{ model: "inversion-recovery", tr: [5] }, /longer than TR/],
    [{ model: "phase-graph", times: [10, 20, 50] }, /evenly spaced/],
    [
      { model: "look-locker", times: [10, 20, 50], flipAngles: [4, 5] },
      /3 contrasts, but there are 2 flip angles/,
    ],
  ])("the protocol %j is refused", (choice, message) => expect(() => build(choice)).toThrow(message));
});
