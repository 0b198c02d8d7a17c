// Random paths whose samples follow a density, in a plane or a volume.
import type { Image } from "../data/image.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { type Random, seeded } from "../data/random.ts";
import { type Designer, falloff } from "./design.ts";
import { densityOn } from "./sampling-density.ts";

const USUAL_SHOTS = 16;
const MAX_STEPS = 2 ** 22;

const dimensionsOf = (matrix: Matrix) => (matrix[2] > 1 ? 3 : 2);

function scaledTo(length: number, vector: number[]): number[] {
  const factor = length / Math.hypot(...vector);
  return vector.map((value) => value * factor);
}

/** Draws points of the ball, by inverting the distribution of their radius. */
function drawing(dimensions: number, decay: number, { uniform, normal }: Random): () => number[] {
  const bins = 1024;
  let total = 0;
  const cumulative = Array.from({ length: bins }, (_, bin) => {
    const radius = (bin + 0.5) / bins;
    return (total += radius ** (dimensions - 1) * falloff(radius, decay));
  });
  return () => {
    const wanted = uniform() * total;
    const radius = (cumulative.findIndex((sum) => sum >= wanted) + uniform()) / bins;
    return scaledTo(radius / 2, Array.from({ length: dimensions }, normal));
  };
}

/** A wired density to some power: its value at a point, which is zero outside the matrix, and a way to draw points from it. */
function wired(target: Image, matrix: Matrix, power: number, { uniform }: Random) {
  const values = densityOn(target, matrix, matrix).map((value) => value ** power);
  let total = 0;
  const cumulative = values.map((value) => (total += value));
  const sizes = matrix.slice(0, dimensionsOf(matrix));
  return {
    density(k: number[]): number {
      const cells = sizes.map((size, axis) => Math.round(k[axis] * size) + (size >> 1));
      if (cells.some((cell, axis) => cell < 0 || cell >= sizes[axis] || Math.abs(k[axis]) > 0.5)) return 0;
      return values[cells.reduceRight((sum, cell, axis) => sum * sizes[axis] + cell, 0)];
    },
    draw(): number[] {
      const wanted = uniform() * total;
      let cell = 0;
      for (let step = 2 ** Math.floor(Math.log2(values.length)); step >= 1; step /= 2)
        if (cumulative[cell + step - 1] < wanted) cell += step;
      return sizes.map((size, axis) => {
        const index = Math.floor(cell / product(sizes.slice(0, axis))) % size;
        return Math.max(-0.5, (index - (size >> 1) + uniform() - 0.5) / size);
      });
    },
  };
}

/** The point a fraction of the way from corner ⌊position⌋ to the next. */
function between(corners: number[][], position: number): number[] {
  const i = Math.min(Math.floor(position), corners.length - 2);
  return corners[i].map((k, axis) => k + (position - i) * (corners[i + 1][axis] - k));
}

function checkSteps(steps: number): void {
  if (steps > MAX_STEPS)
    throw new Error(`A random path of ${steps} steps is too long. Take fewer shots, or undersample more.`);
}

/** A Metropolis walk with momentum, in steps of one cell. It turns back where a step is refused, which keeps the density. */
export const randomWalk: Designer = (matrix, { shots, undersampling, decay, seed, target }) => {
  const random = seeded(seed);
  const dimensions = dimensionsOf(matrix);
  const readouts = shots || USUAL_SHOTS;
  const given = target && wired(target, matrix, 1, random);
  const draw = given?.draw ?? drawing(dimensions, decay, random);
  const stride = 1 / Math.max(...matrix);
  const steps = Math.ceil(product(matrix) / (undersampling * readouts));
  checkSteps(steps * readouts);
  const density =
    given?.density ?? ((k: number[]) => (Math.hypot(...k) > 0.5 ? 0 : falloff(2 * Math.hypot(...k), decay)));
  const walks = Array.from({ length: readouts }, () => {
    let here = draw();
    let heading = scaledTo(stride, given ? here.map(random.normal) : draw());
    return Array.from({ length: steps + 1 }, () => {
      heading = scaledTo(
        stride,
        heading.map((step) => step + 0.3 * stride * random.normal()),
      );
      const next = here.map((k, axis) => k + heading[axis]);
      if (random.uniform() * density(here) < density(next)) here = next;
      else heading = heading.map((step) => -step);
      return here;
    });
  });
  return { readouts, samples: 2 * steps, at: (shot, time) => between(walks[shot], time * steps) };
};

const distance = (a: number[], b: number[]) =>
  Math.sqrt((a[0] - b[0]) ** 2 + (a[1] - b[1]) ** 2 + (a.length > 2 ? (a[2] - b[2]) ** 2 : 0));

/** A short open path from the first city: nearest neighbours, then 2-opt until no reversal shortens it. */
export function shortPath(cities: number[][]): number[][] {
  const path = [...cities];
  const leg = (i: number, j: number) => (j < path.length ? distance(path[i], path[j]) : 0);
  for (let i = 1; i < path.length; i++) {
    for (let j = i + 1; j < path.length; j++)
      if (leg(i - 1, j) < leg(i - 1, i)) [path[i], path[j]] = [path[j], path[i]];
  }
  for (let shortened = true; shortened;) {
    shortened = false;
    for (let i = 1; i < path.length; i++) {
      for (let j = i + 1; j < path.length; j++) {
        if (leg(i - 1, j) + leg(i, j + 1) > leg(i - 1, i) + leg(j, j + 1) - 1e-12) continue;
        path.splice(i, j - i + 1, ...path.slice(i, j + 1).reverse());
        shortened = true;
      }
    }
  }
  return path;
}

/**
 * Each shot tours one sector from the centre, at constant speed. A short tour through cities of density p has
 * the density p^((d-1)/d), so they are drawn with the inverse power.
 */
export const travellingSalesman: Designer = (matrix, { shots, cities, decay, seed, target }) => {
  const dimensions = dimensionsOf(matrix);
  const readouts = shots || USUAL_SHOTS;
  checkSteps(cities * readouts);
  const power = dimensions / (dimensions - 1);
  const draw = target
    ? wired(target, matrix, power, seeded(seed)).draw
    : drawing(dimensions, decay * power, seeded(seed));
  const all = Array.from({ length: readouts * cities }, draw).sort(
    (a, b) => Math.atan2(a[1], a[0]) - Math.atan2(b[1], b[0]),
  );
  const tours = Array.from({ length: readouts }, (_, shot) => {
    const path = shortPath([Array(dimensions).fill(0), ...all.slice(shot * cities, (shot + 1) * cities)]);
    let length = 0;
    return { path, reached: path.map((city, i) => (length += i && distance(path[i - 1], city))), length };
  });
  return {
    readouts,
    at(shot, time) {
      const { path, reached, length } = tours[shot];
      const next = reached.findIndex((far, i) => i > 0 && far >= time * length);
      return between(path, next - (reached[next] - time * length) / (reached[next] - reached[next - 1]));
    },
  };
};
