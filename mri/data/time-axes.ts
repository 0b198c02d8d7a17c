// Which images of a series are neighbours in time.
import { sizeOf, stridesOf } from "./array.ts";
import { itemCount, type Shape } from "./shape.ts";

/** An image and the next along an axis, as indices into the series. */
export interface Link {
  /** Its position among the axes that are linked. */
  axis: number;
  from: number;
  to: number;
}

/** `phase` and `frame`, as far as the series has them. A series with neither runs along its echoes, or else its sets. */
export function timeAxesOf(series: Shape = { axes: [], shape: [] }): string[] {
  for (const names of [["phase", "frame"], ["echo"], ["set"]]) {
    const found = series.axes.filter((axis) => names.includes(axis) && sizeOf(series, axis) > 1);
    if (found.length > 0) return found;
  }
  throw new Error(
    "This works along time, and there is only one frame and one cardiac phase. Sort the readouts with a Bin node first.",
  );
}

/** Whether the last index of an axis is followed by the first. Only the cardiac phase can be so. */
export const isCyclic = (series: Shape, axis: string, cyclic: boolean): boolean =>
  cyclic && axis === "phase" && sizeOf(series, axis) > 2;

export function linksOf(series: Shape, cyclic = true, along = timeAxesOf(series)): Link[] {
  const links: Link[] = [];
  along.forEach((name, axis) => {
    const size = sizeOf(series, name);
    const stride = stridesOf(series.shape)[series.axes.indexOf(name)];
    for (let from = 0; from < itemCount(series); from++) {
      if (Math.floor(from / stride) % size < size - 1) links.push({ axis, from, to: from + stride });
      else if (isCyclic(series, name, cyclic)) links.push({ axis, from, to: from - (size - 1) * stride });
    }
  });
  return links;
}

/** The same pair, from the later image to the earlier one. */
export const reversed = ({ axis, from, to }: Link): Link => ({ axis, from: to, to: from });
