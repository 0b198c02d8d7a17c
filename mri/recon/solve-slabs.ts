// Solves a large Cartesian volume slab by slab, and anything else part by part.
import type { Image } from "../data/image.ts";
import { newFloats } from "../data/floats.ts";
import { itemCount, shapeFrom } from "../data/shape.ts";
import { spreadIndices } from "../data/statistics.ts";
import { rowsOf, tableOf } from "../data/table.ts";
import type { Progress, Work } from "../data/work.ts";
import { checkNotBlack } from "../operators/encoding/empty.ts";
import { imageOfParts } from "../operators/encoding/parts.ts";
import { dropPlans } from "../operators/encoding/plan-cache.ts";
import type { Term } from "../penalties/penalty.ts";
import { activeTerms } from "../penalties/structure.ts";
import { type Norms, pooledNorms, tightnessOf } from "../solvers/scaling.ts";
import { forwardModel } from "./forward-model.ts";
import { type Hybrid, hybridOf, pasteSlab, problemOfSlab, type Slab, type SlabProblem } from "./slabs.ts";
import { BLACK_MEND, type PartsProblem, probeParts, type Reconstruction, solveParts } from "./solve-parts.ts";

/** Voxels × coils above which a volume is divided. CG's iterates depend on the division, so it stays whole for longer. */
const LARGE = 2 ** 25;
const LARGE_FOR_CG = 2 ** 27;
/** Voxels × coils of one slab, if its least width allows. */
const SLAB_SIZE = 5 * 2 ** 21;
/** Positions on each side of a slab that are solved with it and then left out. */
const OVERLAP = 4;
/** Widths are multiples of this, so that wavelets halve them evenly. */
const WIDTH_STEP = 8;
/** Positions that are solved for a preview of the plane on show, and positions that the image's scale is taken from. */
const PREVIEW_WIDTH = 8;
const PROBED_POSITIONS = 16;

/** Whether a penalty joins only voxels that lie near each other, and fits an image of any width. */
const isLocal = ({ type, operator, prior, motion, settings }: Term): boolean =>
  ["wavelet", "tv", "tgv", "l1", "l2", "constraint"].includes(type) &&
  !operator &&
  !prior &&
  !motion &&
  !(settings as { linkFields?: unknown }).linkFields;

/** What is kept of a volume while a user tunes its reconstruction. */
interface Prepared {
  /** The operator, the data and how they are weighted. */
  identity: unknown[];
  hybrid: Hybrid;
  norms?: Norms;
  /** The best image so far of each position. */
  shown?: Float32Array;
  preview?: { slab: Slab; problem: SlabProblem };
}

let lastWatched: Prepared | undefined;

function prepare({ model, terms, start, settings, identity, options }: PartsProblem): Prepared | undefined {
  const large =
    itemCount(model.domain) * model.coils >=
    (options?.slabsFrom ?? (settings.algorithm === "cg" ? LARGE_FOR_CG : LARGE));
  if (!large || !model.plain || start || settings.objective || !activeTerms(terms).every(isLocal))
    return undefined;
  const own = [
    ...identity,
    settings.algorithm,
    settings.weighted,
    settings.normalise,
    activeTerms(terms).length > 0,
  ];
  if (own.every((item, i) => item === lastWatched?.identity[i])) return lastWatched;
  const hybrid = hybridOf(model.plain.encoding, model.plain.scan);
  const prepared = hybrid && hybrid.positions >= 4 * WIDTH_STEP ? { identity: own, hybrid } : undefined;
  if (options?.watched) lastWatched = prepared;
  return prepared;
}

const slabAround = (middle: number, count: number, positions: number): Slab => ({
  first: Math.max(0, Math.min(positions - count, Math.round(middle - count / 2))),
  count,
  step: 1,
});

/** Each slab with the positions that it gives to the result. */
function divide({ positions, coils, lines }: Hybrid, size: number): { slab: Slab; own: number[] }[] {
  const perPosition = (coils * lines.matrix[0] * lines.matrix[1] * lines.matrix[2]) / positions;
  const widest = WIDTH_STEP * Math.max(3, Math.floor(size / perPosition / WIDTH_STEP));
  const count = Math.ceil(positions / (widest - 2 * OVERLAP));
  const edge = (index: number) => Math.round((index * positions) / count);
  const width = WIDTH_STEP * Math.ceil((positions / count + 2 * OVERLAP) / WIDTH_STEP);
  return Array.from({ length: count }, (_, i) => ({
    slab: slabAround((edge(i) + edge(i + 1)) / 2, Math.min(width, positions), positions),
    own: [edge(i), edge(i + 1)],
  }));
}

const modelOf = ({ operator, data }: SlabProblem) => forwardModel(operator, data);

