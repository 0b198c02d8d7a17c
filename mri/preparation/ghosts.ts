// Forward and backward readouts of an echo-planar train differ by a phase that is linear in x. Left alone, it
// puts a ghost half a field of view away.
import { distinct, framesOf } from "../data/frames.ts";
import {
  commonLength,
  type KSpace,
  readoutCount,
  readoutLength,
  type Readouts,
  sampleCount,
} from "../data/kspace.ts";
import { sumOfSquares } from "../data/statistics.ts";
import { type Table, tableOf } from "../data/table.ts";
import { fft } from "../fourier/fft.ts";
import { navigatedPhase, type Phase, phaseAt, sharpestPhase } from "./ghost-phase.ts";

export interface Deghosted {
  kspace: KSpace;
  /** The phase that was taken out of each image. */
  phases: Table;
}

const profilesOf = (records: Readouts): Readouts => ({
  ...records,
  data: fft(records.data, [readoutLength(records, 0)], { inverse: true }),
});

/** Turns each direction halfway towards the other, in place, and goes back to k-space. */
function aligned(profiles: Readouts, phaseOf: (readout: number) => Phase | undefined): Readouts {
  const { data, reversed } = profiles;
  const size = readoutLength(profiles, 0);
  for (let line = 0; line < readoutCount(profiles); line++) {
    const phase = phaseOf(line);
    for (let x = 0; phase && x < size; x++) {
      const half = reversed[line] ? -0.5 : 0.5;
      const angle = half * phaseAt(phase, x, size);
      const gain = Math.exp((half * (phase.tilt ?? 0) * (x - (size >> 1))) / size);
      const cos = gain * Math.cos(angle);
      const sin = gain * Math.sin(angle);
      for (let at = 2 * (line * size + x); at < data.length; at += 2 * sampleCount(profiles)) {
        const re = data[at];
        data[at] = re * cos - data[at + 1] * sin;
        data[at + 1] = re * sin + data[at + 1] * cos;
      }
    }
  }
  return { ...profiles, data: fft(data, [size]) };
}

/** The lines of an image's brightest partition and first average, in order, if they are at most `gap` apart. */
function planeOf(
  { counters, data, starts, reversed }: Readouts,
  members: number[],
  gap: number,
): number[] | undefined {
  const { line, partition, average } = counters;
  const energies = members.map((i) => sumOfSquares(data.subarray(2 * starts[i], 2 * starts[i + 1])));
  const brightest = members[energies.reduce((best, energy, i) => (energy > energies[best] ? i : best), 0)];
  const lines = members
    .filter((i) => partition[i] === partition[brightest] && average[i] === average[brightest])
    .sort((a, b) => line[a] - line[b]);
  const step = line[lines[1]] - line[lines[0]];
  const even = step > 0 && step <= gap && lines.every((i, row) => line[i] === line[lines[0]] + row * step);
  return even && lines.some((i) => reversed[i] !== reversed[lines[0]]) ? lines : undefined;
}

/** Whether an image lacks lines between its first and its last. It then folds, and a fold looks like a ghost. */
export function skipsLines({ readouts }: KSpace): boolean {
  return framesOf(readouts).list.some(({ readouts: members }) => {
    const lines = distinct(Int32Array.from(members, (i) => readouts.counters.line[i]));
    return lines[lines.length - 1] - lines[0] >= lines.length;
  });
}

export const GHOST_REMAINS =
  "The readouts run both ways, and the scan is accelerated and has no navigators. Its image folds, so it cannot " +
  "give the phase between the two directions, and a ghost remains. Use an EPI ghosts node with method set to " +
  "manual, and take offset and slope from a fully sampled scan of the same protocol.";

/**
 * Corrects the imaging, calibration and phase-correction records alike. Nothing if there are no backward readouts,
 * or if the method finds no phase. Backward readouts must be stored turned around.
 */
export function withoutGhosts(scan: KSpace, method: "navigators" | "image" | Phase): Deghosted | undefined {
  const { readouts, aside } = scan;
  const size = commonLength(readouts);
  if (!size || size < 2 || readouts.trajectory || !readouts.reversed.includes(1)) return undefined;
  const [navigators, calibration] = [aside.phaseCorrection, aside.calibration].map((records) =>
    records?.coils === readouts.coils && commonLength(records) === size && records.reversed.includes(1)
      ? profilesOf(records)
      : undefined,
  );
  if (method === "navigators" && !navigators) return undefined;
  const profiles = profilesOf(readouts);

  function estimate(members: number[]): Phase | undefined {
    if (typeof method === "object") return method;
    const lines = planeOf(profiles, members, method === "image" ? Infinity : 1);
    if (method === "image") return lines && sharpestPhase(profiles, lines);
    const like = (counter: "slice" | "frame") => (other: number) =>
      navigators!.counters[counter][other] === readouts.counters[counter][members[0]];
    const ofSlice = [...navigators!.reversed.keys()].filter(like("slice"));
    const ofFrame = ofSlice.filter(like("frame"));
    const navigated = navigatedPhase(navigators!, ofFrame.length > 0 ? ofFrame : ofSlice);
    // Navigators are read before the train has settled, so their phase is only near the right one.
    return navigated && lines ? sharpestPhase(profiles, lines, navigated) : navigated;
  }

  const phases: Phase[] = [];
  const rows: Record<string, number>[] = [];
  const shared = new Map<string, Phase>();
  for (const { readouts: members, at } of framesOf(readouts).list) {
    const phase = members.length > 0 && estimate(members);
    if (!phase) continue;
    for (const line of members) phases[line] = phase;
    rows.push({ ...at, ...phase });
    const { slice, frame } = readouts.counters;
    for (const key of [`${slice[members[0]]}`, `${slice[members[0]]} ${frame[members[0]]}`])
      if (!shared.has(key)) shared.set(key, phase);
  }
  if (rows.length === 0) return undefined;
  const alike = (records: Readouts) => {
    const { slice, frame } = records.counters;
    return aligned(records, (i) => shared.get(`${slice[i]} ${frame[i]}`) ?? shared.get(`${slice[i]}`));
  };
  return {
    kspace: {
      ...scan,
      readouts: aligned(profiles, (line) => phases[line]),
      aside: {
        ...aside,
        ...(navigators && { phaseCorrection: alike(navigators) }),
        ...(calibration && { calibration: alike(calibration) }),
      },
    },
    phases: tableOf(rows),
  };
}
