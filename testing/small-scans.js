// Small scans for the solvers' tests, made with the library's own forward model.
import { randomValues } from "../mri/data/random.ts";
import { regularLayout } from "../mri/data/kspace.ts";
import * as mri from "../mri/index.ts";
import { imageWith } from "./given.js";

export const SIZE = 32;
export const MATRIX = [SIZE, SIZE, 1];
export const SPACE = { y: SIZE, x: SIZE };

export const complexImage = (real) => imageWith(SPACE, mri.toComplex({ complex: false, data: real }));
export const object = complexImage(mri.phantom("ramps", MATRIX));
export const mapsOf = (coils) => imageWith({ coil: coils, ...SPACE }, mri.birdcage(coils, MATRIX));

/** Radial spokes for each index of the `counters`, such as `{ echo: 3 }`. Each image gets other angles. */
export function spokes(count, counters = {}) {
  const images = Object.values(counters).reduce((a, b) => a * b, 1);
  const points = Float32Array.from({ length: 3 * images * count * 2 * SIZE }, (_, i) => {
    const sample = Math.floor(i / 3);
    const angle = 1.9416 * Math.floor(sample / (2 * SIZE));
    return (((sample % (2 * SIZE)) - SIZE) / 2) * [Math.cos(angle), Math.sin(angle), 0][i % 3];
  });
  const layout = regularLayout(2 * SIZE, [...Object.entries(counters), ["line", count]]);
  return { kind: "trajectory", matrix: MATRIX, points, ...layout };
}

/** A x with uniform noise of this width. */
export function measured(operator, image, noise = 0) {
  const scan = mri.apply(operator, image);
  const added = randomValues(scan.readouts.data.length, 9);
  const data = scan.readouts.data.map((value, i) => value + noise * added[i]);
  return { ...scan, readouts: { ...scan.readouts, data } };
}

/** Complex images of one shape, along a new first axis. */
export const stacked = (axis, images) => ({
  ...images[0],
  axes: [axis, ...images[0].axes],
  shape: [images.length, ...images[0].shape],
  data: Float32Array.from(images.flatMap(({ data }) => [...data])),
});

export const times = (factor, image) => ({ ...image, data: image.data.map((value) => factor * value) });
