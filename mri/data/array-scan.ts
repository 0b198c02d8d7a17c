// A bare array as a scan, and the same samples again under other names for the array's axes.
import { arrange, matrixOf, type NdArray, sizeOf } from "./array.ts";
import { fingerprintOf } from "./floats.ts";
import {
  type ArrayOrigin,
  bareHeader,
  bareReadouts,
  type Counter,
  FRAME_COUNTERS,
  type KSpace,
  regularLayout,
} from "./kspace.ts";
import { type Matrix, product } from "./matrix.ts";

export type NamedShape = Pick<NdArray, "axes" | "shape">;

export const OUTER_AXES = [...FRAME_COUNTERS, "average" as const];

/** The order in which a scan holds its samples. */
const SCAN_AXES = ["coil", ...OUTER_AXES, "z", "y", "x"];

const SPOKEN: Record<string, string> = { x: "sample", y: "readout", z: "partition", k: "coordinate" };

/** The names as a user types them, in the order of the array's own program. */
export function spokenAxes(axes: string[], fastestFirst?: boolean): string {
  const words = axes.map((axis) => SPOKEN[axis] ?? axis);
  return (fastestFirst ? words.toReversed() : words).join(",");
}

/** A number that changes when the samples are scaled, mixed or moved. */
/** `origin` describes the whole array, of which this one may be a selection. */
export function scanOfArray(
  array: NdArray,
  format: string,
  origin: Omit<ArrayOrigin, "fingerprint">,
): KSpace {
  // Readouts run along the first axis that is longer than 1: BART's (1, sample, readout) has them along y.
  const matrix = matrixOf(array);
  const order = [0, 1, 2].sort((a, b) => Number(matrix[a] === 1) - Number(matrix[b] === 1)) as Matrix;
  const [samples, lines, partitions] = order.map((axis) => matrix[axis]);
  const outer = OUTER_AXES.map((axis): [Counter, number] => [axis, sizeOf(array, axis)]);
  const layout = regularLayout(samples, [...outer, ["partition", partitions], ["line", lines]]);
  const { data } = arrange(array, SCAN_AXES);
  const header = {
    ...bareHeader(format, "unknown", { matrix }),
    order,
    centre: [lines >> 1, partitions >> 1] as [number, number],
    array: { ...origin, fingerprint: fingerprintOf(data) },
  };
  return { kind: "kspace", header, readouts: bareReadouts(layout, data), aside: {} };
}

/** The samples in their file's order. Nothing if they have been changed since they were read. */
export function storedSamples({ header: { array }, readouts: { data } }: KSpace): Float32Array | undefined {
  if (!array || data.length !== 2 * product(array.shape)) return undefined;
  if (!Object.is(fingerprintOf(data), array.fingerprint)) return undefined;
  const shape = SCAN_AXES.map((axis) => sizeOf(array, axis));
  return arrange({ axes: SCAN_AXES, shape, complex: true, data }, array.axes).data;
}

/** The scan with these axes in place of those that were guessed. Any other scan stays as it is. */
export function withArrayAxes(scan: KSpace, chosen: NamedShape | undefined): KSpace {
  const { array, format, details } = scan.header;
  if (!chosen || !array || array.certainty === "known") return scan;
  const data = storedSamples(scan);
  if (!data || product(chosen.shape) !== product(array.shape))
    throw new Error(
      "The trajectory shows that the data's axes are not those that Load raw guessed, " +
        "and the data have been changed under that guess. " +
        `Set axes on Load raw to ${spokenAxes(chosen.axes, array.fastestFirst)}.`,
    );
  const { header, readouts } = scanOfArray({ ...chosen, complex: true, data }, format, {
    ...chosen,
    fastestFirst: array.fastestFirst,
    certainty: "known",
  });
  return { ...scan, header: { ...header, details }, readouts };
}
