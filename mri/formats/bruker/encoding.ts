// What the three kinds of experiment have in common.
import type { Header } from "../../data/kspace.ts";
import { toMatrix } from "../../data/matrix.ts";
import { removePhaseRamp } from "../../preparation/phase-ramp.ts";
import type { Collector, Readout } from "../records.ts";
import type { Folder } from "./folder.ts";
import type { Place } from "./loops.ts";
import { type Reco, recoOf } from "./reco.ts";
import type { Step } from "./steps.ts";

/** How a Cartesian, echo-planar or radial experiment turns its scans into readouts. */
export interface Encoding {
  /** The number of scans that one object takes in a repetition. */
  steps: number;
  /** How many of them follow each other before the next object's turn. */
  train: number;
  reco: Reco;
  header: Header;
  offer(collector: Collector, place: Place): void;
  /** Reports what was done to the scans, once all have been offered. */
  summarise?(): void;
}

export function recoOfLines(folder: Folder, samples: number, steps: Step[], objects: number): Reco {
  const lines = new Set(steps.map(({ ky }) => ky)).size;
  const partitions = new Set(steps.map(({ kz }) => kz)).size;
  return recoOf(folder.acqp, folder.method, folder.reco, toMatrix([samples, lines, partitions]), objects);
}

export function countersOfLine({ header }: Reco, place: Place, { ky, kz }: Step): Readout["counters"] {
  return { ...place.counters, line: ky + header.centre[0], partition: kz + header.centre[1] };
}

/** Moves the image of a line to where the scanner shows it, in place. */
export function shiftLine(readout: Readout, reco: Reco, object: number, { ky, kz }: Step): Readout {
  const [x, y, z] = reco.shift(object).map((share) => 2 * Math.PI * share);
  removePhaseRamp(readout.data, readout.samples, y * ky + z * kz - x * readout.centreSample, x);
  return readout;
}
