// A small vocabulary for arrays, by the names of their axes. No function changes its operands.
export { fftAlong, ifftAlong, item, max, mean, min, roll, rss, slice, sum } from "./along-axes.ts";
export {
  abs,
  angle,
  complex,
  conj,
  divide,
  dot,
  exp,
  imag,
  map,
  minus,
  norm,
  plus,
  polar,
  real,
  times,
} from "./arithmetic.ts";
export { along, arrayOf, imageOf, type Operand, positions, radiusOf, withSamples, zeros } from "./operand.ts";
