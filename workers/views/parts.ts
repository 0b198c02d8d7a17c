// The view of one part of a divided result, made to look like a view of the whole.
import { montage } from "../../mri/data/montage.ts";
import type { Division } from "../../runtime/parts.ts";
import type { PlaneView, Range, View } from "./types.ts";

/** Adds the axis that counts the parts, so that the figure has a slider for it. */
export function viewOfPart(
  view: View | undefined,
  { axis, count }: Division,
  index: number,
): View | undefined {
  if (view?.kind !== "plane") return view;
  const axes = [{ name: axis, size: count, index }, ...view.axes];
  return { ...view, axes, fixed: view.fixed && [axis, ...view.fixed] };
}

/** Lays the planes of all parts side by side. Those that are not there yet are left blank. */
export function montageOfParts(planes: (PlaneView | undefined)[]): PlaneView | undefined {
  const known = planes.filter((plane) => plane !== undefined);
  const [first] = known;
  if (!first) return undefined;
  const values = new Float32Array(planes.length * first.values.length);
  planes.forEach((plane, index) => plane && values.set(plane.values, index * first.values.length));
  const window: Range = [
    Math.min(...known.map((plane) => plane.window[0])),
    Math.max(...known.map((plane) => plane.window[1])),
  ];
  return { ...first, ...montage(values, first.width, first.height), window };
}
