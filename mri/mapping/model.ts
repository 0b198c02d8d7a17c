// A signal equation for one protocol, ready to run, with its derivatives.
import { parseExpression } from "../analysis/formula-syntax.ts";
import { newFloats } from "../data/floats.ts";
import { namesIn, type Pair, writeFormula } from "./complex-terms.ts";
import { type Equation, EQUATIONS, exampleOf, type ModelName, usualQuantity } from "./models.ts";
import { echoTrain, steadyPrecession } from "./phase-graph.ts";
import { Program } from "./program.ts";
import {
  directionsOf,
  isSetting,
  isSettingOfFormula,
  type Protocol,
  protocolFor,
  type ProtocolSources,
  type Setting,
} from "./protocol.ts";
import { type Quantities, type Quantity, withTyped } from "./quantities.ts";
import { Tape, ZERO } from "./tape.ts";
import { readFormula } from "./typed-formula.ts";

export interface ModelChoice {
  model: ModelName;
  formula: string;
  /** Ranges, values and constraints, as `withTyped` reads them. */
  quantities: string;
  flipAngles: number[];
  times: number[];
  tr: number[];
  bValues: number[];
  /** x, y and z of the diffusion gradient, for one contrast after the other. */
  directions?: number[];
  /** Of the saturation, in ppm. */
  offsets?: number[];
  /** The evolution fields of field cycling, in mT. */
  fields?: number[];
}

export interface Circumstances extends Pick<ProtocolSources, "table" | "details"> {
  /** The contrasts that were measured, or for a simulation the length of a train. */
  contrasts: { count: number } | { train: number };
  /** The names of the maps at hand. One that is named like a quantity, in lower case, gives it. */
  maps?: string[];
  /** The data are real, or even magnitudes. */
  data?: "real" | "magnitude";
}

/** One real number that is sought. A range above zero is searched, and penalised, by its logarithm. */
export interface Channel {
  name: string;
  amplitude: boolean;
  log: boolean;
  low: number;
  high: number;
}

/** Its programs read a state, (voxel, width): each voxel's channels, then its values of the known maps. */
export interface Model {
  quantities: Quantities;
  protocol: Record<string, number>[];
  channels: Channel[];
  maps: string[];
  width: number;
  /** The contrasts are folded to their magnitudes. */
  magnitude: boolean;
  /** Gives the contrasts, interleaved complex. */
  signal: Program;
  /** Gives them, and then their derivatives by each channel in turn. */
  linearised: Program;
}

const MAX_ECHOES = 256;

function channelsOf(name: string, { range, amplitude }: Quantity): Channel[] {
  if (range) {
    const log = range[0] > 0;
    const [low, high] = log ? range.map(Math.log) : range;
    return [{ name, amplitude: false, log, low, high }];
  }
  const part = {
    name,
    amplitude: true,
    log: false,
    low: amplitude === "positive" ? 0 : -Infinity,
    high: Infinity,
  };
  return !amplitude ? [] : amplitude === "complex" ? [part, part] : [part];
}

function spacingOf(protocol: Record<string, number>[]): number {
  const spacing = protocol[0].t;
  if (protocol.length > MAX_ECHOES)
    throw new Error(
      `A phase graph may have ${MAX_ECHOES} echoes, not ${protocol.length}. Shorten the train.`,
    );
  if (spacing > 0 && protocol.every(({ t }, n) => Math.abs(t / (n + 1) - spacing) < 0.01 * spacing))
    return spacing;
  throw new Error("A phase graph needs every echo of an evenly spaced train. Set times to the echo spacing.");
}

function checkRecovery(protocol: Model["protocol"]): void {
  const late = protocol.find(({ t, TR }) => t > TR);
  if (late)
    throw new Error(
      `The inversion time ${late.t} ms is longer than TR, ${late.TR} ms. Set tr to the time from one inversion to the next.`,
    );
}

function quantitiesFor(
  choice: ModelChoice,
  names: string[],
  protocol: Model["protocol"],
  given: Circumstances,
) {
  const own: Equation = EQUATIONS[choice.model];
  const usual: Quantities = new Map(
    choice.model === "formula"
      ? names.map((name) => [name, usualQuantity(name)])
      : Object.entries(own.quantities),
  );
  const gap = Math.min(...protocol.slice(1).map(({ t }, n) => Math.abs(t - protocol[n].t) || Infinity));
  // The echoes tell frequencies apart within ±1/(2 ΔTE).
  if (choice.model === "t2-star" && "count" in given.contrasts && !given.data && gap < Infinity)
    usual.set("f", { unit: "Hz", range: [-500 / gap, 500 / gap] });
  for (const [name, { unit }] of usual) {
    const map = name.toLowerCase().replace(/^t2star$/, "t2");
    if (given.maps?.includes(map)) usual.set(name, { unit, value: map });
  }
  const quantities = withTyped(usual, choice.quantities);
  for (const [name, { amplitude, value }] of quantities) {
    if (given.data && amplitude === "complex") quantities.set(name, { amplitude: "real" });
    if (typeof value === "string" && !given.maps?.includes(value))
      throw new Error(`${name} is to come from ${value}, but no map is wired to an input of that name.`);
  }
  return quantities;
}

