// Sorts a sequence's readouts into slices, echoes and repetitions where no label or counter does.
import { type Counter, FRAME_COUNTERS } from "../data/kspace.ts";
import { counted, plural, type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import { groupsOf } from "../data/groups.ts";
import { type Path, placesInShot, placesOf } from "./sequence-paths.ts";
import type { AdcEvent } from "./sequence.ts";

/** An ADC event in one pass of the sequence. The functions here change its role and its counters. */
export interface Visit {
  event: AdcEvent;
  pass: number;
  path: Path;
  role: AdcEvent["role"];
  counters: Record<Counter, number>;
}

/** In cells: a readout that comes this near the centre of k-space is an echo in its own right. */
const AT_CENTRE = 0.75;

const imageKey = ({ counters }: Visit) =>
  [...FRAME_COUNTERS, "average" as const].map((name) => counters[name]).join();

const shotsIn = (visits: Visit[]) =>
  groupsOf(visits, (visit) => `${imageKey(visit)} ${visit.pass} ${visit.event.shot}`);

const ascending = (values: number[]) => [...new Set(values)].sort((a, b) => a - b);

/** The visits to each place, in order of time. */
function byPlace(visits: Visit[], numbered: (paths: Path[]) => number[]): Visit[][] {
  const places = numbered(visits.map(({ path }) => path));
  return groupsOf(visits.keys(), (i) => places[i]).map((group) => group.map((i) => visits[i]));
}

/** How often most places are visited. Of two counts that are as common, the lower. */
const usualCount = (places: Visit[][]) =>
  places.map(({ length }) => length).sort((a, b) => a - b)[(places.length - 1) >> 1];

const mostCentral = (visits: Visit[]) =>
  visits.reduce((best, visit) => (visit.path.closest < best.path.closest - 1e-3 ? visit : best));

const listed = (values: number[]) =>
  values.length > 6
    ? `${rounded(values[0])} to ${rounded(values[values.length - 1])}`
    : values.map(rounded).join(", ");

/** Divides each value of a counter further, and returns into how many parts. */
function subdivide(visits: Visit[], counter: Counter, parts: Map<Visit, number>): number {
  const count = visits.reduce((most, visit) => Math.max(most, parts.get(visit) ?? 0), 0) + 1;
  for (const visit of visits)
    visit.counters[counter] = visit.counters[counter] * count + (parts.get(visit) ?? 0);
  return count;
}

function findSlices(visits: Visit[], report: Report): void {
  const positionOf = ({ event }: Visit) => Math.round(100 * event.sliceMm) / 100;
  const positions = ascending(visits.map(positionOf));
  const told = groupsOf(visits, imageKey).every((image) => ascending(image.map(positionOf)).length === 1);
  if (told) return;
  subdivide(visits, "slice", new Map(visits.map((visit) => [visit, positions.indexOf(positionOf(visit))])));
  report.note(
    `The frequencies of the sequence's excitations give ${positions.length} slices, at ${listed(positions)} mm.`,
  );
}

/** The visits to each place after each excitation. */
const placesByShot = (image: Visit[]) =>
  shotsIn(image).flatMap((shot) => (shot.length > 1 ? byPlace(shot, placesInShot) : [shot]));

/** Marks the lines through the centre that an excitation reads more often than the image's other lines. */
function findNavigators(image: Visit[]): void {
  const places = placesByShot(image);
  const echoes = usualCount(places);
  const suspects = new Set<Visit>();
  for (const place of places) {
    if (place.length <= echoes || place[0].path.closest > AT_CENTRE) continue;
    for (const visit of place.slice(0, -echoes)) visit.role = "navigator";
    // The end of an unbroken run is a navigator too, unless no other readout measures that line.
    const unbroken = image.indexOf(place[place.length - 1]) - image.indexOf(place[0]) === place.length - 1;
    if (unbroken) for (const visit of place.slice(-echoes)) suspects.add(visit);
  }
  if (suspects.size === 0) return;
  const rest = image.filter(({ role }) => role === "image");
  for (const place of byPlace(rest, placesOf)) {
    if (place.every((visit) => suspects.has(visit))) continue;
    for (const visit of place) if (suspects.has(visit)) visit.role = "navigator";
  }
}

/** Numbers the visits to each place from 0 up to the usual count. Surplus visits share a number with a neighbour. */
function numberVisits(places: Visit[][], numbers: Map<Visit, number>): number {
  const count = usualCount(places);
  for (const place of places)
    place.forEach((visit, i) => numbers.set(visit, Math.floor((i * count) / Math.max(count, place.length))));
  return count;
}

/** After one excitation, an echo is a return to the same path, or without refocusing to the centre on any path. */
function findEchoes(visits: Visit[]): number {
  const echoes = new Map<Visit, number>();
  for (const image of groupsOf(visits, imageKey)) {
    const shots = shotsIn(image);
    const gradientEchoes = shots.every((shot) =>
      shot.every(
        ({ path, event }) =>
          inPlane(path, shot) < AT_CENTRE && event.refocusings === shot[0].event.refocusings,
      ),
    );
    numberVisits(gradientEchoes ? shots : placesByShot(image), echoes);
  }
  return subdivide(visits, "echo", echoes);
}

/** How near a path comes to the centre of its own plane, if the shot stays in one plane of a stack. */
function inPlane({ closest }: Path, shot: Visit[]): number {
  const kz = shot[0].path.marks[0][2];
  const flat = shot.every(({ path }) => path.marks.every((mark) => Math.abs(mark[2] - kz) < 0.1));
  return flat ? Math.sqrt(Math.max(0, closest ** 2 - kz ** 2)) : closest;
}

/** Numbers the passes through an image's k-space, and counts the readouts that they have too many and too few. */
function findRepetitions(visits: Visit[]) {
  const repetitions = new Map<Visit, number>();
  let surplus = 0;
  let missing = 0;
  for (const image of groupsOf(visits, imageKey)) {
    const places = byPlace(image, placesOf);
    const count = numberVisits(places, repetitions);
    for (const { length } of places) {
      surplus += Math.max(0, length - count);
      missing += Math.max(0, count - length);
    }
  }
  return { repetitions, surplus, missing };
}

/** Repetitions that differ in their echo time are echoes, provided that each echo time comes as often. */
function splitByEchoTime(visits: Visit[], repetitions: Map<Visit, number>): Map<Visit, number> {
  const echoes = new Map<Visit, number>();
  for (const image of groupsOf(visits, imageKey)) {
    const passes = groupsOf(image, (visit) => repetitions.get(visit) ?? 0);
    const timeOf = (pass: Visit[]) => Math.round(20 * mostCentral(pass).path.echoTimeMs);
    const alike = groupsOf(passes, timeOf).sort((a, b) => timeOf(a[0]) - timeOf(b[0]));
    if (alike.some(({ length }) => length !== alike[0].length)) continue;
    for (const [echo, group] of alike.entries()) {
      for (const [repetition, pass] of group.entries()) {
        for (const visit of pass) {
          echoes.set(visit, echo);
          repetitions.set(visit, repetition);
        }
      }
    }
  }
  return echoes;
}

function reportMixtures(visits: Visit[], surplus: number, report: Report): void {
  if (surplus > 0)
    report.warn(
      `${counted(surplus)} of the sequence's readouts return to places in k-space that their image has ` +
        "already, and are averaged with the readouts there. " +
        "If they are dummy scans or navigators, label them NAV in the sequence.",
    );
  const averages = ascending(visits.map(({ counters }) => counters.average)).length;
  if (averages > 1)
    report.note(`The ${averages} averages that the scan declares are combined into one image.`);
  const [image] = groupsOf(visits, imageKey);
  const train = shotsIn(image)[0].length;
  if (train === 1) return;
  const times = extent(image.map(({ path }) => path.echoTimeMs));
  report.note(
    `An image combines trains of ${plural(train, "readout")}, from ${times.map(rounded).join(" to ")} ms after their excitation.`,
  );
}

/** `all` are in order of time, with the counters that labels and the scan have given them. */
export function sortIntoImages(all: Visit[], report: Report): void {
  const imaging = () => all.filter(({ role }) => role === "image");
  findSlices(imaging(), report);
  groupsOf(imaging(), imageKey).forEach(findNavigators);
  const visits = imaging();
  let echoes = findEchoes(visits);
  const { repetitions, surplus, missing } = findRepetitions(visits);
  if (echoes === 1) echoes = subdivide(visits, "echo", splitByEchoTime(visits, repetitions));
  const frames = subdivide(visits, "frame", repetitions);
  if (echoes > 1) {
    const times = groupsOf(visits, ({ counters }) => counters.echo)
      .sort((a, b) => a[0].counters.echo - b[0].counters.echo)
      .map((echo) => mostCentral(echo).path.echoTimeMs);
    report.note(`The sequence reads ${times.length} echoes, ${listed(times)} ms after the excitation.`);
  }
  if (frames > 1)
    report.note(
      `The sequence goes through the same k-space ${frames} times. These repetitions become ${frames} frames, and are not averaged.`,
    );
  if (missing > 0)
    report.warn(
      "Some places in k-space are visited less often than the rest, " +
        `so the later repetitions lack ${plural(missing, "readout")}. ` +
        "If the repetitions are averages, label them AVG in the sequence.",
    );
  reportMixtures(visits, surplus, report);
}
