// Rigid and affine registration by Gauss-Newton steps, from coarse to fine. Lucas and Kanade (1981).
import { Interpolator } from "../../analysis/images/interpolate.ts";
import { eachVoxel } from "../../analysis/images/volumes.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import { extent } from "../../data/statistics.ts";
import {
  type Affine,
  chained,
  IDENTITY,
  inverted,
  linearFrom,
  mapInto,
  mapped,
  rotation,
} from "../../linalg/affine.ts";
import { solveReal } from "../../linalg/cholesky.ts";
import { type Contrast, predicted, unexplained } from "./intensities.ts";
import { finestSpacing, type Level } from "./pyramid.ts";

export type Freedom = "translation" | "rigid" | "affine";

export interface AffineOptions {
  freedom: Freedom;
  contrast: Contrast;
}

/** A level with more voxels than this is sampled. */
const MAX_POINTS = 100_000;
const MAX_STEPS = 40;
/** The fit ends when a step moves no voxel by more than this share of a voxel. */
const SMALLEST_STEP = 2e-3;
/** Near the border, smoothing has mixed in mirrored values. Voxels count in full from this many voxels inside. */
const MARGIN = 3;
/** The turns that are tried as starting points. */
const TRIAL_ANGLE = Math.PI / 6;

/** One unknown of a step: a shift along `axis`, a turn about it, or the entry of the matrix in that row and `column`. */
interface Unknown {
  kind: "shift" | "turn" | "entry";
  axis: number;
  column: number;
}

function unknownsOf(matrix: Matrix, freedom: Freedom): Unknown[] {
  const long = [0, 1, 2].filter((axis) => matrix[axis] > 1);
  const pivots = [0, 1, 2].filter((axis) => long.includes((axis + 1) % 3) && long.includes((axis + 2) % 3));
  const shifts = long.map((axis): Unknown => ({ kind: "shift", axis, column: 0 }));
  const turns = pivots.map((axis): Unknown => ({ kind: "turn", axis, column: 0 }));
  const entries = long.flatMap((axis) => long.map((column): Unknown => ({ kind: "entry", axis, column })));
  return [...shifts, ...{ translation: [], rigid: turns, affine: entries }[freedom]];
}

function stepOf(unknowns: Unknown[], values: number[]): Affine {
  const value = (kind: Unknown["kind"], axis: number, column = 0) =>
    values[
      unknowns.findIndex(
        (unknown) => unknown.kind === kind && unknown.axis === axis && unknown.column === column,
      )
    ] ?? 0;
  const turn = rotation(perAxis((axis) => value("turn", axis)));
  return {
    linear: linearFrom((row, column) => turn[row][column] + value("entry", row, column)),
    shift: perAxis((axis) => value("shift", axis)),
  };
}

/** 1 well inside a grid, falling to 0 at its border. */
function insideness(matrix: Matrix, position: ArrayLike<number>): number {
  let weight = 1;
  for (let axis = 0; axis < 3; axis++) {
    const depth = Math.min(position[axis], matrix[axis] - 1 - position[axis]) + 0.5;
    if (matrix[axis] > 1) weight *= Math.max(0, Math.min(1, depth / Math.min(MARGIN, matrix[axis] / 8)));
  }
  return weight;
}

/** The voxels of the fixed image that are compared: where they lie, their values and their weights. */
function pointsOf({ values, matrix, toLengths }: Level, mask?: Float32Array) {
  const [nx, ny] = matrix;
  const candidates = new Int32Array(values.length).map((_, at) => at).filter((at) => !mask || mask[at] > 0);
  const count = Math.min(candidates.length, MAX_POINTS);
  // Steps of the golden ratio do not fall in with an image's rows.
  const spread = (_: number, i: number) =>
    candidates[Math.floor(((i * 0.6180339887498949) % 1) * candidates.length)];
  const chosen = count < candidates.length ? new Int32Array(count).map(spread).sort() : candidates;
  const places = new Float32Array(3 * count);
  const weights = new Float32Array(count);
  chosen.forEach((at, i) => {
    const index = [at % nx, Math.floor(at / nx) % ny, Math.floor(at / (nx * ny))];
    places.set(mapped(toLengths, index), 3 * i);
    weights[i] = insideness(matrix, index) * (mask?.[at] ?? 1);
  });
  return { places, weights, values: Float32Array.from(chosen, (at) => values[at]) };
}