export function buildModel(choice: ModelChoice, given: Circumstances): Model {
  const equation: Equation = EQUATIONS[choice.model];
  const train = choice.model === "phase-graph";
  const fingerprint = choice.model === "fingerprinting";
  const { formula, clock } = train || fingerprint ? {} : readFormula(equation.formula ?? choice.formula);
  const names = formula ? namesIn(formula) : [train ? "t" : "TR", "alpha"];
  const typed: Protocol = {
    alpha: choice.flipAngles,
    t: choice.times,
    TR: choice.tr,
    b: choice.bValues,
    ...directionsOf(choice.directions ?? []),
    ppm: choice.offsets ?? [],
    field: choice.fields ?? [],
  };
  const isSet = (name: string): name is Setting =>
    choice.model === "formula" ? isSettingOfFormula(name, { typed, table: given.table }) : isSetting(name);
  const fallback = {
    ...equation.assumed,
    ...("train" in given.contrasts && exampleOf(choice.model, given.contrasts.train)),
  };
  // A header's flip angle is the excitation's, not the refocusing pulses'.
  const details: Circumstances["details"] = train ? { TE: given.details?.TE ?? "" } : given.details;
  const protocol = protocolFor(
    names.filter(isSet),
    { typed, table: given.table, details, clock: equation.clock ?? clock, train, fallback },
    given.contrasts,
  );
  if (choice.model === "inversion-recovery") checkRecovery(protocol);
  const quantities = quantitiesFor(
    choice,
    names.filter((name) => !isSet(name)),
    protocol,
    given,
  );
  const channels = [...quantities].flatMap(([name, quantity]) => channelsOf(name, quantity));
  const maps = [
    ...new Set([...quantities.values()].flatMap(({ value }) => (typeof value === "string" ? [value] : []))),
  ];

  const tape = new Tape();
  function termOf(name: string): Pair {
    const { value, amplitude } = quantities.get(name)!;
    if (typeof value === "number") return [tape.constant(value), ZERO];
    if (value) return [tape.input(channels.length + maps.indexOf(value)), ZERO];
    const at = channels.findIndex((channel) => channel.name === name);
    if (channels[at].log) return [tape.apply("exp", tape.input(at)), ZERO];
    return [tape.input(at), amplitude === "complex" ? tape.input(at + 1) : ZERO];
  }
  function echoes(): Pair[] {
    const [t1, t2, b1] = ["T1", "T2", "B1"].map((name) => termOf(name)[0]);
    const angles = protocol.map(({ alpha }) => alpha);
    const spins = { t1, t2, b1 };
    const amplitudes = train
      ? echoTrain(tape, spins, spacingOf(protocol), angles)
      : steadyPrecession(
          tape,
          spins,
          { efficiency: termOf("efficiency")[0], delay: termOf("TI")[0] },
          protocol,
        );
    return amplitudes.map((echo) => termOf("M0").map((part) => tape.multiply(part, echo)) as Pair);
  }
  const signals = formula
    ? protocol.map((row) =>
        writeFormula(tape, formula, (name) =>
          isSet(name)
            ? [tape.constant(row[name] * (name === "alpha" ? Math.PI / 180 : 1)), ZERO]
            : termOf(name),
        ),
      )
    : echoes();
  const magnitude = given.data === "magnitude" && !equation.positive;
  const terms = signals.flatMap((signal) =>
    magnitude ? writeFormula(tape, parseExpression("abs(s)"), () => signal) : signal,
  );
  const width = Math.max(1, channels.length + maps.length);
  let linearised: Program | undefined;
  return {
    quantities,
    protocol,
    channels,
    maps,
    width,
    magnitude,
    signal: new Program(tape, terms, width),
    get linearised() {
      return (linearised ??= new Program(
        tape,
        [...terms, ...channels.flatMap((_, channel) => tape.derivatives(terms, channel))],
        width,
      ));
    },
  };
}

/** A state with its known maps filled in, and its channels at zero. */
export function stateOf(
  { channels, maps, width }: Model,
  voxels: number,
  known: (map: string) => Float32Array,
) {
  const state = new Float64Array(voxels * width);
  maps.forEach((map, i) =>
    known(map).forEach((value, voxel) => (state[voxel * width + channels.length + i] = value)),
  );
  return state;
}

/** The model's images, (contrast, voxel), complex. */
export function seriesOf({ signal, protocol, width }: Model, state: Float64Array): Float32Array {
  const voxels = state.length / width;
  const series = newFloats(2 * voxels * protocol.length);
  signal.each(state, (voxel, values) => {
    for (let j = 0; j < values.length; j++) series[(j >> 1) * 2 * voxels + 2 * voxel + (j & 1)] = values[j];
  });
  return series;
}

/** Every combination of evenly spaced values of the channels that have a range: about `atoms` states. */
export function gridOf({ channels, width }: Model, atoms: number, mostAlong = atoms): Float64Array {
  const ranged = [...channels.keys()].filter((c) => !channels[c].amplitude);
  const along = Math.min(mostAlong, Math.max(2, Math.round(atoms ** (1 / Math.max(1, ranged.length)))));
  const grid = new Float64Array(along ** ranged.length * width);
  for (let atom = 0; atom < grid.length / width; atom++) {
    ranged.forEach((c, i) => {
      const { low, high } = channels[c];
      grid[atom * width + c] = low + ((high - low) * ((Math.floor(atom / along ** i) % along) + 0.5)) / along;
    });
  }
  return grid;
}
