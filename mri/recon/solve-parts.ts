// Solves every part of a problem, and puts their images together.
import { describeShape, type NdArray } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import type { Image } from "../data/image.ts";
import type { Report } from "../data/report.ts";
import { fills, itemCount, partOf, valuesIn } from "../data/shape.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Work } from "../data/work.ts";
import { COMPRESSION_LOSS } from "../fourier/lines.ts";
import { checkNotBlack } from "../operators/encoding/empty.ts";
import type { MemoryNeeds } from "../operators/encoding/memory.ts";
import type { Term } from "../penalties/penalty.ts";
import {
  activeTerms,
  axesJoinedBy,
  bound,
  restrictedTerm,
  termHasFunctions,
} from "../penalties/structure.ts";
import { type Norms, type Probe, probe } from "../solvers/scaling.ts";
import {
  createSolver,
  type Iteration,
  type ResumableSolver,
  type SolverSettings,
  type Sum,
} from "../solvers/solver.ts";
import { forSampling } from "./centre-gaps.ts";
import { dispatch } from "./dispatch.ts";
import { type Division, type ForwardModel, inDomain } from "./forward-model.ts";
import { keepWarm, warmPreviews } from "./warm-start.ts";

/** What a solver puts out. */
export interface Reconstruction {
  /** Complex, in the data's own scale. */
  image: Image;
  /** A row for each iteration of each part. */
  convergence: Table;
}

/** The circumstances of a solve. Only `norms` and `slabsFrom` bear on its result. */
export interface RunOptions {
  /** Is told what the solver has chosen or left out. */
  report?: Report;
  /** Previews will be seen, so the solver is kept for warm ones with the next λ. */
  watched?: boolean;
  /** The indices that the user looks at, by axis. That part is solved first. */
  onShow?(): Record<string, number>;
  /** An image of zeros is no error, as for one slice of many. */
  mayBeBlack?: boolean;
  /** Those of the whole, if this is a block of a larger problem. */
  norms?: Norms;
  /** The number of voxels × coils from which a Cartesian volume is solved in slabs, and which a slab then has. */
  slabsFrom?: number;
}

export const BLACK_MEND = "Lower λ, or check that the samples and the coil maps are not all zero.";

export interface PartsProblem {
  model: ForwardModel;
  terms: Term[];
  start?: NdArray;
  settings: SolverSettings;
  /** The operator and the data as they were given. They tell a warm solver's problem. */
  identity: unknown[];
  options?: RunOptions;
}

function memoryNeeds({ algorithm }: SolverSettings): MemoryNeeds {
  return algorithm === "pdhg"
    ? { images: 4, samples: 3, toeplitz: false }
    : { images: 4, samples: 1, toeplitz: true };
}

function checkedStart(model: ForwardModel, given: NdArray): NdArray {
  const start = inDomain(model, given);
  if (!fills(start, model.domain))
    throw new Error(
      `The start has ${describeShape(given)}, but the operator takes ${describeShape(model.domain)}. Give it an image of that shape.`,
    );
  if (!start.data.every(Number.isFinite))
    throw new Error("The start holds NaN or an infinity. Set those to zero first, with a Formula node.");
  return start;
}

/** All but the values of λ and the rule for stopping. */
function identityOf(
  given: unknown[],
  terms: Term[],
  { iterations: _, tolerance: _tolerance, ...settings }: SolverSettings,
): unknown[] {
  const ofTerms = terms.flatMap(({ type, axes, operator, prior, motion, settings: own }) => [
    ...[type, String(axes), operator, prior, motion],
    ...Object.values(own),
  ]);
  return [...given, JSON.stringify(settings), ...ofTerms];
}

/** Each image's share in the scale of a larger problem. */
export function probeParts({ model }: PartsProblem): Probe[] {
  return model.divide([], undefined, true).parts.flatMap((part) => {
    if (part.empty) return [];
    const { plan, close } = part.open();
    try {
      return probe(plan, part.samples());
    } finally {
      close();
    }
  });
}

/** The part that the user looks at. A viewer starts at the middle slice, and at the first index of other axes. */
function partOnShow({ outer, parts }: Division, place: Record<string, number> = {}): number {
  const wanted = (axis: string, size: number) =>
    Math.min(size - 1, place[axis] ?? (axis === "slice" ? size >> 1 : 0));
  return parts.findIndex(({ at }) =>
    outer.axes.every((axis, i) => at[axis] === wanted(axis, outer.shape[i])),
  );
}

