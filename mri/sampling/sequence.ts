// What a pulse sequence does, as far as it decides where its samples belong.
import type { Counter } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";

/** One opening of the receiver. A scanner may store it as several records. */
export interface AdcEvent {
  /** Its first sample among those of the whole sequence. */
  start: number;
  samples: number;
  /** What the sequence's labels say that it is for. Before the first excitation it can only record noise. */
  role: "image" | "navigator" | "noise";
  /** It is labelled for calibration alone, so the scanner's file sets it aside. */
  reference: boolean;
  /** The counters that the sequence has labels for. */
  labels: Partial<Record<Counter, number>>;
  /** How many excitations came before it. */
  shot: number;
  /** How many refocusing pulses came between its excitation and it. */
  refocusings: number;
  /** How far from the isocentre the excited slice lies. */
  sliceMm: number;
  /** Where the scanner repeats the sequence, this event is played only in the first pass or in the last. */
  once?: "first" | "last";
}

export interface PlayedSequence {
  name: string;
  events: AdcEvent[];
  /** (kx, ky, kz) of each sample, in cycles per metre. */
  points: Float32Array;
  /** Of each sample, since its excitation. */
  timesMs: Float32Array;
  fovMm?: Matrix;
  /** The flip angles, in degrees, of pulses that are taken to excite and whose gradients suggest that they refocus. */
  doubtfulFlips?: number[];
}

/** A readout after a pulse that is taken to excite only because its flip angle is small. */
export interface GuessedExcitation {
  event: AdcEvent;
  flipDegrees: number;
  /** Where in k-space the previous excitation had arrived at the pulse, in cycles per metre. */
  before: Matrix;
}
