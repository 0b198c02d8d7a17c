// Gradients, pulses and readouts in seconds from the start of their block, whatever the version's columns.
import type { Sequence } from "./sections.ts";

const US = 1e-6;

const raster = ({ definitions }: Sequence, name: string, usual: number) =>
  definitions.get(name)?.[0] || usual;

export interface Gradient {
  end: number;
  /** Its integral up to a time, in cycles per metre. */
  area(time: number): number;
}

function piecewiseLinear(times: number[], amplitudes: number[]): Gradient {
  const areas = [0];
  for (let i = 1; i < times.length; i++)
    areas.push(areas[i - 1] + ((amplitudes[i - 1] + amplitudes[i]) / 2) * (times[i] - times[i - 1]));
  return {
    end: times.at(-1)!,
    area(time) {
      if (time <= times[0]) return 0;
      if (time >= times.at(-1)!) return areas.at(-1)!;
      let low = 0;
      let high = times.length - 1;
      while (high - low > 1) {
        if (times[(low + high) >> 1] <= time) low = (low + high) >> 1;
        else high = (low + high) >> 1;
      }
      const since = time - times[low];
      return (
        areas[low] +
        since *
          (amplitudes[low] +
            ((amplitudes[high] - amplitudes[low]) * since) / (2 * (times[high] - times[low])))
      );
    },
  };
}

const OVERSAMPLED = -1;

export function gradientOf(sequence: Sequence, id: number): Gradient {
  if (sequence.has("TRAP", id)) {
    const [amplitude, rise, flat, fall, delay = 0] = sequence.event("TRAP", id).map(Number);
    return piecewiseLinear(
      [0, rise, rise + flat, rise + flat + fall].map((time) => (delay + time) * US),
      [0, amplitude, amplitude, 0],
    );
  }
  const columns = sequence.event("GRADIENTS", id).map(Number);
  const [first, last] = sequence.version >= 105 ? columns.splice(1, 2) : [];
  if (sequence.version < 104) columns.splice(2, 0, 0);
  const [amplitude, shape, timing, delay = 0] = columns;
  const step = raster(sequence, "GradientRasterTime", 10 * US);
  const values = Array.from(sequence.shape(shape), (value) => value * amplitude);
  if (timing > 0)
    return piecewiseLinear(
      Array.from(sequence.shape(timing), (ticks) => delay * US + ticks * step),
      values,
    );
  // Samples sit in the middle of their steps, or when oversampled at every half step.
  const ticks = values.map((_, i) => (timing === OVERSAMPLED ? (i + 1) / 2 : i + 0.5));
  return piecewiseLinear(
    [0, ...ticks, ticks.at(-1)! + 0.5].map((tick) => delay * US + tick * step),
    [first ?? values[0], ...values, last ?? values.at(-1)!],
  );
}

export interface Pulse {
  centre: number;
  end: number;
  role: "excitation" | "refocusing" | "other";
  /** The file does not state the role, so it comes from the flip angle. */
  guessed: boolean;
  frequency: number;
  flipDegrees: number;
}

const ROLES = new Map<string, Pulse["role"]>([
  ["e", "excitation"],
  ["r", "refocusing"],
  ["i", "other"],
  ["s", "other"],
  ["p", "other"],
  ["o", "other"],
]);

/**
 * Before 1.5 a file does not say what a pulse is for. Above the largest flip angle of an excitation it refocuses,
 * except that a long one at fat's frequency saturates unless a gradient makes it select a slice.
 */
export function pulseOf(
  sequence: Sequence,
  id: number,
  selective: boolean,
  largestExcitation: number,
): Pulse {
  const words = sequence.event("RF", id);
  const columns = words.map(Number);
  if (sequence.version < 104) columns.splice(3, 0, 0);
  const [stated] = sequence.version >= 105 ? columns.splice(4, 1) : [];
  if (sequence.version >= 105) columns.splice(5, 2);
  const [amplitude, magnitudeShape, phaseShape, timing, delay, frequency] = columns;
  const magnitudes = sequence.shape(magnitudeShape);
  const phases = sequence.shape(phaseShape);
  const step = raster(sequence, "RadiofrequencyRasterTime", US);
  const times =
    timing > 0
      ? sequence.shape(timing).map((ticks) => ticks * step)
      : magnitudes.map((_, i) => (i + 0.5) * step);
  const peak = magnitudes.reduce((a, b) => Math.max(a, b));
  const top = times.filter((_, i) => magnitudes[i] >= 0.99999 * peak);
  const widthAt = (i: number) => (timing > 0 ? (times[i + 1] ?? times[i]) - times[i] : step);
  const turns = [Math.cos, Math.sin].map((part) =>
    magnitudes.reduce((sum, value, i) => sum + value * part(2 * Math.PI * phases[i]) * widthAt(i), 0),
  );
  const length = times.at(-1)! + (timing > 0 ? 0 : step / 2);
  const flipDegrees = 360 * Math.abs(amplitude) * Math.hypot(...turns);
  const fat = length > 6e-3 && Math.abs(frequency) > 150 && Math.abs(frequency) < 1100;
  const large = fat && !selective ? "other" : "refocusing";
  const role = ROLES.get(words[10]) ?? (flipDegrees > largestExcitation ? large : "excitation");
  return {
    centre: delay * US + (stated === undefined ? (top[0] + top.at(-1)!) / 2 : stated * US),
    end: delay * US + length,
    role,
    guessed: !ROLES.has(words[10]),
    frequency,
    flipDegrees,
  };
}

export function readoutOf(
  sequence: Sequence,
  id: number,
): { samples: number; dwell: number; start: number; end: number } {
  const [samples, dwellNs, delay] = sequence.event("ADC", id).map(Number);
  return { samples, dwell: dwellNs * 1e-9, start: delay * US, end: delay * US + samples * dwellNs * 1e-9 };
}

/** Before 1.4 a block lasts as long as its longest event, and its first column is a delay event. */
export function durationOf(sequence: Sequence, first: number, ends: number[]): number {
  if (sequence.version >= 104) return first * raster(sequence, "BlockDurationRaster", 10 * US);
  return Math.max(first > 0 ? Number(sequence.event("DELAYS", first)[0]) * US : 0, ...ends);
}
