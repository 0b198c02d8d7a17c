// Interleaved complex numbers, two to a vector.
import { add, mul } from "./lanes";

// @inline
export function swapParts(v: v128): v128 {
  return v128.shuffle<f32>(v, v, 1, 0, 3, 2);
}

// @inline
export function timesI(v: v128): v128 {
  return mul(swapParts(v), f32x4(-1, 1, -1, 1));
}

// @inline
export function times(a: v128, b: v128): v128 {
  return add(
    mul(a, v128.shuffle<f32>(b, b, 0, 0, 2, 2)),
    mul(timesI(a), v128.shuffle<f32>(b, b, 1, 1, 3, 3)),
  );
}

/** Each number's squared magnitude, in both of its lanes. */
// @inline
export function squares(v: v128): v128 {
  const parts = mul(v, v);
  return add(parts, swapParts(parts));
}

/** From sums of a b and of swapParts(a) b to Σ a conj(b), in the low half. */
// @inline
export function innerProduct(straight: v128, crossed: v128): v128 {
  const signed = mul(crossed, f32x4(1, -1, 1, -1));
  const halves = add(
    v128.shuffle<f32>(straight, signed, 0, 4, 2, 6),
    v128.shuffle<f32>(straight, signed, 1, 5, 3, 7),
  );
  return add(halves, v128.shuffle<f32>(halves, halves, 2, 3, 2, 3));
}

/** exp(2πi turns) as two doubles: a Taylor series at a quarter of the angle, which is at most π/4, doubled twice. */
// @inline
export function phasor(turns: f64): v128 {
  const a = (turns - nearest(turns)) * (Math.PI / 2);
  const aa = a * a;
  const sin = a * (1 + aa * (-1.0 / 6 + aa * (1.0 / 120 + aa * (-1.0 / 5040 + aa * (1.0 / 362880)))));
  const cos =
    1 + aa * (-0.5 + aa * (1.0 / 24 + aa * (-1.0 / 720 + aa * (1.0 / 40320 - aa * (1.0 / 3628800)))));
  const re = cos * cos - sin * sin;
  const im = 2 * cos * sin;
  return f64x2(re * re - im * im, 2 * re * im);
}

/** One complex number as two doubles. */
// @inline
export function widen(p: usize): v128 {
  return f64x2.promote_low_f32x4(v128.load64_zero(p));
}

// @inline
export function storeNarrowed(p: usize, value: v128): void {
  v128.store64_lane(p, f32x4.demote_f64x2_zero(value), 0);
}
