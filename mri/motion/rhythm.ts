// From a signal's channels to one filtered curve, its triggers and their rate.
import { plural, type Report, rounded } from "../data/report.ts";
import { meanAndDeviation } from "../data/statistics.ts";
import type { Table } from "../data/table.ts";
import { bandPass } from "./band-pass.ts";
import { centred, type Channel, mixed, principalComponents, purestMix } from "./channels.ts";
import { median, signalOf, type Trace, tracesOf, TRIGGER, valueAt } from "./signal.ts";
import { peaks, risingEdges, spikes } from "./triggers.ts";

/** In Hz. */
export const BANDS = { cardiac: [0.65, 3], respiratory: [0.05, 0.7], ecg: [5, 30] };
export type RhythmKind = keyof typeof BANDS;

export interface RhythmOptions {
  method: RhythmKind;
  /** The band's ends in Hz; 0 takes the method's own. */
  low: number;
  high: number;
  invert: boolean;
}

export interface Rhythm {
  /** The curve, with a standard deviation of 1, and its triggers. */
  signal: Table;
  /** Per minute. */
  rate: number;
  /** The standard deviation of the cycles' lengths, in per cent of their mean. */
  variation: number;
}

/** In standard deviations: how far the curve must swing either way for a cycle to count. */
const SWING = 0.35;
const ECG_WINDOW_MS = 2000;
const REFRACTORY_MS = 250;
const MOST_SAMPLES = 2 ** 21;
/** The result has about this many samples for each cycle of the band's upper end. */
const SAMPLES_A_CYCLE = 16;
const DOUBTFUL_VARIATION = 25;

const intervals = (ms: number[]) => ms.slice(1).map((time, i) => time - ms[i]);
const skew = (values: Channel, wider = values) =>
  values.reduce((sum, value, i) => sum + value ** 2 * wider[i], 0);

function evenlySampled(traces: Trace[]): { start: number; stepMs: number; channels: Channel[] } {
  const { ms } = traces[0];
  if (ms.length < 8) throw new Error(`The signal has ${plural(ms.length, "sample")}, too few for a rhythm.`);
  const duration = ms.at(-1)! - ms[0];
  const length = Math.min(MOST_SAMPLES, Math.round(duration / median(intervals(ms))) + 1);
  const stepMs = duration / (length - 1);
  const resampled = (trace: Trace) =>
    new Float64Array(length).map((_, i) => valueAt(trace, ms[0] + i * stepMs));
  return { start: ms[0], stepMs, channels: traces.map((trace) => centred(resampled(trace))) };
}

type Filter = (channel: Channel, low: number, high: number) => Channel;

/**
 * One curve, and a number that is positive if it is upright. Up is the way of the brief excursions: breathing in, the
 * R wave, and the heart's faster stroke. An R wave is the largest event in its band. The heart's mix cancels all that
 * lies outside its band, and the mix for breathing all that is faster.
 */
function mixFor(
  method: RhythmKind,
  channels: Channel[],
  [low, high]: number[],
  filter: Filter,
): [Channel, number] {
  const within = (from: number, to: number) => channels.map((channel) => centred(filter(channel, from, to)));
  const filtered = within(low, high);
  if (method === "ecg") {
    const [curve] = principalComponents(filtered, 1);
    return [curve, skew(curve)];
  }
  const factors = purestMix(filtered, method === "cardiac" ? channels : within(high, 0));
  const curve = mixed(filtered, factors);
  if (method === "cardiac") return [curve, skew(curve.subarray(1).map((value, i) => value - curve[i]))];
  // What makes fast breathing lopsided is a harmonic above the band.
  return [curve, skew(curve, mixed(within(low, 2 * high), factors))];
}

function upright([curve, lean]: [Channel, number], invert: boolean): Channel {
  const { deviation } = meanAndDeviation(curve);
  if (!(deviation > 0))
    throw new Error("The signal is constant, so it has no rhythm. Choose another channel or source.");
  const gain = (lean < 0 === invert ? 1 : -1) / deviation;
  return curve.map((value) => gain * value);
}

export function findRhythm(signal: Table, options: RhythmOptions, report: Report): Rhythm {
  const { method } = options;
  const low = options.low || BANDS[method][0];
  const high = options.high || BANDS[method][1];
  if (low >= high) throw new Error(`The band from ${low} to ${high} Hz is empty. Set low below high.`);
  const { start, stepMs, channels } = evenlySampled(
    tracesOf(signal, method === "cardiac" ? "pulse" : method),
  );
  if (low * stepMs > 250)
    throw new Error(
      `The signal has a sample every ${rounded(stepMs)} ms, too few for a rhythm above ${low} Hz. ` +
        "Use a faster signal, or check its unit of time.",
    );
  const filter: Filter = (channel, from, to) =>
    bandPass(channel, (from * stepMs) / 1000, (to * stepMs) / 1000);
  const curve = upright(mixFor(method, channels, [low, high], filter), options.invert);
  const detect = {
    cardiac: () => risingEdges(curve, SWING),
    respiratory: () => peaks(curve, -SWING, SWING),
    ecg: () => spikes(curve, Math.ceil(ECG_WINDOW_MS / stepMs), REFRACTORY_MS / stepMs),
  }[method];
  const found = detect().map((sample) => start + sample * stepMs);
  const { mean, deviation } = meanAndDeviation(intervals(found));
  const [rate, variation] = found.length > 1 ? [60_000 / mean, (100 * deviation) / mean] : [0, 0];
  if (found.length < 2)
    report.warn(
      `Found ${plural(found.length, "trigger")}, too few for a rate. Check the band, and the signal's length.`,
    );
  else report.note(`${plural(found.length, "trigger")}, ${rate.toFixed(1)} a minute.`);
  if (variation > DOUBTFUL_VARIATION)
    report.warn(
      `The cycles' lengths vary by ${Math.round(variation)}%. Look for missed or false triggers in the plot.`,
    );
  const every = Math.max(1, Math.floor(1000 / (SAMPLES_A_CYCLE * high * stepMs)));
  const shown = [...curve.keys()].filter((i) => i % every === 0 || i === curve.length - 1);
  const trace = { ms: shown.map((i) => start + i * stepMs), values: shown.map((i) => curve[i]) };
  const triggers = { ms: found, values: found.map((ms) => valueAt(trace, ms)) };
  return {
    signal: signalOf(
      [
        [method, trace],
        [TRIGGER, triggers],
      ],
      "curve",
    ),
    rate,
    variation,
  };
}