/** All slabs share the scale of the whole image, so that λ means the same in each. */
function normsOf(hybrid: Hybrid, whole: PartsProblem): Norms {
  const step = Math.floor(hybrid.positions / PROBED_POSITIONS);
  const [first] = spreadIndices(hybrid.positions - step * (PROBED_POSITIONS - 1), 1);
  const problem = problemOfSlab(hybrid, { first, count: PROBED_POSITIONS, step });
  const model = modelOf(problem);
  const norms = pooledNorms(probeParts({ ...whole, model }));
  const { plan, close } = model.divide([], undefined, true).parts[0].open();
  try {
    return { ...norms, tightness: whole.settings.weighted ? tightnessOf(plan) : undefined };
  } finally {
    close();
    dropPlans(problem.operator);
  }
}

/** Runs work, and lets `map` say what each of its pauses reports. */
function* reported<T>(work: Work<T>, map: (progress: Progress<T>) => Progress<T>): Work<T> {
  try {
    for (;;) {
      const next = work.next();
      if (next.done) return next.value;
      yield map(next.value);
    }
  } finally {
    work.return(undefined as T);
  }
}

function* solveSlabs(prepared: Prepared, whole: PartsProblem): Work<Reconstruction> {
  const { hybrid } = prepared;
  const { model, options = {} } = whole;
  const { axis, positions } = hybrid;
  const norms = (prepared.norms ??= normsOf(hybrid, whole));
  const floats = 2 * itemCount(model.domain);
  const imageOf = (data: Float32Array): Image => ({
    ...imageOfParts(hybrid.encoding, shapeFrom({}), model.domain, data),
    slabAxis: axis,
  });
  const onShow = () => Math.min(positions - 1, options.onShow?.()[axis] ?? positions >> 1);
  const slabs = divide(hybrid, options.slabsFrom ?? SLAB_SIZE);
  const counts = { done: 0, total: slabs.length, unit: "slab" };
  const rows: Record<string, number | string>[] = [];
  const solve = (problem: SlabProblem, watched?: boolean) =>
    solveParts({
      ...whole,
      model: modelOf(problem),
      settings: { ...whole.settings, quick: true },
      identity: [problem.operator],
      options: { report: options.report, watched, norms, mayBeBlack: true },
    });

  const shown = options.watched ? (prepared.shown ??= newFloats(floats)) : undefined;
  if (shown) {
    const slab = slabAround(onShow(), PREVIEW_WIDTH, positions);
    if (prepared.preview?.slab.first !== slab.first)
      prepared.preview = { slab, problem: problemOfSlab(hybrid, slab) };
    const show = ({ image, convergence }: Reconstruction) => {
      pasteSlab(hybrid, shown, slab, image, [slab.first, slab.first + slab.count]);
      return { image: imageOf(shown), convergence };
    };
    yield* reported(solve(prepared.preview.problem, true), ({ until, preview, warm }) => ({
      ...counts,
      until,
      warm,
      preview: preview && (() => show(preview())),
    }));
  }

  const volume = newFloats(floats);
  const result = (data: Float32Array) => ({
    image: imageOf(data),
    convergence: tableOf(rows, Object.keys(rows[0] ?? { iteration: 0, residual: 0, slab: 0 })),
  });
  const forMaps = newFloats((hybrid.encoding.maps.data.length / positions) * slabs[0].slab.count);
  const histories = slabs.map(() => rows.slice());
  for (const left = new Set(slabs.keys()); left.size > 0; counts.done++) {
    const distance = (index: number) => Math.abs((slabs[index].own[0] + slabs[index].own[1]) / 2 - onShow());
    const [index] = [...left].sort((a, b) => distance(a) - distance(b));
    left.delete(index);
    const { slab, own } = slabs[index];
    const problem = problemOfSlab(hybrid, slab, forMaps);
    try {
      const preview = shown && counts.done > 0 ? () => result(shown) : undefined;
      const solved = yield* reported(solve(problem), ({ until, done }) => ({
        ...counts,
        until,
        preview: done === 1 ? preview : undefined,
      }));
      for (const target of shown ? [volume, shown] : [volume])
        pasteSlab(hybrid, target, slab, solved.image, own);
      histories[index] = rowsOf(solved.convergence).map((row) => ({ ...row, slab: index }));
      rows.splice(0, rows.length, ...histories.flat());
    } finally {
      dropPlans(problem.operator);
    }
  }
  options.report?.note(
    `The volume is solved in ${slabs.length} slabs along its readout, ${axis}, which overlap.`,
  );
  const solved = result(volume);
  if (!options.mayBeBlack) checkNotBlack(solved.image, BLACK_MEND);
  return solved;
}

/** Pauses after each iteration. */
export function solveDivided(problem: PartsProblem): Work<Reconstruction> {
  const prepared = prepare(problem);
  return prepared ? solveSlabs(prepared, problem) : solveParts(problem);
}
