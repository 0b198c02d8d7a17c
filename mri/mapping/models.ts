// The signal equations. All but the two trains of pulses are formulas like those that a user types.
import { type Derived, OF_TENSOR } from "./derived.ts";
import { type Clock, directionsOf, type Protocol } from "./protocol.ts";
import type { Quantities, Quantity } from "./quantities.ts";

export interface Equation {
  formula?: string;
  /** The first is the map that the model is for. */
  quantities: Record<string, Quantity>;
  clock?: Clock;
  /** A true signal is never negative, so magnitudes are fitted as they are. Folding it would add false minima. */
  positive?: boolean;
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

const DIFFUSIVITY: Quantity = { range: [1e-5, 1e-2], unit: "mm2/s" };
const CROSS_TERM: Quantity = { range: [-1.5e-3, 1.5e-3], unit: "mm2/s" };
const SIX_DIRECTIONS = [1, 1, 0, 1, -1, 0, 1, 0, 1, 1, 0, -1, 0, 1, 1, 0, 1, -1];

/** Buxton's rate of decay in the tissue, and the perfusion, both per ms. */
const PERFUSION = "(CBF/6e6)";
const ASL_RATE = `(1/T1 + ${PERFUSION}/partition)`;

/** A Lorentzian line of a pool, by its height, its centre and its full width in ppm. */
const pool = (name: string, centre: number) => `${name}/(1 + (2*(ppm - shift - ${centre})/${name}Width)^2)`;
const fixed = (value: number, unit?: string): Quantity => ({ value, unit });

/** The minutes since the bolus arrived, and the tissue's share of one term a exp(-m t) of the plasma's curve. */
const MINUTES = "(max(t - arrival, 0)/60000)";
const uptake = (a: string, m: string) =>
  `${a}*(Ktrans*(exp(-${m}*${MINUTES}) - exp(-Ktrans/ve*${MINUTES}))/(Ktrans/ve - ${m}) + vp*exp(-${m}*${MINUTES}))`;
const ENHANCED = `exp(-TR*(1/T1 + relaxivity/1000*dose*(t > arrival)*(${uptake("a1", "m1")} + ${uptake("a2", "m2")})))`;

const CYCLED = "exp(-t/(T1*(field/detection)^dispersion))";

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
    quantities: { ADC: DIFFUSIVITY, M0 },
    example: { b: [0, 200, 500, 1000] },
  },
  "diffusion-tensor": {
    formula: "M0*exp(-b*(Dxx*gx^2 + Dyy*gy^2 + Dzz*gz^2 + 2*(Dxy*gx*gy + Dxz*gx*gz + Dyz*gy*gz)))",
    quantities: {
      Dxx: DIFFUSIVITY,
      Dyy: DIFFUSIVITY,
      Dzz: DIFFUSIVITY,
      Dxy: CROSS_TERM,
      Dxz: CROSS_TERM,
      Dyz: CROSS_TERM,
      M0,
    },
    example: { b: [0, ...Array(6).fill(1000)], ...directionsOf([0, 0, 0, ...SIX_DIRECTIONS]) },
  },
  ivim: {
    formula: "M0*(fraction*exp(-b*(D + Dstar)) + (1 - fraction)*exp(-b*D))",
    quantities: {
      D: { ...DIFFUSIVITY, range: [1e-5, 4e-3] },
      Dstar: { ...DIFFUSIVITY, range: [3e-3, 0.3] },
      fraction: { range: [0, 0.6] },
      M0,
    },
    example: { b: [0, 10, 20, 40, 80, 150, 300, 600, 1000] },
  },
  asl: {
    formula:
      `2*efficiency*M0/partition*${PERFUSION}*exp(-ATT/T1blood)/${ASL_RATE}` +
      `*(exp(-max(t - ATT - duration, 0)*${ASL_RATE}) - exp(-max(t - ATT, 0)*${ASL_RATE}))`,
    quantities: {
      CBF: { range: [0, 300], unit: "ml/100g/min" },
      ATT: { range: [100, 3500], unit: "ms" },
      M0: UNITY,
      T1: fixed(1330, "ms"),
      T1blood: fixed(1650, "ms"),
      duration: fixed(1800, "ms"),
      efficiency: fixed(0.85),
      partition: fixed(0.9),
    },
    example: { t: [1000, 1500, 2000, 2500, 3000, 3500, 4000, 4500] },
  },
  cest: {
    positive: true,
    formula: `M0*(1 - ${pool("water", 0)} - ${pool("amide", 3.5)} - ${pool("NOE", -3.5)} - ${pool("MT", -2.5)} - ${pool("amine", 2)})`,
    quantities: {
      amide: { range: [0, 0.3] },
      NOE: { range: [0, 0.3] },
      MT: { range: [0, 0.5] },
      amine: fixed(0),
      water: { range: [0, 1] },
      waterWidth: { range: [0.3, 6] },
      shift: { range: [-1, 1] },
      amideWidth: fixed(1.5),
      NOEWidth: fixed(3),
      MTWidth: fixed(40),
      amineWidth: fixed(1.5),
      M0,
    },
    example: { ppm: [-300, -50, -20, -10, ...Array.from({ length: 25 }, (_, i) => i / 2 - 6), 10, 20, 50] },
  },
  dce: {
    formula: `M0*sin${ANGLE}*(1 - ${ENHANCED})/(1 - cos${ANGLE}*${ENHANCED})`,
    quantities: {
      Ktrans: { range: [1e-3, 3], unit: "1/min" },
      ve: { range: [0.01, 1] },
      vp: { range: [0, 0.3] },
      M0,
      T1: fixed(1000, "ms"),
      B1: UNITY,
      arrival: fixed(30000, "ms"),
      relaxivity: fixed(4.5),
      dose: fixed(0.1),
      a1: fixed(3.99),
      m1: fixed(0.144),
      a2: fixed(4.78),
      m2: fixed(0.0111),
    },
    example: { t: [20000], alpha: [15], TR: [4] },
  },
  "field-cycling": {
    formula: `M0*(field/detection*(1 - ${CYCLED}) - efficiency*${CYCLED})`,
    quantities: {
      T1,
      dispersion: { range: [0, 1] },
      efficiency: { range: [0, 1.2] },
      M0,
      detection: fixed(200, "mT"),
    },
    clock: "TI",
    example: {
      t: [1, 0.5, 0.25].flatMap((share) => [30, 80, 200, 500].map((time) => share * time)),
      field: [200, 20, 2].flatMap((field) => Array(4).fill(field)),
    },
  },
  fingerprinting: {
    quantities: { T1, T2, M0, B1: UNITY, efficiency: UNITY, TI: fixed(20, "ms") },
    example: { TR: [15] },
  },
  formula: { quantities: {}, example: { t: [12] } },
} satisfies Record<string, Equation>;

