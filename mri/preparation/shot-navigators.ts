// A shot that starts with a stretch of free induction decay can be matched to another one. Breathing and a drifting
// field change a shot's strength, phase and frequency, which ghosts a segmented image and moves a time series.
import { removePhaseRamp } from "./phase-ramp.ts";

export interface Shot {
  /** Complex, (coil, sample). */
  data: Float32Array;
  samples: number;
  /** The number of samples, from the first on, that are read without a gradient. */
  navigator: number;
  /** How much later than in other shots the first sample follows the excitation, in samples. */
  delay: number;
}

/** The receiver's filter rings for about this many samples at either end of a navigator. */
const RINGING = 8;
/** Navigators that are less alike than this hold mostly noise. */
const MIN_COHERENCE = 0.7;

/** Compares two navigators at the same times after excitation. Nothing if they are too short or too noisy. */
function compared(shot: Shot, reference: Shot) {
  const lag = Math.round(shot.delay - reference.delay);
  const first = RINGING + Math.max(0, -lag);
  const half = (shot.navigator - RINGING - Math.max(0, lag) - first) >> 1;
  // Each half sums shot · conj(reference). The signal decays, so its phase is that of the half's centre of weight.
  const early = { re: 0, im: 0, weight: 0, moment: 0 };
  const late = { ...early };
  let energy = 0;
  let referenceEnergy = 0;
  for (let start = 0; start < shot.data.length; start += 2 * shot.samples) {
    for (let i = 0; i < 2 * half; i++) {
      const at = start + 2 * (first + i);
      const re = shot.data[at];
      const im = shot.data[at + 1];
      const otherRe = reference.data[at + 2 * lag];
      const otherIm = reference.data[at + 2 * lag + 1];
      const sum = i < half ? early : late;
      sum.re += re * otherRe + im * otherIm;
      sum.im += im * otherRe - re * otherIm;
      const weight = Math.sqrt((re ** 2 + im ** 2) * (otherRe ** 2 + otherIm ** 2));
      sum.weight += weight;
      sum.moment += weight * (first + i);
      energy += re ** 2 + im ** 2;
      referenceEnergy += otherRe ** 2 + otherIm ** 2;
    }
  }
  const overlap = Math.hypot(early.re, early.im) + Math.hypot(late.re, late.im);
  if (!(overlap > MIN_COHERENCE * Math.sqrt(energy * referenceEnergy))) return undefined;
  const turned = Math.atan2(late.im * early.re - late.re * early.im, late.re * early.re + late.im * early.im);
  return {
    gain: Math.sqrt(energy / referenceEnergy),
    phase: Math.atan2(early.im + late.im, early.re + late.re),
    radiansPerSample: turned / (late.moment / late.weight - early.moment / early.weight) || 0,
    middle: (early.moment + late.moment) / (early.weight + late.weight),
  };
}

/** Gives a shot the strength and phase of another, in place. Returns false if the navigators cannot tell them. */
export function matchShot(shot: Shot, reference: Shot): boolean {
  const difference = compared(shot, reference);
  if (!difference) return false;
  removePhaseRamp(shot.data, shot.samples, difference.phase, 0);
  for (let i = 0; i < shot.data.length; i++) shot.data[i] /= difference.gain;
  return true;
}

/** Gives a shot the frequency and phase of an earlier one, in place. Returns false as `matchShot` does. */
export function removeDrift(shot: Shot, reference: Shot): boolean {
  const difference = compared(shot, reference);
  if (!difference) return false;
  const { phase, radiansPerSample, middle } = difference;
  removePhaseRamp(shot.data, shot.samples, phase - radiansPerSample * middle, radiansPerSample);
  return true;
}
