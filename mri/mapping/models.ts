// The signal equations. All but the echo train are formulas like those that a user types.
import type { Clock, Protocol } from "./protocol.ts";
import type { Quantity } from "./quantities.ts";

export interface Equation {
  formula?: string;
  /** The first is the map that the model is for. */
  quantities: Record<string, Quantity>;
  clock?: Clock;
  /** Settings that need not be given. */
  assumed?: Partial<Protocol>;
  /** A usual protocol, for simulations. */
  example: Partial<Protocol>;
}

const T1: Quantity = { range: [20, 10000], unit: "ms" };
const T2: Quantity = { range: [1, 5000], unit: "ms" };
const M0: Quantity = { amplitude: "complex" };
const UNITY: Quantity = { value: 1 };

const ANGLE = "(B1*alpha)";
const E1 = "exp(-TR/T1)";
const STEADY = `((1 - ${E1})/(1 - cos${ANGLE}*${E1}))`;

export const EQUATIONS = {
  "variable-flip-angle": {
    formula: `M0*(sin${ANGLE}*${STEADY})`,
    quantities: { T1, M0, B1: UNITY },
    example: { alpha: [2, 4, 7, 12, 18], TR: [5] },
  },
  "inversion-recovery": {
    formula: `M0*(1 - (1 + efficiency)*exp(-t/T1) + efficiency*exp(-min(TR, 1e9)/T1))`,
    quantities: { T1, M0, efficiency: UNITY },
    clock: "TI",
    assumed: { TR: [Infinity] },
    example: { t: [50, 200, 500, 1000, 2000, 4000] },
  },
  "look-locker": {
    formula: `M0*(sin${ANGLE}*(${STEADY} - (efficiency + ${STEADY})*exp(t*(log(cos${ANGLE})/TR - 1/T1))))`,
    quantities: { T1, M0, B1: UNITY, efficiency: UNITY },
    clock: "TI",
    example: { t: [200], alpha: [6], TR: [5] },
  },
  t2: { formula: "M0*exp(-t/T2)", quantities: { T2, M0 }, clock: "TE", example: { t: [12] } },
  "t2-star": {
    formula: "M0*exp(-t/T2star - 2*pi*i*f*t/1000)",
    quantities: { T2star: T2, M0, f: { value: 0, unit: "Hz" } },
    clock: "TE",
    example: { t: [4] },
  },
  "bi-exponential": {
    formula: "M0*(fraction*exp(-t/T2short) + (1 - fraction)*exp(-t/T2))",
    quantities: {
      T2: { ...T2, range: [40, 5000] },
      T2short: { ...T2, range: [3, 40] },
      fraction: { range: [0, 1] },
      M0,
    },
    clock: "TE",
    example: { t: [10] },
  },
  "phase-graph": {
    quantities: { T2, M0, B1: UNITY, T1: { value: 1000, unit: "ms" } },
    clock: "TE",
    assumed: { alpha: [180] },
    example: { t: [12] },
  },
  diffusion: {
    formula: "M0*exp(-b*ADC)",
    quantities: { ADC: { range: [1e-5, 1e-2], unit: "mm2/s" }, M0 },
    example: { b: [0, 200, 500, 1000] },
  },
  formula: { quantities: {}, example: { t: [12] } },
} satisfies Record<string, Equation>;

export type ModelName = keyof typeof EQUATIONS;
export const MODEL_NAMES = Object.keys(EQUATIONS) as ModelName[];

const FAMILIAR = new Map(
  Object.entries({ t1: T1, t2: T2, t2star: T2, adc: EQUATIONS.diffusion.quantities.ADC, b1: UNITY }),
);

/** What a name in a typed formula is, until the user says otherwise. */
export const usualQuantity = (name: string): Quantity => FAMILIAR.get(name.toLowerCase()) ?? M0;
