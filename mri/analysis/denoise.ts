import { arrange, matrixOf, SPATIAL_AXES, toComplex } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Image, isSpatial } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { extent, magnitudes, quantile } from "../data/statistics.ts";
import type { Work } from "../data/work.ts";
import { denoised } from "../penalties/denoiser.ts";

/** A denoiser applied to each plane or volume. With `normalise` it sees the image scaled to a 99th percentile of 1. */
export function* denoiseImage(
  image: Image,
  settings: Parameters<typeof denoised>[2],
  normalise: boolean,
): Work<Image> {
  const ordered = arrange(image, [
    ...image.axes.filter((axis) => !isSpatial(axis)),
    ...SPATIAL_AXES.toReversed(),
  ]);
  const values = toComplex(ordered);
  const sizes = magnitudes(values);
  const scale = (normalise && (quantile(sizes, 0.99) || extent(sizes)[1])) || 1;
  const matrix = matrixOf(image);
  const floats = 2 * product(matrix);
  const out = newFloats(values.length);
  for (let at = 0; at < values.length; at += floats) {
    yield { done: at / floats, total: values.length / floats };
    const scaled = values.subarray(at, at + floats).map((value) => value / scale);
    out.set(
      denoised(scaled, matrix, settings).map((value) => value * scale),
      at,
    );
  }
  return arrange({ ...ordered, data: image.complex ? out : out.filter((_, i) => i % 2 === 0) }, image.axes);
}
