import type { Matrix } from "../data/matrix.ts";
import type { Report } from "../data/report.ts";
import { dot } from "./images/placement.ts";
import type { Readout } from "./records.ts";

/**
 * The numbers of the slices in order of position, where the counter follows time and not position. Nothing for a
 * stack that is in order already, either way.
 */
export function sliceOrder(
  places: readonly { slice: number; centreMm?: Matrix }[],
  normal: Matrix,
  report: Report,
): number[] | undefined {
  const depths = new Map<number, number>();
  for (const { slice, centreMm } of places) if (centreMm) depths.set(slice, dot(centreMm, normal));
  const slices = [...depths].sort((a, b) => a[0] - b[0]);
  const steps = slices.slice(1).map(([, depth], i) => depth - slices[i][1]);
  if (!(steps.some((step) => step > 1e-3) && steps.some((step) => step < -1e-3))) return undefined;
  const order = slices.toSorted((a, b) => a[1] - b[1]).map(([slice]) => slice);
  const listed = order.slice(0, 8).join(", ") + (order.length > 8 ? " and so on" : "");
  report.note(
    `The ${order.length} slices are put in order of position. The file, and so select, numbers them ${listed}.`,
  );
  return order;
}

/** Renumbers the slices of all records, in place, so that they follow `sliceOrder`. */
export function sortSlices(records: readonly Readout[], normal: Matrix, report: Report): void {
  const imaging = records.filter(({ roles }) => roles[0] === "image");
  const order = sliceOrder(
    imaging.map(({ counters, centreMm }) => ({ slice: counters.slice ?? 0, centreMm })),
    normal,
    report,
  );
  if (!order) return;
  const numbers = order.toSorted((a, b) => a - b);
  const renumbered = new Map(order.map((slice, rank) => [slice, numbers[rank]]));
  for (const record of records) {
    const { slice = 0 } = record.counters;
    record.counters = { ...record.counters, slice: renumbered.get(slice) ?? slice };
  }
}
