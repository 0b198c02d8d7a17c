// A sequence's positions and counters, laid out as a scan stores its samples.
import {
  bareReadouts,
  type Coordinates,
  COUNTERS,
  countersFrom,
  FRAME_COUNTERS,
  type KSpace,
  type Layout,
  readoutCount,
  type ReferencePositions,
  sampleCount,
} from "../data/kspace.ts";
import { plural, type Report } from "../data/report.ts";
import { groupsOf } from "../data/groups.ts";
import type { StoredTrajectory } from "./layout.ts";
import { readoutsOf } from "./readouts.ts";
import { sortIntoImages, type Visit } from "./sequence-images.ts";
import { passesOfCentre, pathOf } from "./sequence-paths.ts";
import {
  matchRecords,
  type Piece,
  piecesByPosition,
  piecesInTurn,
  recordedEvents,
} from "./sequence-records.ts";
import type { AdcEvent, PlayedSequence } from "./sequence.ts";

/** A readout for each event. */
export function layoutOfEvents(events: AdcEvent[]): Layout {
  const starts = new Uint32Array(events.length + 1);
  events.forEach(({ samples }, i) => (starts[i + 1] = starts[i] + samples));
  const counters = countersFrom((name) =>
    Int32Array.from(events, ({ labels }, i) => labels[name] ?? (name === "line" ? i : 0)),
  );
  return { starts, counters };
}

/** The visit that each piece is part of. A counter is the scan's where the scan varies it, and else the label's. */
function visitsOf(sequence: PlayedSequence, { counters }: Layout, pieces: Piece[]): Map<Piece, Visit> {
  const groups = groupsOf(pieces, ({ event, pass }) => `${pass} ${event.start}`);
  // Siemens's interpreter numbers the records of one long event in a counter, which then tells no images apart.
  const fromScan = COUNTERS.filter((name) => {
    const values = counters[name];
    const steady = (group: Piece[]) =>
      group.every(({ readout }) => values[readout] === values[group[0].readout]);
    return values.some((value) => value !== values[0]) && groups.every(steady);
  });
  const visits = new Map<Piece, Visit>();
  for (const group of groups) {
    const [{ event, pass, readout }] = group;
    const entries = COUNTERS.map((name) => [
      name,
      fromScan.includes(name) ? counters[name][readout] : (event.labels[name] ?? 0),
    ]);
    const path = pathOf(sequence, event);
    const visit = { event, pass, path, role: event.role, counters: Object.fromEntries(entries) };
    for (const piece of group) visits.set(piece, visit);
  }
  return visits;
}

/** Where `turned` is 1, a readout's samples are stored from the last in time to the first. */
function coordinatesOf(
  { points, timesMs, fovMm }: PlayedSequence,
  layout: Layout,
  pieces: Piece[],
  turned?: Uint8Array,
): Coordinates {
  const known = { columns: 3, units: "per-metre", fovMm, nominal: true } as const;
  const { starts } = layout;
  const inPlace = ({ readout, offset, start }: Piece) =>
    !turned?.[readout] && starts[readout] + offset === start;
  if (timesMs.length === sampleCount(layout) && pieces.every(inPlace))
    return { ...known, values: points, timesMs };
  const values = new Float32Array(3 * sampleCount(layout));
  const times = new Float32Array(sampleCount(layout));
  for (const { readout, offset, samples, start } of pieces) {
    for (let i = 0; i < samples; i++) {
      const to = turned?.[readout] ? starts[readout + 1] - 1 - offset - i : starts[readout] + offset + i;
      for (let axis = 0; axis < 3; axis++) values[3 * to + axis] = points[3 * (start + i) + axis];
      times[to] = timesMs[start + i];
    }
  }
  return { ...known, values, timesMs: times };
}

function reportLeftOut(visits: Pick<Visit, "role">[], report: Report): void {
  const others = groupsOf(
    visits.filter(({ role }) => role !== "image"),
    ({ role }) => role,
  );
  if (others.length === 0) return;
  const counts = others.map((group) => plural(group.length, `${group[0].role} readout`));
  report.note(`Left out of the image: the sequence's ${counts.join(" and ")}.`);
}

function placed(
  sequence: PlayedSequence,
  layout: Layout,
  pieces: Piece[],
  turned: Uint8Array | undefined,
  report: Report,
): StoredTrajectory & { noise: number[] } {
  const visitOf = visitsOf(sequence, layout, pieces);
  const visits = [...new Set(visitOf.values())];
  if (!visits.some(({ role }) => role === "image"))
    throw new Error(
      `${sequence.name} has no readouts for an image among those of the scan. Give the sequence that the scan ran.`,
    );
  if (sequence.doubtfulFlips?.length)
    report.warn(
      `${sequence.name} does not say what its pulses are for. Those of ${sequence.doubtfulFlips.join("°, ")}° are taken ` +
        "to excite, but their gradients suggest that they refocus, and then the image is wrong. Write the sequence " +
        'as Pulseq 1.5, with use="refocusing" on those pulses.',
    );
  sortIntoImages(visits, report);
  reportLeftOut(visits, report);

  const coordinates = coordinatesOf(sequence, layout, pieces, turned);
  const counters = countersFrom((name) => layout.counters[name].slice());
  const measured = new Uint8Array(sampleCount(layout)).fill(1);
  const noise = new Set<number>();
  // Readouts that are left out count with the first image, so that they make no image of their own.
  const [first] = visits.filter(({ role }) => role === "image");
  const passes = passesOfCentre(sequence, first.event);
  if (passes > 1)
    report.warn(
      `One ADC event of the sequence passes the same place in k-space ${passes} times, ` +
        "and all of it goes into one image. If those are echoes, give each an ADC event of its own.",
    );
  for (const [{ readout, offset, samples }, visit] of visitOf) {
    const own = visit.role === "image" ? visit : first;
    for (const name of [...FRAME_COUNTERS, "average"] as const) {
      if (offset > 0 && counters[name][readout] !== own.counters[name])
        throw new Error(
          `One readout of the data holds ADC events of ${sequence.name} that belong to different images. ` +
            "Save the data with a readout for each event.",
        );
      counters[name][readout] = own.counters[name];
    }
    if (visit.role === "noise") noise.add(readout);
    if (visit.role === "image") continue;
    const start = layout.starts[readout] + offset;
    measured.fill(0, start, start + samples);
    coordinates.values =
      coordinates.values === sequence.points ? sequence.points.slice() : coordinates.values;
    coordinates.values.fill(0, 3 * start, 3 * (start + samples));
  }
  return {
    coordinates: { ...coordinates, measured: measured.includes(0) ? measured : undefined },
    layout: { starts: layout.starts, counters },
    noise: [...noise],
  };
}

