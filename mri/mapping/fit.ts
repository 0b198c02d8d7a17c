// Parameter maps of every slice of a scan, or of images, by either method.
import { arrange, indicesOf, matrixOf } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Image, stackImage, UNKNOWN_AXIS } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { concatenate } from "../data/pick.ts";
import { counted, plural, type Report } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Work } from "../data/work.ts";
import { gaussNewton, INNER_STEPS } from "../solvers/gauss-newton.ts";
import type { Iteration, Stopping } from "../solvers/solver.ts";
import { nonlinearProblem, type PenaltyOptions } from "./linearised.ts";
import { type KnownMaps, knownValues, namesOf } from "./known-maps.ts";
import { buildModel, type Model, type ModelChoice, seriesOf, stateOf } from "./model.ts";
import { derivedOf } from "./models.ts";
import { contrastLabels, describeProtocol } from "./protocol.ts";
import type { Series, Source } from "./sources.ts";
import { brightnessOf, probedSlices, type Scales, startFrom } from "./start.ts";
import { unknownPenalties } from "./unknown-penalties.ts";
import { fitVoxels, strengths } from "./voxelwise.ts";

export const FIT_METHODS = ["gauss-newton", "voxel-wise"] as const;

export interface FitOptions extends ModelChoice, PenaltyOptions, Stopping {
  lambda: number;
  method: (typeof FIT_METHODS)[number];
  /** Maps are zero where the signal is below this share of the brightest. */
  threshold: number;
  /** The unknown that comes out as `map`; if it is empty, the first that has a unit. */
  pick: string;
  /** Weights and penalties of single unknowns, such as "T1 2; f h1". */
  weights?: string;
  /** The weight of the differences from slice to slice in the penalty. With 0 the slices are fitted apart. */
  acrossSlices?: number;
  /** The scales of each series. A fit uses those that are there, and adds those that it measures. */
  scales?: (Scales | undefined)[];
}

/** What a fit puts out. Each map has the unit of its quantity, such as ms. */
export interface Fit {
  /** The unknown that was picked. */
  map: Image;
  amplitude: Image;
  /** All unknowns along the axis `unknown`, amplitudes by their magnitudes. */
  maps: Image;
  /** The model's images for these maps. */
  fitted: Image;
  convergence: Table;
}

const MAX_CHANNELS = 10;
const START_ITERATIONS = 6;
const SENSE_ITERATIONS = 15;
const VOXEL_STEPS = 60;
/** The share of the object that may lie on an end of a range without a warning. */
const PINNED = 0.25;

function checkDetermined({ channels, protocol }: Model, unknowns: string[]): void {
  if (unknowns.length === 0) throw new Error("The model has no unknown. Give a quantity a range.");
  if (channels.length > MAX_CHANNELS)
    throw new Error(
      `The model has ${channels.length} real unknowns, and may have ${MAX_CHANNELS}. Fix some.`,
    );
  const distinct = new Set(protocol.map((row) => JSON.stringify(row))).size;
  if (distinct < unknowns.length)
    throw new Error(
      `Too few contrasts for this model: its unknowns (${unknowns.join(", ")}) need at least ` +
        `${unknowns.length} that differ, and the data have ${distinct}. ` +
        (distinct < protocol.length
          ? "Give each contrast its own flip angle, time or b-value."
          : "Give it a longer series, or fix an unknown in quantities."),
    );
}

/** Passes on the pauses of some work, but not what it yields. */
function* pausing<T>(work: Generator<unknown, T>): Generator<undefined, T> {
  try {
    for (;;) {
      const next = work.next();
      if (next.done) return next.value;
      yield;
    }
  } finally {
    work.return(undefined as T);
  }
}

/** How far the fit of a series is, in inner iterations, and whether `state` has changed. */
interface SeriesProgress {
  done: number;
  changed?: boolean;
  iteration?: Iteration;
}

function* fitVoxelwise(
  model: Model,
  series: Series,
  state: Float64Array,
  options: FitOptions,
): Generator<SeriesProgress | undefined, boolean> {
  const images = yield* pausing(series.images(SENSE_ITERATIONS));
  const sizes = strengths(images, state.length / model.width);
  const floor = options.threshold * brightnessOf(sizes);
  for (const share of fitVoxels(model, images, state, VOXEL_STEPS, (voxel) => sizes[voxel] > floor))
    yield { done: Math.floor(share * options.iterations * INNER_STEPS), changed: true };
  return true;
}

