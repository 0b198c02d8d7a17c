// The primal step of ½|u - f|² + TGV(u) for a complex image, whose two channels are its real and imaginary part.
// The dual step and the layout are in variation.ts. An item is a row.
import { add, mul, sub } from "./lanes";
import { advance, descendField, descendImage, Variation } from "./variation";

/**
 * With a `second` variation the image is the sum of two parts, each under its own penalty (infimal convolution).
 * Without one it is 0. The scratch holds two rows.
 */
export function denoisePrimalStep(
  start: usize,
  end: usize,
  scratch: usize,
  first: usize,
  second: usize,
  f: usize,
  tauU: f32,
  tauV: f32,
): void {
  const s = changetype<Variation>(first);
  const t = changetype<Variation>(second ? second : first);
  const bytes = s.rowBytes;
  const share = f32x4.splat(tauU / (1 + (second ? 2 * tauU : tauU)));
  for (let row = start; row < end; row++) {
    for (let channel: usize = 0; channel < 2; channel++) {
      const at = channel * s.planeBytes + row * bytes;
      const u = s.u + at;
      const bar = s.uBar + at;
      descendImage(s, row, channel, tauU, scratch);
      if (second) descendImage(t, row, channel, tauU, scratch + bytes);
      for (let i: usize = 0; i < bytes; i += 16) {
        const part = v128.load(scratch + i);
        const whole = second ? add(part, v128.load(scratch + bytes + i)) : part;
        const pull = mul(share, sub(v128.load(f + at + i), whole));
        advance(u + i, bar + i, add(part, pull));
        if (second) advance(t.u + at + i, t.uBar + at + i, add(v128.load(scratch + bytes + i), pull));
      }
    }
    if (s.secondOrder) descendField(s, row, tauV, scratch);
    if (s.secondOrder && second) descendField(t, row, tauV, scratch);
  }
}

/** Copies an interleaved image into a field of two channels. */
export function toPlanes(
  start: usize,
  end: usize,
  _scratch: usize,
  variation: usize,
  field: usize,
  image: usize,
): void {
  const s = changetype<Variation>(variation);
  const imaginary = s.planeBytes;
  const width = s.width;
  for (let row = start; row < end; row++) {
    for (let i: usize = 0, p = field + row * s.rowBytes; i < width; i++, p += 4) {
      store<f32>(p, load<f32>(image + (row * width + i) * 8));
      store<f32>(p + imaginary, load<f32>(image + (row * width + i) * 8, 4));
    }
  }
}

/** Writes a field of two channels as an interleaved image, with the field `other` added unless that is 0. */
export function fromPlanes(
  start: usize,
  end: usize,
  _scratch: usize,
  variation: usize,
  field: usize,
  other: usize,
  image: usize,
): void {
  const s = changetype<Variation>(variation);
  const imaginary = s.planeBytes;
  const width = s.width;
  for (let row = start; row < end; row++) {
    for (let i: usize = 0, at = row * s.rowBytes; i < width; i++, at += 4) {
      const re = load<f32>(field + at) + (other ? load<f32>(other + at) : 0);
      const im = load<f32>(field + at + imaginary) + (other ? load<f32>(other + at + imaginary) : 0);
      store<f32>(image + (row * width + i) * 8, re);
      store<f32>(image + (row * width + i) * 8, im, 4);
    }
  }
}
