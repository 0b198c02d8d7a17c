import type { Channel } from "./channels.ts";

/** The two sections of a fourth-order Butterworth filter. */
const QUALITIES = [0.5411961, 1.306563];

/** One second-order section, in place, from the steady state of the first value. `cutoff` is in cycles a sample. */
function section(values: Channel, cutoff: number, quality: number, highPass: boolean): void {
  const k = Math.tan(Math.PI * cutoff);
  const norm = 1 / (1 + k / quality + k * k);
  const b0 = highPass ? norm : k * k * norm;
  const b1 = highPass ? -2 * b0 : 2 * b0;
  const a1 = 2 * (k * k - 1) * norm;
  const a2 = (1 - k / quality + k * k) * norm;
  const [first] = values;
  for (let i = 0, s1 = 0, s2 = 0; i < values.length; i++) {
    const x = values[i] - first;
    const y = b0 * x + s1;
    s1 = b1 * x - a1 * y + s2;
    s2 = b0 * x - a2 * y;
    values[i] = highPass ? y : y + first;
  }
}

/**
 * Butterworth filters run forwards and backwards, so nothing is delayed and each cutoff halves the amplitude. The
 * channel is mirrored at its ends. Cutoffs are in cycles a sample; one outside (0, ½) does nothing.
 */
export function bandPass(channel: Channel, low: number, high: number): Channel {
  const { length } = channel;
  const padded = new Float64Array(3 * length);
  [channel.toReversed(), channel, channel.toReversed()].forEach((part, i) => padded.set(part, i * length));
  for (let pass = 0; pass < 2; pass++, padded.reverse()) {
    for (const quality of QUALITIES) {
      if (low > 0 && low < 0.5) section(padded, low, quality, true);
      if (high > 0 && high < 0.5) section(padded, high, quality, false);
    }
  }
  return padded.slice(length, 2 * length);
}
