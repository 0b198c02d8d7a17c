// The deformation fields of a series.
import { arrange, matrixOf, sizeOf, SPATIAL_AXES, toComplex } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Image, outerAxes, stackImage } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import { magnitudes } from "../data/statistics.ts";
import { linksOf, reversed, timeAxesOf } from "../data/time-axes.ts";
import type { Work } from "../data/work.ts";
import { ALONG_AXIS, COMPONENT_AXIS, FIELD_WIDTH } from "../operators/warp.ts";
import { brightnessOf, opticalFlow } from "./optical-flow.ts";

const VOLUME = SPATIAL_AXES.toReversed();
/** Pairs that are registered between two pauses. */
const BATCH = 4;

/**
 * Each image's field points from its voxels to where their tissue lies in the next image, in voxels. A series
 * with phases and frames has a field along each. `distance` is the field's length. `backward` fields point to the
 * image before instead.
 */
export function* estimateMotion(
  series: Image,
  stiffness: number,
  backward = false,
): Work<{ fields: Image; distance: Image }> {
  if (sizeOf(series, "coil") > 1)
    throw new Error("Motion is estimated from one image a frame. Combine the coils first.");
  const stack = outerAxes(series);
  const matrix = matrixOf(series);
  const along = timeAxesOf(stack);
  const links = backward ? linksOf(stack).map(reversed) : linksOf(stack);
  const voxels = product(matrix);
  const count = product(stack.shape);
  const components = matrix[2] > 1 ? 3 : 2;
  const sizes = magnitudes(toComplex(arrange(series, [...stack.axes, ...VOLUME])));
  const bright = brightnessOf(sizes);
  const fields = newFloats(along.length * count * components * voxels);
  const distance = newFloats(along.length * count * voxels);
  for (let done = 0; done < links.length; done += BATCH) {
    yield { done, total: links.length };
    const batch = links.slice(done, done + BATCH);
    const [fixed, moving] = (["from", "to"] as const).map((end) => {
      const images = new Float32Array(2 * batch.length * voxels);
      batch.forEach((link, i) => {
        for (let v = 0; v < voxels; v++)
          images[2 * (i * voxels + v)] = sizes[link[end] * voxels + v] / bright;
      });
      return images;
    });
    const flow = opticalFlow(fixed, moving, matrix, stiffness);
    batch.forEach(({ axis, from }, i) => {
      const image = axis * count + from;
      for (let v = 0, at = FIELD_WIDTH * i * voxels; v < voxels; v++, at += FIELD_WIDTH) {
        for (let c = 0; c < components; c++) fields[(image * components + c) * voxels + v] = flow[at + c];
        distance[image * voxels + v] = Math.sqrt(flow[at] ** 2 + flow[at + 1] ** 2 + flow[at + 2] ** 2);
      }
    });
  }
  const imageOf = (data: Float32Array, inner: Record<string, string[]>): Image => {
    const outer: Record<string, string[]> = along.length > 1 ? { [ALONG_AXIS]: along } : {};
    const lengths = (labels: Record<string, string[]>) => Object.values(labels).map(({ length }) => length);
    const axes = [...Object.keys(outer), ...stack.axes, ...Object.keys(inner)];
    const shape = [...lengths(outer), ...stack.shape, ...lengths(inner)];
    const image = stackImage(data, { matrix, outer: { axes, shape }, real: true, geometry: series.geometry });
    return { ...image, unit: "voxels", labels: { ...outer, ...inner } };
  };
  return {
    fields: imageOf(fields, { [COMPONENT_AXIS]: SPATIAL_AXES.slice(0, components) }),
    distance: imageOf(distance, {}),
  };
}
