// An encoding applied to whole scans and images, frame by frame.
import { describeShape, sizeOf } from "../../data/array.ts";
import { newFloats } from "../../data/floats.ts";
import { isEmpty } from "../../data/frames.ts";
import { type Image, isSpatial } from "../../data/image.ts";
import { type KSpace, sampleCount } from "../../data/kspace.ts";
import { place } from "../../data/pick.ts";
import { axesWhere, itemCount, partOf, type Shape, valuesIn } from "../../data/shape.ts";
import type { Progress, Work } from "../../data/work.ts";
import { LANES } from "../../fourier/line-plan.ts";
import { nested } from "../reorder.ts";
import { checkHasSamples, checkNotBlack } from "./empty.ts";
import { weightedAdjoint } from "./encoding-plan.ts";
import { checkData, checkGrid, type Encoding } from "./encoding.ts";
import { checkMemory } from "./memory.ts";
import { splitBands } from "./multiband.ts";
import { imageOfParts, type Part, type Parts, partsOf, samplesOf } from "./parts.ts";
import { withPlan } from "./plan-cache.ts";
import { simulatedScan } from "./samples.ts";

function* eachPart(
  { list }: Parts,
  each: (part: Part, index: number) => void,
): Generator<Progress<never>, void> {
  for (const [index, part] of list.entries()) {
    if (index > 0) yield { done: index, total: list.length };
    if (!part.frames.every(isEmpty)) each(part, index);
  }
}

/** The domain with an image for each coil. It has that axis even for one coil. */
function withCoilAxis(domain: Shape, coils: number): Shape {
  const outer = axesWhere(domain, (axis) => !isSpatial(axis));
  return [outer, { axes: ["coil"], shape: [coils] }, axesWhere(domain, isSpatial)].reduce(nested);
}

/**
 * Aᴴ W y, with the encoding's density weights W: an image (coil, z, y, x) for each frame of the scan, or one without
 * coils if the encoding has coil maps. An image of zeros is an error, unless it `mayBeBlack`.
 */
export function* backProject(encoding: Encoding, given: KSpace, { mayBeBlack = false } = {}): Work<Image> {
  const scan = checkData(encoding, given);
  const { coils } = scan.readouts;
  const parts = partsOf(encoding);
  if (!mayBeBlack) checkHasSamples(parts);
  if (encoding.basis && !encoding.maps && coils > 1)
    throw new Error("An operator with a basis needs coil maps. Pass it through a SENSE node first.");
  checkMemory(encoding, parts, coils);
  const each = encoding.maps ? parts.domain : withCoilAxis(parts.domain, coils);
  const floats = 2 * itemCount(each);
  const data = newFloats(parts.list.length * floats);
  yield* eachPart(parts, (part, index) =>
    withPlan(encoding, part, Math.min(LANES, coils), ({ plan }) => {
      const samples = samplesOf(encoding, part, scan.readouts.data);
      const images = data.subarray(index * floats, (index + 1) * floats);
      // Without maps the coils pass four at a time, so the kernels' memory does not grow with their number.
      for (let from = 0, to = 0; to < floats; from += 2 * plan.range, to += 2 * plan.domain)
        weightedAdjoint(
          plan,
          samples.subarray(from, from + 2 * plan.range),
          images.subarray(to, to + 2 * plan.domain),
        );
    }),
  );
  const image = imageOfParts(encoding, parts.outer, each, data);
  if (!mayBeBlack)
    checkNotBlack(image, "Check that the samples, the weights and the coil maps are not all zero.");
  return image;
}

/**
 * A x, without weights: the scan of an image that has the trajectory's matrix, in the trajectory's order. One image
 * serves all frames that it has no axis for.
 */
export function* project(encoding: Encoding, given: Image): Work<KSpace> {
  const { trajectory, maps, bands } = encoding;
  // A flat trajectory transforms the planes of a stack one by one, as it does coil images.
  const stack = trajectory.matrix[2] === 1 && !maps && !given.axes.includes("coil");
  const image = stack ? { ...given, axes: given.axes.map((axis) => (axis === "z" ? "coil" : axis)) } : given;
  checkGrid("image", bands ? splitBands(image, bands.count) : image, trajectory);
  if (maps && sizeOf(image, "coil") > 1)
    throw new Error("The image has coils already. Combine them, or leave out the coil maps.");
  const coils = sizeOf(maps ?? image, "coil");
  const samples = sampleCount(trajectory);
  const parts = partsOf(encoding);
  checkMemory(encoding, parts, coils);
  const several = axesWhere(parts.domain, (axis) => !isSpatial(axis));
  const first = partOf(image, parts.list[0].indices);
  const lacking = several.axes.find((axis) => sizeOf(first, axis) !== sizeOf(several, axis));
  if (lacking)
    throw new Error(
      `This operator takes ${describeShape(several)} images, but the image has ${describeShape(image)}. Give it one for each ${lacking}.`,
    );
  const each = maps ? parts.domain : withCoilAxis(parts.domain, coils);
  const data = newFloats(2 * coils * samples);
  yield* eachPart(parts, (part) =>
    withPlan(encoding, part, coils, ({ plan, arena }) => {
      const out = arena.vector(plan.range);
      plan.forward(arena.vector(valuesIn(partOf(image, part.indices), each)), out);
      // No counter is joined, so each part is one frame.
      const [frame] = part.frames;
      if (frame.samples) place(out.values, frame.samples, 2, samples, data);
      else data.set(out.values);
    }),
  );
  return simulatedScan(trajectory, data, image.geometry);
}
