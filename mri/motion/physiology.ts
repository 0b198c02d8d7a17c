// A made-up heartbeat and breathing, and what an ECG and a belt would record of them.
import { seeded } from "../data/random.ts";

export interface Physiology {
  /** Both per minute. */
  heartRate: number;
  breathingRate: number;
  /** Beats and breaths differ from their mean length by this much, as a standard deviation in per cent. */
  irregularity: number;
  /** How far the liver moves, in mm. */
  depth: number;
  seed: number;
}

export interface State {
  /** From 0 at one R wave to 1 at the next. */
  phase: number;
  /** 0 when breathed out, about 1 when breathed in. */
  breath: number;
}

/** Cycles of random lengths. Gives the number of the cycle at a time, the share of it that is over, and its length. */
function cycles(perMinute: number, spread: number, seed: number) {
  const { uniform } = seeded(seed);
  const mean = 60_000 / perMinute;
  const starts = [-0.4 * mean];
  return (ms: number) => {
    while (starts.at(-1)! <= ms || starts.length < 2)
      starts.push(starts.at(-1)! + mean * (1 + spread * Math.sqrt(12) * (uniform() - 0.5)));
    const index = Math.max(
      0,
      starts.findLastIndex((start) => start <= ms),
    );
    const length = starts[index + 1] - starts[index];
    return { share: (ms - starts[index]) / length, length, mean };
  };
}

const END_SYSTOLE = 0.35;
const REST = 0.85;

/** 0 at the R wave and 1 at the end of systole. The whole beat stretches with its length. */
export function contraction(phase: number): number {
  const turn = phase < END_SYSTOLE ? phase / END_SYSTOLE : Math.max(0, REST - phase) / (REST - END_SYSTOLE);
  return Math.sin((Math.PI / 2) * turn) ** 2;
}

/** P, Q, R, S and T: height in mV, ms after the R wave, and width in ms. */
const WAVES = [
  [0.12, -160, 25],
  [-0.12, -25, 8],
  [1, 0, 10],
  [-0.22, 28, 9],
  [0.3, 250, 45],
];

export function living({ heartRate, breathingRate, irregularity, seed }: Physiology) {
  const beats = cycles(heartRate, irregularity / 100, 2 * seed);
  const breaths = cycles(breathingRate, irregularity / 100, 2 * seed + 1);
  function stateAt(ms: number): State {
    const { share, length, mean } = breaths(ms);
    // The chest rests longest when breathed out, and a longer breath is a deeper one.
    return { phase: beats(ms).share, breath: Math.sqrt(length / mean) * Math.sin(Math.PI * share) ** 4 };
  }
  function ecgAt(ms: number): number {
    const { share, length } = beats(ms);
    const beat = (since: number) =>
      WAVES.reduce(
        (sum, [height, at, width]) => sum + height * Math.exp(-(((since - at) / width) ** 2) / 2),
        0,
      );
    return beat(share * length) + beat((share - 1) * length) + 0.1 * stateAt(ms).breath;
  }
  return { stateAt, ecgAt };
}
