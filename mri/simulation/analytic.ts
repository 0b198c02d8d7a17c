// The k-space of ellipses and ellipsoids in closed form: no voxels, and nothing shared with the NUFFT.
import { matrixOf } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import type { Image } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { extent } from "../data/statistics.ts";
import type { Sampling } from "../fourier/grid-plan.ts";
import type { Progress } from "../data/work.ts";
import { BALL_STEPS, ballTable } from "./ball.ts";
import { type Ellipsoid, phantom, PHANTOM_NAMES, PHANTOMS } from "./phantom.ts";
import { coilSeries, mixTerms } from "./series-coils.ts";

const SAMPLES_A_STEP = 16384;

/** The shapes that an image was drawn from. Going by its values means that an edited phantom is never mistaken. */
export function shapesOf(image: Image): Ellipsoid[] {
  const drawn = (values: Float32Array) =>
    values.length === image.data.length && values.every((value, i) => value === image.data[i]);
  const name = PHANTOM_NAMES.find((candidate) => drawn(phantom(candidate, matrixOf(image))));
  if (name) return PHANTOMS[name];
  throw new Error(
    `Only the phantoms made of ellipses (${PHANTOM_NAMES.join(", ")}) have a k-space in closed form. ` +
      "Wire one in unchanged, or set model to voxels.",
  );
}

/** Adds one shape's transform at k - shift to the term of each shift. */
export function shapeAdder(
  shape: Ellipsoid,
  shifts: number[][],
  table: Float64Array,
  flat: boolean,
  scale: number,
) {
  const { value, centre, radii, degrees, slope } = shape;
  const cos = Math.cos((degrees * Math.PI) / 180);
  const sin = Math.sin((degrees * Math.PI) / 180);
  // A flat image is the cut at z = 0.
  const cut = flat ? Math.sqrt(Math.max(0, 1 - (centre[2] / radii[2]) ** 2)) : 1;
  const a = radii[0] * cut;
  const b = radii[1] * cut;
  const c = flat ? 0 : radii[2];
  const size = scale * a * b * (flat ? 1 : c);
  const rampU = a * (slope[0] * cos + slope[1] * sin);
  const rampV = b * (slope[1] * cos - slope[0] * sin);
  // In the frame in which the shape is the unit ball, then the phase of its centre. The shapes' y points up.
  const framed = (kx: number, ky: number, kz: number) => [
    Math.PI * a * (kx * cos - ky * sin),
    Math.PI * b * (-ky * cos - kx * sin),
    Math.PI * c * kz,
    -Math.PI * (kx * centre[0] - ky * centre[1] + (flat ? 0 : kz * centre[2])),
  ];
  const moved = Float64Array.from(
    shifts.flatMap(([x, y, z]) => {
      const [u, v, w, phase] = framed(-x, -y, -z);
      return [u, v, w, size * Math.cos(phase), size * Math.sin(phase)];
    }),
  );
  return (kx: number, ky: number, kz: number, terms: Float64Array) => {
    const own = framed(kx, ky, kz);
    const turnRe = Math.cos(own[3]);
    const turnIm = Math.sin(own[3]);
    for (let t = 0, m = 0; t < terms.length; t += 2, m += 5) {
      const u = own[0] + moved[m];
      const v = own[1] + moved[m + 1];
      const w = own[2] + moved[m + 2];
      const place = Math.sqrt(u * u + v * v + w * w) * BALL_STEPS;
      const at = 2 * Math.floor(place);
      const part = place - at / 2;
      const re = value * (table[at] + part * (table[at + 2] - table[at]));
      const im = -(rampU * u + rampV * v) * (table[at + 1] + part * (table[at + 3] - table[at + 1]));
      const phaseRe = turnRe * moved[m + 3] - turnIm * moved[m + 4];
      const phaseIm = turnRe * moved[m + 4] + turnIm * moved[m + 3];
      terms[t] += re * phaseRe - im * phaseIm;
      terms[t + 1] += re * phaseIm + im * phaseRe;
    }
  };
}

/** Samples (coil, sample) of the shapes as seen by `seriesMaps`, at the scale of the unitary transform. */
export function* analyticSamples(
  shapes: readonly Ellipsoid[],
  { matrix, points }: Sampling,
  coils: number,
): Generator<Progress<never>, Float32Array> {
  const series = coilSeries(coils, matrix);
  const dimensions = matrix[2] > 1 ? 3 : 2;
  const total = points.length / 3;
  const furthest = Math.sqrt(dimensions) * (Math.max(...extent(points).map(Math.abs)) + 1);
  const table = ballTable(dimensions, Math.PI * furthest * Math.max(...shapes.flatMap(({ radii }) => radii)));
  const scale = Math.sqrt(product(matrix)) / 2 ** dimensions;
  const adders = shapes.map((shape) => shapeAdder(shape, series.shifts, table, dimensions === 2, scale));
  const data = newFloats(2 * coils * total);
  const terms = new Float64Array(2 * series.shifts.length);
  const fill = (from: number) => {
    for (let i = from; i < Math.min(total, from + SAMPLES_A_STEP); i++) {
      terms.fill(0);
      for (const add of adders) add(points[3 * i], points[3 * i + 1], points[3 * i + 2], terms);
      mixTerms(series, terms, data, i);
    }
  };
  for (let done = 0; done < total; done += SAMPLES_A_STEP) {
    yield { done, total };
    fill(done);
  }
  return data;
}