/** Returns false if the series has no signal. */
function* fitJointly(
  model: Model,
  series: Series,
  state: Float64Array,
  options: FitOptions,
  { matrix, spacing, joinedSlices = 1 }: Pick<Source, "matrix" | "spacing" | "joinedSlices">,
  index: number,
): Generator<SeriesProgress | undefined, boolean> {
  const own = unknownPenalties(
    options.weights ?? "",
    model.channels.map(({ name }) => name),
  );
  const images = yield* pausing(series.images(START_ITERATIONS));
  const [first, end] = probedSlices(joinedSlices).map(
    (slice) => (slice * state.length) / model.width / joinedSlices,
  );
  const measured = yield* pausing(
    startFrom(model, images, matrix, state, { given: options.scales?.[index], first, end }),
  );
  if (!measured) return false;
  if (options.scales) options.scales[index] = measured;
  // A weight scales its channel. The largest goes into λ, so that no channel's steps are damped more than before.
  const largest = Math.max(...own.map(({ weight }) => weight));
  const scales = {
    ...measured,
    channels: measured.channels.map((scale, c) => (scale * own[c].weight) / largest),
  };
  const misfit = series.misfit();
  const grid = {
    matrix,
    spacing,
    images: state.length / model.width / product(matrix),
    slices: { count: joinedSlices, weight: options.acrossSlices ?? 0 },
  };
  const problem = nonlinearProblem(
    series.arena,
    { model, grid, state, scales, gridded: misfit.target, smooth: own.map(({ smooth }) => smooth) },
    options,
  );
  const target = misfit.target.map((value) => value / scales.signal);
  let done = 0;
  for (const iteration of gaussNewton(
    series.arena,
    problem,
    { ...misfit, target },
    { ...options, lambda: largest * options.lambda },
  )) {
    if (iteration && !Number.isFinite(iteration.residual))
      throw new Error(
        "The fit diverged. Narrow the ranges, and check that the coil maps belong to this scan.",
      );
    yield { done: ++done, changed: Boolean(iteration), iteration };
  }
  return true;
}

/**
 * Fits a signal model to every series of a source, and pauses after each iteration. Times are in ms and angles in
 * degrees. `maps` are quantities that are known, and `table` is a protocol with a row for each contrast.
 */
