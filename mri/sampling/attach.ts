// Gives a scan the trajectory from a file: a sequence, an array whose axes have yet to be chosen, or plain positions.
import { arrange, type NdArray, sizeOf, stridesOf } from "../data/array.ts";
import { type NamedShape, OUTER_AXES, spokenAxes, withArrayAxes } from "../data/array-scan.ts";
import { commonLength, type Coordinates, type KSpace, readoutCount, regularLayout } from "../data/kspace.ts";
import type { Report } from "../data/report.ts";
import { layoutOfEvents, withSequence } from "./from-sequence.ts";
import { pairAxes } from "./joint-axes.ts";
import { type StoredTrajectory, withTrajectory } from "./layout.ts";
import { recordedEvents } from "./sequence-records.ts";
import type { PlayedSequence } from "./sequence.ts";
import { inReadoutOrder, positionCount, readingsOf, type TrajectoryArray } from "./trajectory-axes.ts";

function described({ axes, shape }: NamedShape, fastestFirst?: boolean): string {
  const sizes = fastestFirst ? shape.toReversed() : shape;
  return `${sizes.join(" × ")} (${spokenAxes(axes, fastestFirst).replaceAll(",", ", ")})`;
}

function describedTrajectory(reading: NamedShape, { wasComplex, fastestFirst }: TrajectoryArray): string {
  const end = wasComplex ? -1 : undefined;
  return described({ axes: reading.axes.slice(0, end), shape: reading.shape.slice(0, end) }, fastestFirst);
}

/** The positions of a reading as a list of readouts. Axes that the user has named as frames become counters. */
export function listedPositions(reading: NdArray, named: boolean): StoredTrajectory {
  const { axes, shape, data } = inReadoutOrder(reading);
  const samples = sizeOf(reading, "x");
  const layout = regularLayout(samples, [["line", positionCount(reading) / samples]]);
  const strides = stridesOf(shape.slice(0, -2));
  for (const counter of named ? OUTER_AXES : []) {
    const axis = axes.indexOf(counter);
    if (axis >= 0)
      layout.counters[counter] = layout.counters.line.map((i) => Math.floor(i / strides[axis]) % shape[axis]);
  }
  return { coordinates: { columns: sizeOf(reading, "k"), values: data }, layout };
}

/** A position for every sample of an array. The trajectory repeats along the axes that it lacks. */
function spreadOver({ header, readouts }: KSpace, trajectory: NdArray): Coordinates {
  const columns = sizeOf(trajectory, "k");
  const block = columns * sizeOf(trajectory, "x");
  const { counters } = readouts;
  const values = new Float32Array(block * readoutCount(readouts));
  const { data, shape } = arrange(trajectory, [...OUTER_AXES, "z", "y", "x", "k"]);
  const names = [...OUTER_AXES, "partition", "line"] as const;
  const first = [...OUTER_AXES, "z", "y"].map((axis) => header.array?.first?.[axis] ?? 0);
  for (let readout = 0; readout < readoutCount(readouts); readout++) {
    const row = names.reduce(
      (at, name, i) => (shape[i] > 1 ? at * shape[i] + first[i] + counters[name][readout] : at),
      0,
    );
    values.set(data.subarray(row * block, (row + 1) * block), readout * block);
  }
  const stacked = sizeOf(trajectory, "z") === 1 && counters.partition.some(Boolean);
  return { columns, values, ...(stacked && { stacked }) };
}

function withArray(scan: KSpace, stored: StoredTrajectory, array: TrajectoryArray, report: Report): KSpace {
  const { units } = stored.coordinates;
  const readings = readingsOf(array);
  const origin = scan.header.array;
  const pairing = pairAxes(scan, readings);
  if (!origin || !pairing) {
    // A scanner's file says how long its readouts are, which leaves only the trajectory's order to find.
    const reading = readings.find((own) => sizeOf(own, "x") === commonLength(scan.readouts));
    if (!reading || array.axes) return withTrajectory(scan, stored);
    const { coordinates, layout } = listedPositions(reading, false);
    const fitted = withTrajectory(scan, { coordinates: { ...coordinates, units }, layout });
    // Here it is the scan's counters that tell frames apart.
    const axes = reading.axes.map((axis) => (axis === "k" || axis === "x" ? axis : "y"));
    report.note(`The trajectory's axes are taken as ${describedTrajectory({ ...reading, axes }, array)}.`);
    return fitted;
  }
  const own = describedTrajectory(pairing.trajectory, array);
  if (origin.certainty !== "known") {
    const other =
      pairing.other && `; they could also be ${spokenAxes(pairing.other.axes, origin.fastestFirst)}`;
    report.note(
      "Axes chosen for data and trajectory together, in place of any guess from the data alone: " +
        `the data are ${described(pairing.data, origin.fastestFirst)}, and the trajectory is ${own}. ` +
        `Set axes if they are others${other ?? ""}.`,
    );
  } else if (!array.axes) report.note(`The trajectory's axes are taken as ${own}.`);
  const named = withArrayAxes(scan, pairing.data);
  return {
    ...named,
    readouts: { ...named.readouts, trajectory: { ...spreadOver(named, pairing.trajectory), units } },
  };
}

/** An array of samples whose axes were guessed takes them from the sequence's numbers of events and samples. */
function withAxesOfSequence(scan: KSpace, sequence: PlayedSequence, report: Report): KSpace {
  const origin = scan.header.array;
  if (!origin || origin.certainty === "known") return scan;
  const readings = recordedEvents(sequence).map((events): NdArray => {
    const layout = layoutOfEvents(events);
    const data = new Float32Array(3 * layout.starts[events.length]);
    events.forEach(({ start, samples }, i) =>
      data.set(sequence.points.subarray(3 * start, 3 * (start + samples)), 3 * layout.starts[i]),
    );
    const length = events.length > 1 && commonLength(layout);
    return length
      ? { axes: ["y", "x", "k"], shape: [events.length, length, 3], data, complex: false }
      : { axes: ["x", "k"], shape: [data.length / 3, 3], data, complex: false };
  });
  // Only the sequence says what its readouts are, so a pairing that sorts them into frames itself is not taken.
  const pairing = pairAxes(scan, readings);
  if (!pairing || pairing.trajectory.axes.length > 3) return scan;
  report.note(
    "Axes chosen from the sequence, in place of any guess from the data alone: " +
      `the data are ${described(pairing.data, origin.fastestFirst)}. Set axes on Load raw if they are others.`,
  );
  return withArrayAxes(scan, pairing.data);
}

/** The scan with this as its stored trajectory, and with the axes and counters that follow from it. */
export function attachTrajectory(scan: KSpace, stored: StoredTrajectory, report: Report): KSpace {
  const { sequence, array } = stored;
  if (sequence) return withSequence(withAxesOfSequence(scan, sequence, report), sequence, report);
  return array ? withArray(scan, stored, array, report) : withTrajectory(scan, stored);
}
