// Echo-planar readouts are sampled while the gradient is still rising and falling, so their steps in k are uneven.

/** One lobe of the readout gradient, and when it is sampled. All times are in one unit, such as microseconds. */
export interface Trapezoid {
  rampUp: number;
  flat: number;
  rampDown: number;
  /** From the start of the ramp to the start of sampling. */
  delay: number;
  /** Of the sampling. */
  duration: number;
  /** The ramps are quarter sine waves and not straight lines. */
  sinusoidal?: boolean;
}

/**
 * Takes complex (coil, sample) readouts in order of time to even steps in k. `offCentre` is the distance of the
 * image's centre from the magnet's, along the direction in which k grows with time, in sampled fields of view.
 */
export type Regridder = (data: Float32Array, offCentre?: number) => Float32Array;

const LOBES = 4;

const sinc = (x: number) => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

/** The area under a gradient of height 1, up to a time. */
function areaUntil(time: number, { rampUp, flat, rampDown, sinusoidal }: Trapezoid): number {
  const rampArea = (part: number, length: number) =>
    sinusoidal
      ? ((2 * length) / Math.PI) * (1 - Math.cos((Math.PI * part) / (2 * length)))
      : part ** 2 / (2 * length);
  const within = (part: number, length: number) => Math.max(0, Math.min(length, part));
  const rising = rampArea(within(time, rampUp), rampUp);
  const level = within(time - rampUp, flat);
  const stillToFall = rampDown - within(time - rampUp - flat, rampDown);
  return rising + level + rampArea(rampDown, rampDown) - rampArea(stillToFall, rampDown);
}

interface Taps {
  first: number;
  weights: number[];
}

/** Lanczos weights that interpolate samples at the rising `positions` to as many evenly spaced ones. */
function evenTaps(positions: Float64Array): Taps[] {
  const last = positions.length - 1;
  let before = 0;
  return Array.from(positions, (_, i) => {
    const wanted = positions[0] + ((positions[last] - positions[0]) * i) / last;
    while (before < last - 1 && positions[before + 1] < wanted) before++;
    const index = before + ((wanted - positions[before]) / (positions[before + 1] - positions[before]) || 0);
    const first = Math.max(0, before - LOBES + 1);
    const weights = Array.from({ length: Math.min(last, before + LOBES) - first + 1 }, (_, j) => {
      const distance = index - first - j;
      return sinc(distance) * sinc(distance / LOBES);
    });
    const sum = weights.reduce((a, b) => a + b);
    return { first, weights: weights.map((weight) => weight / sum) };
  });
}

/** Multiplies sample i of every coil by exp(2πi · scale · turns[i]). */
function rotated(data: Float32Array, turns: Float64Array, scale: number): Float32Array {
  const out = new Float32Array(data.length);
  turns.forEach((turn, i) => {
    const cos = Math.cos(2 * Math.PI * scale * turn);
    const sin = Math.sin(2 * Math.PI * scale * turn);
    for (let at = 2 * i; at < data.length; at += 2 * turns.length) {
      out[at] = data[at] * cos - data[at + 1] * sin;
      out[at + 1] = data[at] * sin + data[at + 1] * cos;
    }
  });
  return out;
}

export function rampRegridder(samples: number, trapezoid: Trapezoid): Regridder {
  const { delay, duration } = trapezoid;
  const times = Float64Array.from({ length: samples }, (_, i) => delay + ((i + 0.5) * duration) / samples);
  const areas = times.map((time) => areaUntil(time, trapezoid));
  const taps = evenTaps(areas);
  // The scanner moves the image by a constant frequency, which is right only where k grows at its full rate.
  // This is how far k is from that straight line, in even steps.
  const step = (areas[samples - 1] - areas[0]) / (samples - 1);
  const middle = samples >> 1;
  const lags = areas.map((area, i) => (area - areas[middle] - (times[i] - times[middle])) / step);
  return (measured, offCentre = 0) => {
    const data = offCentre === 0 ? measured : rotated(measured, lags, offCentre);
    const out = new Float32Array(data.length);
    for (let coil = 0; coil < data.length; coil += 2 * samples) {
      taps.forEach(({ first, weights }, i) => {
        let re = 0;
        let im = 0;
        for (let j = 0; j < weights.length; j++) {
          re += weights[j] * data[coil + 2 * (first + j)];
          im += weights[j] * data[coil + 2 * (first + j) + 1];
        }
        out[coil + 2 * i] = re;
        out[coil + 2 * i + 1] = im;
      });
    }
    return out;
  };
}
