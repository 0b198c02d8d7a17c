// Named regions as an image: a mask for each index of an axis `region`.
import { arrange, describeShape, indicesOf, sizeOf, SPATIAL_AXES, stridesOf } from "../../data/array.ts";
import { newFloats } from "../../data/floats.ts";
import { type Image, isSpatial } from "../../data/image.ts";
import { product } from "../../data/matrix.ts";
import { type Report, SILENT } from "../../data/report.ts";
import { axesWhere, fills, partOf, type Shape } from "../../data/shape.ts";
import { intensityOf } from "../images/volumes.ts";
import { eachPixelIn, parseShapes, type RegionShape } from "./shapes.ts";

export const REGION_AXIS = "region";

const MAX_REGIONS = 256;

export const regionNames = (masks: Image): string[] =>
  Array.from(
    { length: sizeOf(masks, REGION_AXIS) },
    (_, i) => masks.labels?.[REGION_AXIS]?.[i] ?? `region ${i + 1}`,
  );

/**
 * Masks as they are, or a mask for each whole number other than 0 in an image of labels. `names` has a name for the
 * labels 1, 2 and so on. Throws unless they fit the `image`.
 */
export function asMasks(given: Image, image: Shape, names: string[] = []): Image {
  const labelled = intensityOf(given);
  if (
    !fills(
      axesWhere(labelled, (axis) => axis !== REGION_AXIS),
      image,
    )
  )
    throw new Error(
      `The regions have ${describeShape(given)}, and the image ${describeShape(image)}. ` +
        `Resample them like the image, with the method nearest.`,
    );
  if (!labelled.data.every(Number.isInteger))
    throw new Error(
      "The mask has values that are not whole numbers. Make a mask of it with a Threshold node, or resample it with the method nearest.",
    );
  if (labelled.axes.includes(REGION_AXIS)) return labelled;
  const found = new Set<number>();
  for (const label of labelled.data) if (label !== 0) found.add(label);
  if (found.size > MAX_REGIONS)
    throw new Error(
      `The mask has ${found.size} different values, and at most ${MAX_REGIONS} regions can be made. ` +
        `Use a Threshold node, or keep fewer parts.`,
    );
  const labels = found.size > 0 ? [...found].sort((a, b) => a - b) : [1];
  const data = newFloats(labels.length * labelled.data.length);
  labelled.data.forEach((label, at) => {
    if (label !== 0) data[labels.indexOf(label) * labelled.data.length + at] = 1;
  });
  // A mask from a picture has 255 where others have 1.
  const nameOf = (label: number) =>
    names[label - 1] || (labels.length === 1 && names.length === 1 && names[0]) || `region ${label}`;
  const axes = [REGION_AXIS, ...labelled.axes];
  return {
    kind: "image",
    axes,
    shape: [labels.length, ...labelled.shape],
    complex: false,
    data,
    labels: { [REGION_AXIS]: labels.map(nameOf) },
  };
}

/** The two axes that a shape's points run along: the first of x, y and z that it does not fix. */
function planeOf({ name, at }: RegionShape, image: Shape): string[] {
  for (const [axis, index] of Object.entries(at))
    if (index >= sizeOf(image, axis))
      throw new Error(
        `The region ${name} lies at ${axis} ${index}, but the image has ${describeShape(image)}. Draw it again on this image.`,
      );
  const free = SPATIAL_AXES.filter((axis) => !(axis in at) && sizeOf(image, axis) > 1);
  if (free.length < 2)
    throw new Error(`The region ${name} has no plane to lie in. Name only one of x, y and z after "at".`);
  return free.slice(0, 2);
}

/**
 * The masks of the regions that `text` describes on this image, along an axis `region` that is labelled with their names.
 * Shapes of the same name make one region. They add to the masks `given`, or erase from them.
 */
export function drawRegions(image: Image, text: string, given?: Image, report: Report = SILENT): Image {
  const shapes = parseShapes(text);
  const names = given ? regionNames(given) : [];
  const indexOf = (name: string) => names.findIndex((other) => other.toLowerCase() === name.toLowerCase());
  for (const { name } of shapes) if (indexOf(name) < 0) names.push(name);
  if (names.length === 0 || names.length > MAX_REGIONS)
    throw new Error(`There are ${names.length} regions. Give between 1 and ${MAX_REGIONS}.`);
  const varies = (axis: string) =>
    isSpatial(axis) ||
    axis === "slice" ||
    shapes.some(({ at }) => axis in at) ||
    sizeOf(given ?? { axes: [], shape: [] }, axis) > 1;
  const grid = axesWhere(image, (axis) => axis !== REGION_AXIS && varies(axis));
  const size = product(grid.shape);
  const data = newFloats(names.length * size);
  if (given) {
    const lacking = grid.axes.filter((axis) => sizeOf(given, axis) === 1);
    const repeats = Object.fromEntries(
      lacking.map((axis) => [axis, Array<number>(sizeOf(grid, axis)).fill(0)]),
    );
    data.set(partOf(arrange(given, [REGION_AXIS, ...grid.axes]), repeats).data);
  }
  const strides = stridesOf(grid.shape);
  const strideOf = (axis: string) => strides[grid.axes.indexOf(axis)] ?? 0;
  const offsetOf = (at: Record<string, number>) =>
    Object.entries(at).reduce((sum, [axis, index]) => sum + index * strideOf(axis), 0);
  for (const shape of shapes) {
    const plane = planeOf(shape, image);
    const [across, down] = plane.map(strideOf);
    const through = indicesOf(axesWhere(grid, (axis) => !plane.includes(axis) && !(axis in shape.at)));
    const starts = through.map((at) => indexOf(shape.name) * size + offsetOf({ ...at, ...shape.at }));
    eachPixelIn(
      shape,
      plane.map((axis) => sizeOf(image, axis)),
      (x, y) => {
        for (const start of starts) data[start + x * across + y * down] = Number(shape.form !== "erase");
      },
    );
  }
  names.forEach((name, i) => {
    if (!data.subarray(i * size, (i + 1) * size).some(Boolean))
      report.warn(`The region ${name} holds no voxel. Move it onto the image, or make it larger.`);
  });
  const axes = [REGION_AXIS, ...grid.axes];
  return {
    kind: "image",
    axes,
    shape: [names.length, ...grid.shape],
    complex: false,
    data,
    geometry: image.geometry,
    labels: { [REGION_AXIS]: names },
  };
}
