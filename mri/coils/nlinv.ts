// Nonlinear inversion (Uecker et al., 2008) finds the image ρ and the coils' sensitivities c together:
//
//   F(ρ, ĉ)_j = A Σ_m ρ_m c_mj,   c = Fᴴ w ĉ,   w(k) = (1 + a |k|²)^(-b/2).
//
// The weights w keep the sensitivities smooth. With several sets m it is ENLIVE (Holme et al., 2019).
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { weightsPlan } from "../operators/diagonal.ts";
import { weightedAdjoint } from "../operators/encoding/encoding-plan.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { adjointPlan, composePlans, type LinearMap, type Plan } from "../operators/plan.ts";
import { pipeMenonWeights } from "../sampling/density.ts";
import { conjugateGradient } from "../solvers/cg.ts";
import { coilCount, type Measurement } from "./low-resolution.ts";

/** The settings of nonlinear inversion, as the parameters of the node `nlinv`. */
export interface NlinvOptions {
  /** The number of Gauss-Newton steps. */
  iterations: number;
  sets: number;
  /** The a of the weights. */
  smoothness: number;
  /** The least α. */
  lambda: number;
  /** It stops when a step changes the image by less than this share. */
  tolerance: number;
}

export const DEFAULT_NLINV: NlinvOptions = {
  iterations: 12,
  sets: 1,
  smoothness: 220,
  lambda: 0,
  tolerance: 0,
};

/** The b of the weights. Frequencies whose weight is below the least are left out. */
const SOBOLEV_ORDER = 32;
const LEAST_WEIGHT = 1e-4;
/** The data are scaled to this norm, and α starts at 1 and falls by this factor in each step. */
const DATA_NORM = 100;
const REDUCTION = 2;
/** CG stops at this share of its first residual. */
const INNER_TOLERANCE = 0.1;
const MOST_INNER_STEPS = 100;

/** The frequencies of the sensitivities, (kx, ky, kz) for each, and their weights. */
export interface CoilBand {
  points: Float32Array;
  weights: Float32Array;
}

/** For an image of this `matrix`, of which only the frequencies within `grid` are solved for. */
export function coilBand(matrix: Matrix, smoothness: number, grid = matrix): CoilBand {
  const radius = Math.sqrt((LEAST_WEIGHT ** (-2 / SOBOLEV_ORDER) - 1) / smoothness);
  const reach = perAxis((axis) => Math.min(Math.floor(radius * matrix[axis]), (grid[axis] - 1) >> 1));
  const points: number[] = [];
  const weights: number[] = [];
  for (let z = -reach[2]; z <= reach[2]; z++)
    for (let y = -reach[1]; y <= reach[1]; y++)
      for (let x = -reach[0]; x <= reach[0]; x++) {
        const squared = (x / matrix[0]) ** 2 + (y / matrix[1]) ** 2 + (z / matrix[2]) ** 2;
        if (squared > radius ** 2) continue;
        points.push(x, y, z);
        weights.push((1 + smoothness * squared) ** (-SOBOLEV_ORDER / 2));
      }
  return { points: Float32Array.from(points), weights: Float32Array.from(weights) };
}

/** From the ĉ of `count` sensitivities to their c on a grid. */
export function sensitivityPlan(
  arena: Arena,
  matrix: Matrix,
  { points, weights }: CoilBand,
  count: number,
): Plan {
  const spectra = fourier(arena, { matrix, points }, { coils: count });
  return composePlans(adjointPlan(spectra), weightsPlan(arena, weights, count));
}

/** The unknowns of one image, and what its data were multiplied by. */
export interface NlinvState {
  /** Complex: ρ as (set, voxel), and then ĉ as (set, coil, frequency). */
  unknowns: Float32Array;
  scale: number;
}

export interface NlinvStep {
  iteration: number;
  /** The relative change of the coils' images in this step. */
  residual: number;
}

/** The model on one grid, with its tangent at the point that `linearise` was last given. */
export class NlinvModel {
  readonly length: number;
  /** c, as (set, coil, voxel). */
  readonly sensitivities: Vector;
  readonly images: Vector;
  private readonly expansion: Plan;
  private readonly change: Vector;

  constructor(
    arena: Arena,
    readonly matrix: Matrix,
    band: CoilBand,
    readonly coils: number,
    readonly sets: number,
  ) {
    this.expansion = sensitivityPlan(arena, matrix, band, sets * coils);
    this.images = arena.vector(sets * product(matrix));
    this.sensitivities = arena.vector(this.expansion.range);
    this.change = arena.vector(this.expansion.range);
    this.length = this.images.length + this.expansion.domain;
  }

  imagesOf(x: Vector): Vector {
    return x.part(0, this.images.length);
  }

  coefficientsOf(x: Vector): Vector {
    return x.part(this.images.length, this.expansion.domain);
  }

  /** out_j = Σ_m images_m maps_mj. */
  private seen(images: Vector, maps: Vector, out: Vector, adding: boolean): void {
    const { coils, sets } = this;
    const each = images.split(sets);
    const views = out.split(coils);
    maps
      .split(sets * coils)
      .forEach((map, i) =>
        views[i % coils].multiply(map, each[Math.floor(i / coils)], { adding: adding || i >= coils }),
      );
  }

