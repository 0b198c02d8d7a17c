// The matrix Σ y yᴴ over a scan's samples says how the signal is shared among the coils. A large scan has it from some
// of its slices, so that its first image need not wait for all of them to be read.
import { framePart, framesOf } from "../data/frames.ts";
import { type KSpace, sampleCount } from "../data/kspace.ts";
import { spreadIndices } from "../data/statistics.ts";
import { innerProducts } from "../linalg/rows.ts";

const LARGE_BYTES = 32 * 2 ** 20;

/** All slices of a small scan, and at most `most` evenly spread ones of a scan whose samples take more bytes. */
export const slicesToSum = (slices: number, bytes: number, most: number): number[] =>
  spreadIndices(slices, bytes > LARGE_BYTES ? most : slices);

export const sumOfGrams = (grams: Float64Array[]): Float64Array =>
  grams.reduce((sum, gram) => sum.map((value, i) => value + gram[i]));

/** Σ y yᴴ, complex, over all of a scan's samples, or for a large scan over those of at most `most` slices. */
export function coilGram({ readouts }: KSpace, most = Infinity): Float64Array {
  const { data, coils } = readouts;
  const { list } = framesOf(readouts, ["slice"]);
  const chosen = slicesToSum(list.length, data.byteLength, most);
  if (chosen.length === list.length) return innerProducts(data, data, sampleCount(readouts));
  const slices = chosen.map((slice) => framePart(list[slice], readouts, data, 2));
  return sumOfGrams(slices.map((values) => innerProducts(values, values, values.length / (2 * coils))));
}
