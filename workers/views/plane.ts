import { select } from "../../mri/analysis/axes.ts";
import { arrange, floatsPerItem, type NdArray, sizeOf, SPATIAL_AXES } from "../../mri/data/array.ts";
import { type Image, isSpatial, UNKNOWN_AXIS } from "../../mri/data/image.ts";
import { montage } from "../../mri/data/montage.ts";
import { extent, magnitudes, quantile, quantiles, spreadSample } from "../../mri/data/statistics.ts";
import type { AxisView, Part, PlaneView, Range, ViewRequest } from "./types.ts";

/** Maximum width and height in pixels, of a montage and of a single plane. Larger ones are subsampled. */
export const MAX_MONTAGE_SIZE = 2048;
const MAX_PLANE_SIZE = 8192;
const LOG_DECADES = 5;

const PART_OF: Record<Part, (re: number, im: number) => number> = {
  magnitude: (re, im) => Math.sqrt(re * re + im * im),
  phase: (re, im) => Math.atan2(im, re),
  real: (re) => re,
  imaginary: (_, im) => im,
  log: (re, im) => Math.log10(re * re + im * im) / 2,
};

/** The part that shows an image as it is. */
export const plainPart = ({ complex }: Image): Part => (complex ? "magnitude" : "real");

export const chosenPart = ({ part }: ViewRequest, byDefault: Part): Part =>
  !part || part === "auto" ? byDefault : part;

export function partOf({ complex, data }: Pick<NdArray, "complex" | "data">, part: Part): Float32Array {
  if (complex && part === "magnitude") return magnitudes(data);
  const take = PART_OF[part];
  const out = new Float32Array(complex ? data.length / 2 : data.length);
  for (let i = 0; i < out.length; i++)
    out[i] = complex ? take(data[2 * i], data[2 * i + 1]) : take(data[i], 0);
  return out;
}

function fitWindow(image: Image, part: Part): Range {
  if (part === "phase") return [-Math.PI, Math.PI];
  const sample = partOf({ ...image, data: spreadSample(image.data, floatsPerItem(image)) }, part);
  const peak = () => extent(image.data).reduce((most, value) => Math.max(most, Math.abs(value)), 0) || 1;
  if (part === "log") {
    const top = Math.log10(peak());
    return [Math.min(top - 1, Math.max(top - LOG_DECADES, quantile(sample, 0.05))), top];
  }
  const [low, high] = quantiles(sample, [0.002, 0.998]);
  const reach = Math.max(-low, high) || peak();
  return [low < -0.05 * reach ? -reach : 0, reach];
}

const windows = new WeakMap<Image, Partial<Record<Part, Range>>>();

function windowOf(image: Image, part: Part): Range {
  const byPart = windows.get(image) ?? {};
  windows.set(image, byPart);
  byPart[part] ??= fitWindow(image, part);
  return byPart[part];
}

function maximumOfPlanes(values: Float32Array, planes: number): Float32Array {
  const out = values.slice(0, values.length / planes);
  for (let start = out.length; start < values.length; start += out.length)
    for (let i = 0; i < out.length; i++) out[i] = Math.max(out[i], values[start + i]);
  return out;
}

/** Keeps every n-th pixel of each plane, so that values stay values of the image. */
function subsample(values: Float32Array, width: number, height: number, [nx, ny]: number[]) {
  if (nx === 1 && ny === 1) return { values, width, height };
  const wide = Math.ceil(width / nx);
  const high = Math.ceil(height / ny);
  const planes = values.length / (width * height);
  const out = new Float32Array(planes * wide * high);
  for (let row = 0; row < planes * high; row++) {
    const from = (Math.floor(row / high) * height + (row % high) * ny) * width;
    for (let x = 0; x < wide; x++) out[row * wide + x] = values[from + x * nx];
  }
  return { values: out, width: wide, height: high };
}

/** Each axis with the index that is asked for. Space and slices start in the middle, other axes at their first. */
function axesAt(image: Image, { at }: ViewRequest): AxisView[] {
  return image.axes.map((name, i) => {
    const size = image.shape[i];
    const byDefault = isSpatial(name) || name === "slice" ? size >> 1 : 0;
    const index = Math.max(0, Math.min(size - 1, at?.[name] ?? byDefault));
    return { name, size, index, label: image.labels?.[name]?.[index] };
  });
}

/** The width and height of a pixel in the plane of the axes `h` and `v`. */
function pixelOf(image: Image, h: string, v: string): { pixel: number[]; metric: boolean } {
  const spacing = [h, v].map((axis) => image.geometry?.spacing[SPATIAL_AXES.indexOf(axis)]);
  if (spacing.every((length) => length !== undefined)) return { pixel: spacing, metric: true };
  if (isSpatial(h) && isSpatial(v)) return { pixel: [1, 1], metric: false };
  // Readouts against samples have no aspect of their own, so they fill a square.
  return { pixel: [1 / sizeOf(image, h), 1 / sizeOf(image, v)], metric: false };
}

/** A volume that is solved in slabs opens on a plane that lies within one of them. */
function planeAcross({ axes, slabAxis }: Image): string[] | undefined {
  const others = axes.filter((axis) => isSpatial(axis) && axis !== slabAxis);
  return slabAxis && others.length === 2 ? others.toReversed() : undefined;
}

/** Cuts the plane, montage or maximum projection that a figure asks for out of an image. */
export function planeOf(image: Image, request: ViewRequest, defaultPart?: Part): PlaneView {
  const part = chosenPart(request, defaultPart ?? (image.role === "point-spread" ? "log" : plainPart(image)));
  const [h, v] = request.across?.every((axis) => image.axes.includes(axis))
    ? request.across
    : (planeAcross(image) ?? image.axes.toReversed());
  const axes = axesAt(image, request);
  const further = image.axes.filter((axis) => axis !== h && axis !== v);
  const depth = request.project ? further.filter(isSpatial) : [];
  const tiled = further.filter((axis) => axis === request.montage && !depth.includes(axis));
  const cut = arrange(
    image,
    [...depth, ...tiled, v, h],
    Object.fromEntries(axes.map(({ name, index }) => [name, index])),
  );
  const planes = maximumOfPlanes(partOf(cut, part), sizeOf(image, depth[0]));

  const width = sizeOf(image, h);
  const height = sizeOf(image, v);
  const maxSize =
    request.maxSize ??
    (tiled.length ? MAX_MONTAGE_SIZE / Math.sqrt(sizeOf(image, tiled[0])) : MAX_PLANE_SIZE);
  const strides = [width, height].map((size) => Math.ceil(size / maxSize));
  const tile = subsample(planes, width, height, strides);
  const { pixel, metric } = pixelOf(image, h, v);
  // Maps of different quantities have no scale in common.
  const unknown = further.includes(UNKNOWN_AXIS) && !tiled.includes(UNKNOWN_AXIS);
  const scaled = unknown
    ? select(image, UNKNOWN_AXIS, axes[image.axes.indexOf(UNKNOWN_AXIS)].index, 1)
    : image;
  return {
    kind: "plane",
    ...montage(tile.values, tile.width, tile.height),
    tile: [tile.width, tile.height],
    pixel: [pixel[0] * strides[0], pixel[1] * strides[1]],
    metric,
    across: [h, v],
    axes,
    part,
    complex: image.complex,
    window: windowOf(scaled, part),
    unit: scaled.unit,
    role: image.role,
  };
}