/** Gives a function that improves a map on one level, and says what share of the variance is then unexplained. */
function fitterOf(fixed: Level, moving: Level, mask: Float32Array | undefined, contrast: Contrast) {
  const points = pointsOf(fixed, mask);
  const { places } = points;
  const source = new Interpolator(moving.values, moving.matrix, "cubic");
  const [, reach] = extent(places.map(Math.abs));
  const warped = new Float32Array(points.values.length);
  const weights = new Float32Array(warped.length);
  const gradients = new Float32Array(places.length);

  /** The moving image at the mapped points, and its gradient with respect to the points. */
  function sample(map: Affine): void {
    const toIndices = chained(inverted(moving.toLengths), map);
    const [a, b, c] = toIndices.linear;
    const position = new Float64Array(3);
    const { gradient } = source;
    for (let i = 0; i < warped.length; i++) {
      mapInto(position, toIndices, places[3 * i], places[3 * i + 1], places[3 * i + 2]);
      weights[i] = points.weights[i] * insideness(moving.matrix, position);
      if (weights[i] === 0) continue;
      warped[i] = source.at(position[0], position[1], position[2]);
      for (let j = 0; j < 3; j++)
        gradients[3 * i + j] = gradient[0] * a[j] + gradient[1] * b[j] + gradient[2] * c[j];
    }
  }

  /** Solves the normal equations JᵀW J δ = JᵀW (target - warped). Turns and entries count by how far they move the border. */
  function gaussNewtonStep(unknowns: Unknown[], target: Float32Array): number[] {
    const n = unknowns.length;
    const normal = new Float64Array(n * n);
    const right = new Float64Array(n);
    const row = new Float64Array(n);
    for (let i = 0, at = 0; i < warped.length; i++, at += 3) {
      if (weights[i] === 0) continue;
      for (let j = 0; j < n; j++) {
        const { kind, axis, column } = unknowns[j];
        const from = at + ((axis + 1) % 3);
        const to = at + ((axis + 2) % 3);
        if (kind === "shift") row[j] = gradients[at + axis];
        else if (kind === "turn")
          row[j] = (gradients[to] * places[from] - gradients[from] * places[to]) / reach;
        else row[j] = (gradients[at + axis] * places[at + column]) / reach;
        right[j] += weights[i] * row[j] * (target[i] - warped[i]);
        for (let k = 0; k <= j; k++) normal[j * n + k] += weights[i] * row[j] * row[k];
      }
    }
    for (let j = 0; j < n; j++) for (let k = 0; k < j; k++) normal[k * n + j] = normal[j * n + k];
    return solveReal([...normal], [...right], 1e-5);
  }

  return (start: Affine, freedom: Freedom): { map: Affine; misfit: number } => {
    const unknowns = unknownsOf(fixed.matrix, freedom);
    let map = start;
    let misfit = 1;
    for (let step = 0; step < MAX_STEPS; step++) {
      sample(map);
      // A map that leaves little of the images overlapping could fit that little by chance.
      const total = (values: Float32Array) => values.reduce((sum, value) => sum + value, 0);
      if (!(total(weights) > 0.2 * total(points.weights))) return { map: start, misfit: 1 };
      const target = predicted(points.values, warped, weights, contrast);
      misfit = unexplained(warped, target, weights);
      const lengths = gaussNewtonStep(unknowns, target);
      if (!lengths.every(Number.isFinite)) break;
      map = chained(
        map,
        stepOf(
          unknowns,
          lengths.map((length, j) => (unknowns[j].kind === "shift" ? length : length / reach)),
        ),
      );
      if (Math.hypot(...lengths) < SMALLEST_STEP * finestSpacing(fixed)) break;
    }
    return { map, misfit };
  };
}

function centreOfMass({ values, matrix, toLengths }: Level): Matrix {
  const [low] = extent(values);
  const sums = [0, 0, 0];
  let total = 0;
  eachVoxel(matrix, (at, ...place) => {
    total += values[at] - low;
    place.forEach((index, axis) => (sums[axis] += index * (values[at] - low)));
  });
  return mapped(
    toLengths,
    sums.map((sum) => sum / (total || 1)),
  );
}

/** Maps that bring the centres of mass together, unturned and turned either way about each axis. */
function trialStarts(fixed: Level, moving: Level, freedom: Freedom): Affine[] {
  const from = { ...IDENTITY, shift: centreOfMass(fixed) };
  const shift = centreOfMass(moving);
  const pivots = unknownsOf(fixed.matrix, freedom).filter(({ kind }) => kind === "turn");
  const turns = pivots.flatMap(({ axis }) =>
    [-1, 1].map((sign) => perAxis((i) => (i === axis ? sign * TRIAL_ANGLE : 0))),
  );
  return [[0, 0, 0], ...turns].map((angles) => chained({ linear: rotation(angles), shift }, inverted(from)));
}

/**
 * The map T of lengths with moving(T p) ≈ fixed(p). The pyramids are of the same grid. `mask` weights the fixed
 * image's voxels.
 */
export function fitAffine(
  fixed: Level[],
  moving: Level[],
  mask: Level[] | undefined,
  { freedom, contrast }: AffineOptions,
): Affine {
  let map = IDENTITY;
  fixed.forEach((level, i) => {
    const improve = fitterOf(level, moving[i], mask?.[i].values, contrast);
    if (i === 0) {
      const first = freedom === "affine" ? "rigid" : freedom;
      const fits = [IDENTITY, ...(mask ? [] : trialStarts(level, moving[0], first))].map((start) =>
        improve(start, first),
      );
      // An object that looks alike from several sides stays unturned unless another start is clearly better.
      map = fits.reduce((best, fit) => (fit.misfit < 0.8 * best.misfit - 1e-3 ? fit : best)).map;
    }
    map = improve(map, freedom).map;
  });
  return map;
}