export function* fitSource(
  source: Source,
  { maps = {}, table }: { maps?: KnownMaps; table?: Table },
  options: FitOptions,
  report: Report,
): Work<Fit> {
  const { matrix, geometry, outer, contrasts, axis, data, details } = source;
  const known: KnownMaps = { ...maps, b1: maps.b1 ?? source.b1 };
  if (contrasts === 1)
    throw new Error(
      "Too few contrasts for a model: the data have 1. " +
        "Give it a series whose echoes, frames or sets differ in flip angle, time or b-value.",
    );
  const model = buildModel(options, {
    contrasts: { count: contrasts },
    maps: namesOf(known),
    table,
    details,
    data,
  });
  const { channels, width, quantities } = model;
  const unknowns = [...new Set(channels.map(({ name }) => name))];
  checkDetermined(model, unknowns);
  report.note(`Protocol: ${describeProtocol(model.protocol)}.`);
  for (const name of namesOf(maps).filter((name) => !model.maps.includes(name)))
    report.warn(
      `The model does not use the map ${name}. Unwire it, or name it in quantities: "… = ${name}".`,
    );
  const [amplitudes, ranged] = [true, false].map((kind) =>
    channels.filter(({ amplitude }) => amplitude === kind).map(({ name }) => name),
  );
  const derived = derivedOf(options.model, quantities);
  const names = [...unknowns, ...derived.keys()];
  const unitOf = (name: string) => (derived.get(name) ?? quantities.get(name))?.unit;
  const picked =
    options.pick.trim() || ([...derived.keys(), ...ranged].find(unitOf) ?? ranged[0] ?? amplitudes[0]);
  if (!names.includes(picked))
    throw new Error(`The fit has no unknown ${picked}. Set pick to one of ${names.join(", ")}.`);

  const voxels = product(matrix);
  const places = indicesOf(outer);
  const shown = matrixOf(source.crop(stackImage(new Float32Array(voxels), { matrix, real: true })));
  const values = new Map(unknowns.map((name) => [name, newFloats(2 * places.length * voxels)]));
  const fitted = newFloats(2 * places.length * contrasts * voxels);
  const history: Record<string, number>[] = [];
  const pinned = places.map(() => ({ object: 0, counts: channels.map(() => 0) }));

  function record(index: number, state: Float64Array): void {
    const series = seriesOf(model, state);
    fitted.set(series, index * series.length);
    const sizes = strengths(series, voxels);
    const floor = options.threshold * brightnessOf(sizes);
    pinned[index].object = sizes.filter((size) => size > floor).length;
    channels.forEach(({ name, log, amplitude, low, high }, c) => {
      const out = values.get(name)!.subarray(2 * index * voxels + Number(channels[c - 1]?.name === name));
      const slack = 1e-4 * (high - low);
      pinned[index].counts[c] = 0;
      for (let voxel = 0; voxel < voxels; voxel++) {
        const value = state[voxel * width + c];
        const inside = sizes[voxel] > floor;
        out[2 * voxel] = !inside ? 0 : log ? Math.exp(value) : value;
        if (inside && !amplitude && (value < low + slack || value > high - slack)) pinned[index].counts[c]++;
      }
    });
  }

  const stacked = (floats: Float32Array, real: boolean, axes = outer) =>
    source.crop(stackImage(floats, { matrix, geometry, outer: axes, real }));
  function realMap(name: string): Float32Array {
    const formula = derived.get(name)?.of;
    if (formula)
      return new Float32Array(places.length * voxels).map((_, i) =>
        formula((own) => values.get(own)?.[2 * i] ?? Number(quantities.get(own)?.value)),
      );
    const pairs = values.get(name)!;
    const complex = quantities.get(name)!.amplitude === "complex";
    return new Float32Array(pairs.length / 2).map((_, i) =>
      complex ? Math.hypot(pairs[2 * i], pairs[2 * i + 1]) : pairs[2 * i],
    );
  }
  function mapOf(name: string): Image {
    const unit = unitOf(name);
    if (quantities.get(name)?.amplitude === "complex") return stacked(values.get(name)!.slice(), false);
    return { ...stacked(realMap(name), true), ...(unit && { unit }) };
  }
  function result(): Fit {
    const all = newFloats(names.length * places.length * voxels);
    names.forEach((name, i) => all.set(realMap(name), i * places.length * voxels));
    const label = (name: string, unit = unitOf(name)) => (unit ? `${name} (${unit})` : name);
    const series = stacked(fitted, false, {
      axes: [...outer.axes, axis],
      shape: [...outer.shape, contrasts],
    });
    return {
      map: mapOf(picked),
      amplitude: mapOf(amplitudes[0] ?? picked),
      maps: {
        ...stacked(all, true, {
          axes: [UNKNOWN_AXIS, ...outer.axes],
          shape: [names.length, ...outer.shape],
        }),
        labels: { [UNKNOWN_AXIS]: names.map((name) => label(name)) },
        units: names.map((name) => unitOf(name) ?? ""),
      },
      fitted: {
        ...arrange(series, [axis, ...series.axes.filter((name) => name !== axis)]),
        labels: { [axis]: contrastLabels(model.protocol) },
      },
      convergence: tableOf(history, ["iteration", "residual", ...outer.axes]),
    };
  }

  const perSeries = options.iterations * INNER_STEPS;
  const total = source.series.length * perSeries;
  for (const [index, members] of source.series.entries()) {
    const state = stateOf(model, members.length * voxels, (name) =>
      concatenate(
        members.map((place) => knownValues(name, known[name]!, { matrix, shown, outer }, places[place])),
      ),
    );
    const recordAll = () =>
      members.forEach((place, i) =>
        record(place, state.subarray(i * voxels * width, (i + 1) * voxels * width)),
      );
    const preview = () => {
      recordAll();
      return result();
    };
    const series = source.open(index);
    const work = (options.method === "voxel-wise" ? fitVoxelwise : fitJointly)(
      model,
      series,
      state,
      options,
      source,
      index,
    );
    try {
      let next = work.next();
      for (; !next.done; next = work.next()) {
        const { done = 0, changed, iteration } = next.value ?? {};
        if (iteration) history.push({ ...iteration, ...places[members[0]] });
        yield { done: index * perSeries + done, total, preview: changed ? preview : undefined };
      }
      if (next.value) recordAll();
    } finally {
      work.return(false);
      series.close();
    }
  }
  const object = pinned.reduce((sum, own) => sum + own.object, 0);
  channels.forEach(({ name, log }, c) => {
    const count = pinned.reduce((sum, { counts }) => sum + counts[c], 0);
    if (log && count > PINNED * object)
      report.warn(
        `${name} is at an end of its range in ${plural(count, "voxel")} of ${counted(object)}. ` +
          "Check the protocol and its units, or widen the range.",
      );
  });
  return result();
}
