// Puts a scanner's records together as k-space, and counts those that are no part of the image.
import { distinct } from "../data/frames.ts";
import { countersFrom, type Header, type KSpace, type Readouts, type Role } from "../data/kspace.ts";
import { type Matrix, perAxis } from "../data/matrix.ts";
import { plural, type Report } from "../data/report.ts";
import type { Readout } from "./records.ts";
import { sortSlices } from "./slice-order.ts";

/** Whether the scanner counts slices along the image's third direction or against it. */
export type SliceSense = "along" | "against";

export interface Collection {
  name: string;
  records: Readout[];
  /** How many records of each kind were never read. */
  leftOut: ReadonlyMap<string, number>;
  sliceSense: SliceSense;
}

const ROLE_NAMES: Record<Role, string> = {
  noise: "noise",
  calibration: "calibration",
  navigator: "navigator",
  phaseCorrection: "phase-correction",
};

function pack(list: Readout[]): Readouts {
  const { coils } = list[0];
  const starts = new Uint32Array(list.length + 1);
  list.forEach(({ samples }, i) => (starts[i + 1] = starts[i] + samples));
  const total = starts[list.length];
  const columns = (list[0].trajectory?.length ?? 0) / list[0].samples;
  const stored =
    columns > 0 && list.every(({ trajectory, samples }) => trajectory?.length === columns * samples);
  const data = new Float32Array(2 * coils * total);
  const values = new Float32Array(stored ? columns * total : 0);
  list.forEach((readout, i) => {
    const floats = 2 * readout.samples;
    for (let coil = 0; coil < coils; coil++)
      data.set(readout.data.subarray(coil * floats, (coil + 1) * floats), 2 * (coil * total + starts[i]));
    if (stored) values.set(readout.trajectory!, columns * starts[i]);
  });
  return {
    coils,
    starts,
    data,
    counters: countersFrom((counter) => Int32Array.from(list, ({ counters }) => counters[counter] ?? 0)),
    centreSample: Int32Array.from(list, ({ centreSample }) => centreSample),
    reversed: Uint8Array.from(list, ({ reversed }) => Number(reversed ?? false)),
    timeMs: Float64Array.from(list, ({ timeMs }) => timeMs ?? 0),
    dwellTimeUs: Float32Array.from(list, ({ dwellTimeUs }) => dwellTimeUs ?? 0),
    record: list[0].record === undefined ? undefined : Uint32Array.from(list, ({ record }) => record ?? 0),
    marks:
      list[0].marks &&
      Object.fromEntries(
        Object.keys(list[0].marks).map((name) => [
          name,
          Int32Array.from(list, ({ marks }) => marks?.[name] ?? 0),
        ]),
      ),
    trajectory: stored ? { columns, values } : undefined,
  };
}

/** Records with another number of coils, such as a body-coil prescan, cannot join the rest. */
function withUsualCoils(list: Readout[], name: string, report: Report): Readout[] {
  const samples = new Map<number, number>();
  for (const { coils, data } of list) samples.set(coils, (samples.get(coils) ?? 0) + data.length);
  const [[usual]] = [...samples].sort((a, b) => b[1] - a[1]);
  const kept = list.filter(({ coils }) => coils === usual);
  if (kept.length < list.length)
    report.warn(
      `Left out ${plural(list.length - kept.length, `${name} record`)} without the ${usual} coils of the rest.`,
    );
  return kept;
}

/** The slices of a localiser lie in several planes, which one set of directions cannot describe. */
function sharedDirections(list: Pick<Readout, "directions">[]): [Matrix, Matrix, Matrix] | undefined {
  const { directions } = list[0];
  if (!directions?.every((direction) => Math.abs(Math.hypot(...direction) - 1) < 0.01)) return undefined;
  const normal = directions[2];
  const tilted = (other: Pick<Readout, "directions">) =>
    other.directions?.[2].some((value, i) => Math.abs(value - normal[i]) > 0.01);
  return list.some(tilted) ? undefined : directions;
}

/** The direction in which the scanner counts slices, if all of these records lie in parallel planes. */
export function sliceNormal(list: Pick<Readout, "directions">[], sense: SliceSense): Matrix | undefined {
  const directions = sharedDirections(list);
  return directions && perAxis((axis) => (sense === "along" ? 1 : -1) * directions[2][axis]);
}

export function assemble(
  { name, records, leftOut, sliceSense }: Collection,
  header: Header,
  report: Report,
): KSpace {
  const withRole = (role: "image" | Role) =>
    records.filter(({ roles, data }) => roles.includes(role) && data.length > 0);
  const roles = Object.entries(ROLE_NAMES) as [Role, string][];
  if (withRole("image").length === 0) {
    const present = roles.filter(([role]) => withRole(role).length > 0);
    const kinds = [...present.map(([, text]) => text), ...leftOut.keys()];
    const others = kinds.length > 0 ? `, only ${kinds.join(" and ")} records` : "";
    const noise =
      withRole("noise").length > 0 ? ", or set select to noise to read this one for whitening" : "";
    throw new Error(`${name} has no imaging readouts${others}. Open the file of the scan itself${noise}.`);
  }
  const imaging = withUsualCoils(withRole("image"), "imaging", report);
  const directions = sharedDirections(imaging);
  const normal = sliceNormal(imaging, sliceSense);
  if (normal) sortSlices(records, normal, report);
  const readouts = pack(imaging);
  const slices = readouts.counters.slice;
  const centres = distinct(slices).map(
    (slice): Matrix => imaging[slices.indexOf(slice)].centreMm ?? [0, 0, 0],
  );

  const aside: KSpace["aside"] = {};
  const setAside: string[] = [];
  for (const [role, text] of roles) {
    const list = withRole(role);
    const apart = list.filter((record) => !record.roles.includes("image")).length;
    if (apart === 0) continue;
    aside[role] = pack(withUsualCoils(list, text, report));
    setAside.push(plural(apart, `${text} record`));
  }
  if (setAside.length > 0) report.note(`Set aside ${setAside.join(", ")}.`);
  const unused = [...leftOut, ["empty", records.filter(({ data }) => data.length === 0).length] as const]
    .filter(([, count]) => count > 0)
    .map(([kind, count]) => plural(count, `${kind} record`));
  if (unused.length > 0) report.note(`Left out ${unused.join(", ")}.`);
  return {
    kind: "kspace",
    header: { orientation: directions && { directions, centres }, ...header },
    readouts,
    aside,
  };
}