  /** Writes the coils' images Σ ρ c to `out`. */
  linearise(x: Vector, out: Vector): void {
    this.images.copy(this.imagesOf(x));
    this.expansion.forward(this.coefficientsOf(x), this.sensitivities);
    this.seen(this.images, this.sensitivities, out, false);
  }

  /** out = Σ dρ c + ρ dc. */
  tangent(dx: Vector, out: Vector): void {
    this.expansion.forward(this.coefficientsOf(dx), this.change);
    this.seen(this.imagesOf(dx), this.sensitivities, out, false);
    this.seen(this.images, this.change, out, true);
  }

  tangentAdjoint(coilImages: Vector, out: Vector): void {
    const { coils, sets } = this;
    const views = coilImages.split(coils);
    const images = this.images.split(sets);
    const imageChanges = this.imagesOf(out).split(sets);
    const mapChanges = this.change.split(sets * coils);
    this.sensitivities.split(sets * coils).forEach((map, i) => {
      const set = Math.floor(i / coils);
      imageChanges[set].multiply(map, views[i % coils], { conjugate: true, adding: i % coils > 0 });
      mapChanges[i].multiply(images[set], views[i % coils], { conjugate: true });
    });
    this.expansion.adjoint(this.change, this.coefficientsOf(out));
  }
}

/** Gram and Schmidt's method on the sets' ĉ. Sets that start alike would otherwise stay so. */
function orthogonalise(sets: Vector[]): void {
  sets.forEach((later, m) => {
    for (const earlier of sets.slice(0, m)) {
      const energy = earlier.dot(earlier);
      if (energy === 0) continue;
      withArena((arena) => {
        const turned = arena.vector(earlier.toArray().map((_, i, all) => (i % 2 ? all[i - 1] : -all[i + 1])));
        later.addScaled(-later.dot(earlier) / energy, earlier);
        later.addScaled(-later.dot(turned) / energy, turned);
      });
    }
  });
}

/**
 * The iteratively regularised Gauss-Newton method. Each step solves, by CG,
 *
 *   (Jᴴ J + α) dx = Jᴴ (y - F(x)) + α (x₀ - x).
 *
 * x₀ is zero, or with a `previous` image that one's unknowns times `damping`. It pauses after each step of CG, and
 * reports after each of its own. The model is left linearised at the result.
 */
export function* nlinvSteps(
  arena: Arena,
  model: NlinvModel,
  scan: Measurement,
  options: NlinvOptions,
  previous?: NlinvState & { damping: number },
): Generator<(NlinvStep & { scale: number }) | undefined, NlinvState> {
  const weights = pipeMenonWeights(scan);
  const encoding = fourier(arena, scan, { coils: coilCount(scan), weights });
  const energy = scan.data.reduce(
    (sum, value, i) => sum + weights[(i >> 1) % weights.length] * value ** 2,
    0,
  );
  const scale = previous?.scale ?? DATA_NORM / (Math.sqrt(energy) || 1);
  const gridded = arena.vector(encoding.domain);
  weightedAdjoint(encoding, scan.data, gridded);
  gridded.scale(scale);

  const x = arena.vector(previous?.unknowns ?? model.length);
  const x0 = arena.vector(model.length).assign(previous?.damping ?? 0, x);
  if (!previous) {
    const { values } = model.imagesOf(x);
    for (let i = 0; i < values.length; i += 2) values[i] = 1;
  }
  const dx = arena.vector(model.length);
  const residual = arena.vector(model.length);
  const predicted = arena.vector(encoding.domain);
  const before = arena.vector(encoding.domain);
  const measured = arena.vector(encoding.domain);
  model.linearise(x, predicted);

  for (let iteration = 1; iteration <= options.iterations; iteration++) {
    const alpha = options.lambda + (1 - options.lambda) / REDUCTION ** (iteration - 1);
    before.copy(predicted);
    encoding.weighted.normal(predicted, measured);
    measured.assign(1, gridded, -1, measured);
    model.tangentAdjoint(measured, residual);
    residual.addScaled(alpha, x0).addScaled(-alpha, x);

    const system: LinearMap = (step, out) => {
      model.tangent(step, predicted);
      encoding.weighted.normal(predicted, measured);
      model.tangentAdjoint(measured, out);
      out.addScaled(alpha, step);
    };
    dx.clear();
    const inner = arena.child();
    let count = 0;
    for (const left of conjugateGradient(inner, system, residual, dx)) {
      if (left <= INNER_TOLERANCE || ++count >= MOST_INNER_STEPS) break;
      yield;
    }
    inner.free();

    x.add(dx);
    orthogonalise(model.coefficientsOf(x).split(model.sets));
    model.linearise(x, predicted);
    const change = before.subtract(predicted).norm() / (predicted.norm() || 1);
    yield { iteration, residual: change, scale };
    if (change <= options.tolerance) break;
  }
  return { unknowns: x.toArray(), scale };
}