export type ModelName = keyof typeof EQUATIONS;
export const MODEL_NAMES = Object.keys(EQUATIONS) as ModelName[];

const FAMILIAR = new Map(Object.entries({ t1: T1, t2: T2, t2star: T2, adc: DIFFUSIVITY, b1: UNITY }));

/** What a name in a typed formula is, until the user says otherwise. */
export const usualQuantity = (name: string): Quantity => FAMILIAR.get(name.toLowerCase()) ?? M0;

/** The peaks of the lobes of flip angles in a simulated fingerprinting train, in degrees. */
const LOBES = [20, 65, 10, 50];

/** A usual protocol. A fingerprinting train gets this many pulses. */
export function exampleOf(model: ModelName, pulses: number): Partial<Protocol> {
  const { example } = EQUATIONS[model];
  if (model !== "fingerprinting") return example;
  const lobes = Array.from({ length: pulses }, (_, n) => ((n + 0.5) * LOBES.length) / pulses);
  return { ...example, alpha: lobes.map((at) => 3 + LOBES[Math.floor(at)] * Math.sin(Math.PI * (at % 1))) };
}

/** The maps that follow from a model's unknowns, unless one of those comes from a known map. */
export function derivedOf(model: ModelName, quantities: Quantities): Map<string, Derived> {
  const mapped = [...quantities.values()].some(({ value }) => typeof value === "string");
  return new Map(model === "diffusion-tensor" && !mapped ? Object.entries(OF_TENSOR) : []);
}
