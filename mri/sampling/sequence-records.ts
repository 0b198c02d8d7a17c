// Which of a sequence's ADC events each record of a scan holds. The scanner may split an event over several records
// and repeat the whole sequence, and the reader may have set records aside or passed them over.
import { framesOf } from "../data/frames.ts";
import { describeLayout, type KSpace, type Layout, readoutLength } from "../data/kspace.ts";
import { counted, plural } from "../data/report.ts";
import type { AdcEvent, PlayedSequence } from "./sequence.ts";

/** A run of samples that lie together both in a readout of the scan and in an event of the sequence. */
export interface Piece {
  readout: number;
  /** Its first sample, counted from the start of the readout in order of time. */
  offset: number;
  samples: number;
  event: AdcEvent;
  /** Its first sample among those of the whole sequence. */
  start: number;
  /** How many times the sequence had been played before. */
  pass: number;
}

const samplesIn = (events: AdcEvent[]) => events.reduce((sum, { samples }) => sum + samples, 0);

/** Deals the events' samples out to the readouts in turn. Nothing unless both have as many. */
export function piecesInTurn(
  layout: Layout,
  readouts: number[],
  events: AdcEvent[],
  pass = 0,
): Piece[] | undefined {
  const total = readouts.reduce((sum, readout) => sum + readoutLength(layout, readout), 0);
  if (total !== samplesIn(events)) return undefined;
  const pieces: Piece[] = [];
  let index = 0;
  let used = 0;
  for (const readout of readouts) {
    const length = readoutLength(layout, readout);
    for (let offset = 0; offset < length;) {
      const event = events[index];
      const samples = Math.min(length - offset, event.samples - used);
      // Neither holds the other whole, so the two have the same number of samples only by chance.
      if (samples < length && samples < event.samples) return undefined;
      pieces.push({ readout, offset, samples, event, start: event.start + used, pass });
      offset += samples;
      used = (used + samples) % event.samples;
      if (used === 0) index++;
    }
  }
  return pieces;
}

/** The records that a scanner writes for these events, if it cuts long ones to `length` samples. */
function expectedRecords(events: AdcEvent[], length: number) {
  return events.flatMap((event) => {
    const samples = event.samples % length === 0 ? length : event.samples;
    return Array.from({ length: event.samples / samples }, (_, i) => ({
      event,
      samples,
      start: event.start + i * samples,
    }));
  });
}

/** Goes by each readout's position in its file, which holds one pass, several, or one after records of its own. */
export function piecesByPosition(
  { header, readouts }: Pick<KSpace, "header" | "readouts">,
  events: AdcEvent[],
  file: "one pass" | "several passes" | "leading records",
): Piece[] | undefined {
  const count = header.recordCount ?? readouts.reversed.length;
  const positions = readouts.record ?? Uint32Array.from(readouts.reversed.keys());
  const once = expectedRecords(events, readoutLength(readouts, 0));
  const repeated = once.filter(({ event }) => !event.once).length;
  const passes = file === "several passes" ? 1 + (count - once.length) / repeated : 1;
  const leading = file === "leading records" ? count - once.length : 0;
  if (!Number.isInteger(passes) || passes < 1 || leading < 0) return undefined;
  const records = Array.from({ length: passes }, (_, pass) =>
    once
      .filter(({ event }) => !event.once || pass === (event.once === "first" ? 0 : passes - 1))
      .map((record) => ({ ...record, pass })),
  ).flat();
  if (leading + records.length !== count) return undefined;
  const pieces: Piece[] = [];
  for (const [readout, position] of positions.entries()) {
    const record = records[position - leading];
    if (record?.samples !== readoutLength(readouts, readout)) return undefined;
    pieces.push({ ...record, readout, offset: 0 });
  }
  return pieces;
}

/** A sequence for one image serves each of the scan's images. */
function piecesByImage(layout: Layout, events: AdcEvent[]): Piece[] | undefined {
  const images = framesOf(layout).list.map(({ readouts }, pass) =>
    piecesInTurn(layout, readouts, events, pass),
  );
  return images.every((pieces) => pieces !== undefined) ? images.flat() : undefined;
}

/** The events that a file may hold: all, or those that are left once simulators or users have dropped the others. */
export function recordedEvents({ events }: PlayedSequence): AdcEvent[][] {
  const choices = [
    events,
    events.filter(({ role }) => role !== "noise"),
    events.filter(({ role }) => role === "image"),
    events.filter(({ role, reference }) => role === "image" && !reference),
  ];
  return choices.filter((choice, i) => choice.length > 0 && choice.length !== choices[i - 1]?.length);
}

export function matchRecords(scan: KSpace, sequence: PlayedSequence): Piece[] {
  const { header, readouts } = scan;
  const ways = [
    (events: AdcEvent[]) => piecesByPosition(scan, events, "one pass"),
    (events: AdcEvent[]) => piecesInTurn(readouts, [...readouts.reversed.keys()], events),
    (events: AdcEvent[]) => piecesByImage(readouts, events),
    (events: AdcEvent[]) => piecesByPosition(scan, events, "several passes"),
    (events: AdcEvent[]) => piecesByPosition(scan, events, "leading records"),
  ];
  const choices = recordedEvents(sequence);
  for (const way of ways) {
    for (const events of choices) {
      const pieces = way(events);
      if (pieces) return pieces;
    }
  }
  const mend = header.details.removedOversampling
    ? "Load raw has removed readout oversampling, so set keepOversampling there."
    : header.array
      ? "Give the sequence that this scan ran, or set axes on Load raw if they were misread."
      : "Give the sequence that this scan ran.";
  throw new Error(
    `The trajectory does not fit the data: ${sequence.name} has ` +
      `${plural(sequence.events.length, "ADC event")} with ${counted(samplesIn(sequence.events))} samples ` +
      `in all, and the data have ${describeLayout(readouts)}. ${mend}`,
  );
}