/** The trajectory of a sequence's imaging readouts, for use without a scan. */
export function sequenceTrajectory(sequence: PlayedSequence, report: Report): StoredTrajectory {
  const events = sequence.events.filter(({ role }) => role === "image");
  const own = layoutOfEvents(events);
  const pieces = piecesInTurn(own, [...events.keys()], events) ?? [];
  reportLeftOut(sequence.events, report);
  const { coordinates, layout } = placed(sequence, own, pieces, undefined, report);
  return { coordinates, layout, sequence };
}

/** The twix reader turns every reflected readout around, and the ISMRMRD reader only Cartesian ones. */
function turnedReadouts({ header, readouts }: KSpace): Uint8Array | undefined {
  const ownTrajectory = readouts.trajectory && !readouts.trajectory.nominal;
  const turns =
    header.format.startsWith("Siemens twix") || (header.sampling === "cartesian" && !ownTrajectory);
  return turns ? readouts.reversed : undefined;
}

/** A scan that is one long readout takes the sequence's division into events. */
function dividedLike(scan: KSpace, sequence: PlayedSequence): KSpace {
  const { header, readouts } = scan;
  if (readoutCount(readouts) > 1) return scan;
  const layout = recordedEvents(sequence)
    .map(layoutOfEvents)
    .find((own) => readoutCount(own) > 1 && sampleCount(own) === sampleCount(readouts));
  if (!layout) return scan;
  const divided = bareReadouts(layout, readouts.data);
  divided.dwellTimeUs.fill(readouts.dwellTimeUs[0]);
  return { ...scan, header: { ...header, recordCount: undefined }, readouts: divided };
}

/** Where the calibration records lie. Each goes with the imaging readouts that have its slice's label and position. */
function referencesOf(
  scan: KSpace,
  sequence: PlayedSequence,
  imaging: Piece[],
  { counters }: Layout,
): ReferencePositions | undefined {
  const readouts = scan.aside.calibration;
  if (!readouts?.record) return undefined;
  const pieces = piecesByPosition({ header: scan.header, readouts }, sequence.events, "one pass");
  if (!pieces) return undefined;
  const keyOf = ({ event }: Piece) => `${event.labels.slice ?? 0} ${event.sliceMm.toFixed(2)}`;
  const slices = new Map(imaging.map((piece) => [keyOf(piece), counters.slice[piece.readout]]));
  return {
    points: coordinatesOf(sequence, readouts, pieces, turnedReadouts({ ...scan, readouts })).values,
    slices: Int32Array.from(pieces, (piece) => slices.get(keyOf(piece)) ?? -1),
  };
}

/** The scan with the sequence's positions and counters. Its samples stay where they are. */
export function withSequence(given: KSpace, sequence: PlayedSequence, report: Report): KSpace {
  const scan = dividedLike(given, sequence);
  const { readouts } = scan;
  const pieces = matchRecords(scan, sequence);
  const events = groupsOf(pieces, ({ event, pass }) => `${pass} ${event.start}`).length;
  if (events < readoutCount(readouts))
    report.note(
      `The scan's ${plural(readoutCount(readouts), "record")} are the pieces of ${plural(events, "ADC event")} of the sequence.`,
    );
  const passes = new Set(pieces.map(({ pass }) => pass)).size;
  if (passes > 1) {
    const declared = [...FRAME_COUNTERS, "average" as const].some((name) =>
      readouts.counters[name].some(Boolean),
    );
    const text = `The scan has ${passes} times the readouts of ${sequence.name}, so it is taken to have run ${passes} times.`;
    if (declared) report.note(text);
    else report.warn(`${text} Check that it is this scan's sequence.`);
  }
  const { coordinates, layout, noise } = placed(sequence, readouts, pieces, turnedReadouts(scan), report);
  const references = referencesOf(scan, sequence, pieces, layout);
  if (references)
    report.note(
      `The sequence places the ${plural(references.slices.length, "calibration record")} for the coil ` +
        "maps. Those that are set aside are left out of the trajectory too, " +
        "so an image made without coil maps may fold.",
    );
  const trajectory = { ...coordinates, references };
  const aside = noise.length > 0 ? { noise: readoutsOf(readouts, noise), ...scan.aside } : scan.aside;
  return { ...scan, aside, readouts: { ...readouts, counters: layout.counters, trajectory } };
}
