// The lines over a plane: outlines of regions, or arrows or a grid for a deformation. Positions are in the plane's pixels.
import { REGION_AXIS, regionNames } from "../../mri/analysis/regions/masks.ts";
import { arrange, sizeOf, SPATIAL_AXES } from "../../mri/data/array.ts";
import { type Image, isSpatial } from "../../mri/data/image.ts";
import { overlayOf } from "../../mri/data/overlay.ts";
import { COMPONENT_AXIS } from "../../mri/operators/warp.ts";
import type { Drawing, PlaneView } from "./types.ts";

type Point = number[];

/** So many arrows or lines lie across the image, unless the overlay has a step of its own. */
const USUAL_COUNT = 20;
/** Arrows that are shorter than this share of the step are left out. */
const SHORTEST_ARROW = 0.06;

const pathThrough = (points: Point[]) =>
  `M${points.map((point) => point.map((value) => Number(value.toFixed(2))).join(" ")).join("L")}`;

/** Runs along the edges of the voxels, so that it shows exactly which are inside. */
function outline(mask: Float32Array, width: number, height: number): Omit<Drawing, "name"> {
  const inside = (x: number, y: number) =>
    x >= 0 && x < width && y >= 0 && y < height && mask[y * width + x] !== 0;
  let path = "";
  for (let y = 0; y <= height; y++)
    for (let x = 0; x <= width; x++) {
      if (inside(x, y) !== inside(x, y - 1)) path += `M${x} ${y}h1`;
      if (inside(x, y) !== inside(x - 1, y)) path += `M${x} ${y}v1`;
    }
  const top = mask.findIndex(Boolean);
  return { path, anchor: top < 0 ? undefined : [(top % width) + 0.5, Math.floor(top / width)] };
}

function arrow([x, y]: Point, [u, v]: Point, step: number): string {
  const length = Math.hypot(u - x, v - y);
  if (length < SHORTEST_ARROW * step) return "";
  const head = Math.min(0.5 * length, 0.3 * step);
  const barb = (turn: number) => [
    u - head * Math.cos(Math.atan2(v - y, u - x) + turn),
    v - head * Math.sin(Math.atan2(v - y, u - x) + turn),
  ];
  return (
    pathThrough([
      [x, y],
      [u, v],
    ]) + pathThrough([barb(0.5), [u, v], barb(-0.5)])
  );
}

/** The plane with the drawings of its image's overlay, if it has one and shows two axes of space. */
export function withDrawings(plane: PlaneView, image: Image): PlaneView {
  const overlay = overlayOf(image);
  if (!overlay || !plane.across.every(isSpatial) || plane.width !== plane.tile[0]) return plane;
  const { style, values, gain = 1 } = overlay;
  const [width, height] = plane.across.map((axis) => sizeOf(image, axis));
  const at = Object.fromEntries(plane.axes.map(({ name, index }) => [name, index]));
  const cut = (axis: string, index: number) =>
    arrange(values, plane.across.toReversed(), { ...at, [axis]: index }).data;
  const drawn = (drawings: Drawing[]): PlaneView => ({ ...plane, overlay: { width, height, drawings } });
  if (style === "outlines")
    return drawn(
      regionNames(values).map((name, i) => ({ name, ...outline(cut(REGION_AXIS, i), width, height) })),
    );

  const [dx, dy] = plane.across.map((axis) => {
    const component = SPATIAL_AXES.indexOf(axis);
    return component < sizeOf(values, COMPONENT_AXIS)
      ? cut(COMPONENT_AXIS, component)
      : new Float32Array(width * height);
  });
  const step = overlay.step || Math.ceil(Math.max(width, height) / USUAL_COUNT);
  const every = (size: number, stride: number) =>
    [...Array(size).keys()].filter((index) => index % stride === (size >> 1) % stride);
  const moved = (x: number, y: number): Point => [
    x + 0.5 + gain * dx[y * width + x],
    y + 0.5 + gain * dy[y * width + x],
  ];
  const paths =
    style === "arrows"
      ? every(height, step).flatMap((y) =>
          every(width, step).map((x) => arrow([x + 0.5, y + 0.5], moved(x, y), step)),
        )
      : [
          ...every(height, step).map((y) => pathThrough(every(width, 1).map((x) => moved(x, y)))),
          ...every(width, step).map((x) => pathThrough(every(height, 1).map((y) => moved(x, y)))),
        ];
  return drawn([{ path: paths.join("") }]);
}