/** Pauses after each iteration. */
export function* solveParts({ model, settings, options = {}, ...given }: PartsProblem): Work<Reconstruction> {
  const { watched, norms, report } = options;
  const active = forSampling(
    activeTerms(given.terms),
    settings.normalise ? model.encoding : undefined,
    report,
  );
  const terms = active.map(({ prior, motion, ...term }) =>
    bound(
      { ...term, prior: prior && inDomain(model, prior), motion: motion && inDomain(model, motion) },
      model.domain,
    ),
  );
  const start = given.start && checkedStart(model, given.start);
  const division = model.divide(terms.flatMap(axesJoinedBy), memoryNeeds(settings), options.mayBeBlack);
  const { outer, each, parts, imageOf } = division;
  const onShow = () => partOnShow(division, options.onShow?.());
  const sumOf = (part: number): Sum => ({
    shape: each,
    spacing: model.geometry?.spacing,
    data: parts[part].samples(),
    terms: terms.map((term) => restrictedTerm(term, parts[part].indices)),
    start: start && valuesIn(partOf(start, parts[part].indices), each),
    norms,
  });

  const voxels = itemCount(each);
  const images = newFloats(2 * parts.length * voxels);
  const histories = parts.map((): Iteration[] => []);
  const finished = new Set<number>();
  const counts = () =>
    parts.length === 1
      ? { done: histories[0].length, total: settings.iterations }
      : { done: finished.size, total: parts.length, unit: outer.axes.length === 1 ? outer.axes[0] : "image" };
  function result(): Reconstruction {
    const rows = histories.flatMap((history, part) =>
      history.map((iteration) => ({ ...iteration, ...parts[part].at })),
    );
    return {
      image: imageOf(images),
      convergence: tableOf(rows, Object.keys(rows[0] ?? { iteration: 0, residual: 0, ...parts[0].at })),
    };
  }

  const shown = onShow();
  const identity = (part: number) => identityOf([...given.identity, given.start, part], active, settings);
  let previewed = false;
  for (const warm of watched
    ? warmPreviews(
        identity(shown),
        terms.map(({ lambda }) => lambda),
      )
    : []) {
    // The other parts show what they were, until they are solved again.
    if (!previewed && parts.length > 1) images.set(warm.images);
    previewed = true;
    const preview = () => {
      images.set(warm.solver.image(), 2 * shown * voxels);
      return result();
    };
    yield { ...counts(), preview, warm: true };
  }
  /** Until it is done, a cold start is further from the answer than the solver that gave the previews. */
  const isBehind = (part: number) => previewed && part === shown && !finished.has(part);

  /** The solver that is at work on this thread. Its image is copied out only when somebody looks. */
  let running: { part: number; solver: ResumableSolver } | undefined;
  function refresh(): void {
    if (running && !isBehind(running.part)) images.set(running.solver.image(), 2 * running.part * voxels);
  }
  function noteCompression(kept?: number): void {
    if (kept)
      report?.note(
        `At each position along the readout, the ${model.coils} coils are compressed to as few as hold all but ` +
          `${COMPRESSION_LOSS} of their sensitivity. The operator changes by no more than that.`,
      );
  }
  function* solveHere(part: number): Generator<void, void> {
    const memory = parts[part].open();
    let worthKeeping: ResumableSolver | undefined;
    try {
      const solver = createSolver(memory.arena, memory.plan, sumOf(part), settings);
      running = { part, solver };
      for (const iteration of solver.steps) {
        histories[part].push(iteration);
        worthKeeping = isBehind(part) ? undefined : solver;
        yield;
        worthKeeping = undefined;
      }
      finished.add(part);
      refresh();
      worthKeeping = solver;
      noteCompression(memory.plan.keptCoils?.());
    } finally {
      running = undefined;
      if (watched && worthKeeping && part === onShow())
        keepWarm({ identity: identity(part), solver: worthKeeping, memory, images });
      else memory.close();
    }
  }

  const portable = !(previewed && parts.length === 1) && !terms.some(termHasFunctions);
  const operators = parts.flatMap((part) => part.portable ?? []);
  const taskOf = (part: number) => ({
    operator: operators[part](),
    sum: sumOf(part),
    settings,
    previews: Boolean(watched),
  });
  const pauses = dispatch(
    [...parts.keys()].filter((part) => !parts[part].empty),
    {
      voxels,
      work: voxels * Math.max(model.coils, 4) * settings.iterations,
      taskOf: portable && operators.length === parts.length ? taskOf : undefined,
      solveHere,
      onShow,
      onProgress(part, { iteration, image, error, done, keptCoils }) {
        if (error) throw new Error(error);
        if (iteration) histories[part].push(iteration);
        if (done) finished.add(part);
        noteCompression(keptCoils);
        if (image && !isBehind(part)) images.set(image, 2 * part * voxels);
      },
      onLost(part) {
        histories[part] = [];
      },
    },
  );
  const preview = () => {
    refresh();
    return result();
  };
  const hasNews = () => histories.some((history, part) => history.length > 0 && !isBehind(part));
  for (const until of pauses) yield { ...counts(), until, preview: hasNews() ? preview : undefined };

  const solved = result();
  if (!options.mayBeBlack) checkNotBlack(solved.image, BLACK_MEND);
  return solved;
}
