import { indicesOf, stridesOf } from "./array.ts";
import { FRAME_COUNTERS, type Layout, readoutCount, sampleCount } from "./kspace.ts";
import { product } from "./matrix.ts";
import { pick } from "./pick.ts";

/** The readouts of one image: one slice of one echo at one time. */
export interface Frame {
  at: Record<string, number>;
  readouts: number[];
  /** Where each readout starts among this frame's samples, then their number. */
  starts: Uint32Array;
  /** The frame's samples among all, or nothing if it has them all. */
  samples?: Uint32Array;
}

export interface Frames {
  axes: string[];
  shape: number[];
  list: Frame[];
}

const MAX_FRAMES = 100_000;

export const distinct = (values: Int32Array): number[] => [...new Set(values)].sort((a, b) => a - b);

/** Gaps in a counter close up: slices 2, 5 and 7 become indices 0, 1 and 2. */
export function framesOf(
  layout: Layout & { measured?: Uint8Array },
  by: readonly (typeof FRAME_COUNTERS)[number][] = FRAME_COUNTERS,
): Frames {
  const varying = by
    .map((name) => ({ name, values: distinct(layout.counters[name]) }))
    .filter(({ values }) => values.length > 1);
  const axes = varying.map(({ name }) => name);
  const shape = varying.map(({ values }) => values.length);
  if (product(shape) > MAX_FRAMES) {
    throw new Error(
      `The counters ${axes.join(", ")} ask for ${shape.join(" × ")} images, ` +
        `more than ${MAX_FRAMES.toLocaleString("en")}. Select a part of the scan.`,
    );
  }
  const strides = stridesOf(shape);
  const ranks = varying.map(({ values }) => new Map(values.map((value, rank) => [value, rank])));
  const members = Array.from({ length: product(shape) }, (): number[] => []);
  for (let readout = 0; readout < readoutCount(layout); readout++) {
    members[
      varying.reduce(
        (sum, { name }, i) => sum + (ranks[i].get(layout.counters[name][readout]) ?? 0) * strides[i],
        0,
      )
    ].push(readout);
  }
  const whole = members.length === 1 && !layout.measured;
  const list = indicesOf({ axes, shape }).map((at, i): Frame => {
    let found: Pick<Frame, "starts" | "samples"> | undefined;
    // Listing the samples takes a pass over them, which most callers need for few frames or none.
    const part = () => (found ??= whole ? { starts: layout.starts } : samplesOf(layout, members[i]));
    return {
      at,
      readouts: members[i],
      get starts() {
        return part().starts;
      },
      get samples() {
        return part().samples;
      },
    };
  });
  return { axes, shape, list };
}

function samplesOf({ starts, measured }: Layout & { measured?: Uint8Array }, readouts: number[]) {
  const samples = new Uint32Array(
    readouts.reduce((sum, readout) => sum + starts[readout + 1] - starts[readout], 0),
  );
  const own = new Uint32Array(readouts.length + 1);
  let count = 0;
  readouts.forEach((readout, i) => {
    for (let sample = starts[readout]; sample < starts[readout + 1]; sample++)
      if (!measured || measured[sample]) samples[count++] = sample;
    own[i + 1] = count;
  });
  return { starts: own, samples: samples.subarray(0, count) };
}

/** A frame's part of values that have `width` floats for each sample of the layout, coil after coil. */
export function framePart(frame: Frame, layout: Layout, values: Float32Array, width: number): Float32Array {
  return frame.samples ? pick(values, frame.samples, width, sampleCount(layout)) : values;
}

export const isEmpty = (frame: Frame): boolean => frame.starts.at(-1) === 0;
