// A spark or a loose contact adds a brief pulse to one readout, which lays stripes over the whole image.
import { mixRows } from "../linalg/rows.ts";
import { type KSpace, readoutLength, type Readouts, sampleCount } from "../data/kspace.ts";
import { plural, type Report } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Work } from "../data/work.ts";
import { counterPoints } from "../sampling/from-counters.ts";
import { type Acquisition, sampleEnergies } from "./acquisition.ts";
import { findSpikes, type Spike, type Survey } from "./find-spikes.ts";
import { fitPrediction, gather } from "./prediction.ts";

export interface Despiking {
  /** How many times larger than its surroundings a spike's magnitude is. */
  threshold: number;
  repair: "predict" | "zero";
}

const MAX_SPIKES = 2000;
/** Samples on each side of a gap that predict it. */
const TAPS = 3;
/** The prediction is learnt this many samples to each side in the readouts nearby, whose signal is about as strong. */
const REACH = 48;
const RIDGE = 1e-3;

/** The samples of a spike, (sample, coil), or nothing if there is too little to learn from. `spoilt` are zero by now. */
function predicted(readouts: Readouts, spoilt: Uint8Array, { readout, first, count, near }: Spike) {
  const { data, coils, starts } = readouts;
  const targets = Array.from({ length: count }, (_, i) => i);
  const sources = Array.from({ length: 2 * TAPS }, (_, i) => (i < TAPS ? i - TAPS : count + i - TAPS)).filter(
    (offset) => first + offset >= 0 && first + offset < readoutLength(readouts, readout),
  );
  const examples: number[] = [];
  for (const other of [readout, ...near]) {
    const last = Math.min(first + REACH, readoutLength(readouts, other) - count - TAPS);
    for (let at = starts[other] + Math.max(TAPS, first - REACH); at <= starts[other] + last; at++)
      if (!spoilt.subarray(at - TAPS, at + count + TAPS).includes(1)) examples.push(at);
  }
  if (sources.length === 0 || examples.length < 2 * sources.length * coils) return undefined;
  const rows = (offsets: number[], places: number[]) =>
    gather(
      data,
      coils,
      offsets.map((offset) => Int32Array.from(places, (at) => at + offset)),
    );
  const weights = fitPrediction(rows(sources, examples), rows(targets, examples), examples.length, RIDGE);
  return mixRows(weights, rows(sources, [starts[readout] + first]), 1);
}

function* repaired(readouts: Readouts, spikes: Spike[], { repair }: Despiking) {
  if (spikes.length === 0) return readouts;
  const out = { ...readouts, data: readouts.data.slice() };
  const { coils, starts } = readouts;
  const spoilt = new Uint8Array(sampleCount(readouts));
  function write({ readout, first, count }: Spike, values?: Float32Array): void {
    spoilt.fill(1, starts[readout] + first, starts[readout] + first + count);
    for (let i = 0; i < count * coils; i++) {
      const to = 2 * ((i % coils) * spoilt.length + starts[readout] + first + Math.floor(i / coils));
      out.data[to] = values?.[2 * i] ?? 0;
      out.data[to + 1] = values?.[2 * i + 1] ?? 0;
    }
  }
  for (const spike of spikes) write(spike);
  for (const [done, spike] of repair === "predict" ? spikes.entries() : []) {
    write(spike, predicted(out, spoilt, spike));
    yield { done, total: spikes.length };
  }
  return out;
}

/** Repairs the imaging readouts and the calibration lines, and lists what it found in them. */
export function* withoutSpikes(
  { kspace, trajectory }: Acquisition,
  options: Despiking,
  report: Report,
): Work<{ kspace: KSpace; spikes: Table }> {
  const rows: Record<string, number | string>[] = [];
  function* mended(records: string, readouts: Readouts, sampling: Survey["sampling"]) {
    const survey = { layout: readouts, sampling, energies: sampleEnergies(readouts) };
    const spikes = findSpikes(survey, options.threshold);
    if (spikes.length > MAX_SPIKES) {
      throw new Error(
        `${plural(spikes.length, "sample")} stand out, too many to be spikes. Raise the threshold above ${options.threshold}.`,
      );
    }
    for (const { readout, peak, count, ratio } of spikes) {
      const [kx, ky, kz] = sampling.points.subarray(3 * (readouts.starts[readout] + peak));
      rows.push({ readout, sample: peak, samples: count, ratio, kx, ky, kz, records });
    }
    return yield* repaired(readouts, spikes, options);
  }
  const { header, aside } = kspace;
  const readouts = yield* mended("imaging", kspace.readouts, trajectory);
  const calibration =
    aside.calibration &&
    header.sampling === "cartesian" &&
    (yield* mended("calibration", aside.calibration, {
      matrix: trajectory.matrix,
      points: counterPoints(header, aside.calibration),
    }));
  report.note(rows.length > 0 ? `Repaired ${plural(rows.length, "spike")}.` : "No spike was found.");
  return {
    kspace: { ...kspace, readouts, aside: calibration ? { ...aside, calibration } : aside },
    spikes: tableOf(rows, ["readout", "sample", "samples", "ratio", "kx", "ky", "kz", "records"]),
  };
}
