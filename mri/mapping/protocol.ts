// How each contrast was measured: as typed, else from a table, else from the scan's header.
import type { Header } from "../data/kspace.ts";
import { plural, rounded } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";

/** By their names in a formula: degrees, ms, ms and s/mm². Each has one value, or one for each contrast. */
const USUAL_SETTINGS = ["alpha", "t", "TR", "b"] as const;
/** The diffusion gradient's direction, the saturation's offset in ppm, and the evolution field in mT. */
export type Setting = (typeof USUAL_SETTINGS)[number] | "gx" | "gy" | "gz" | "ppm" | "field";
export type Protocol = Record<Setting, number[]>;
export type Clock = "TE" | "TI";

const SETTINGS: Record<Setting, { what: string; param: string; column: string; details: string[] }> = {
  alpha: {
    what: "flip angle",
    param: "flipAngles",
    column: "flip angle (°)",
    details: ["flip_angle(s)", "flipAngle_deg"],
  },
  t: { what: "time", param: "times", column: "time (ms)", details: [] },
  TR: { what: "repetition time", param: "tr", column: "TR (ms)", details: ["TR"] },
  b: { what: "b-value", param: "bValues", column: "b (s/mm²)", details: ["b_value"] },
  gx: { what: "direction", param: "directions", column: "gx", details: [] },
  gy: { what: "direction", param: "directions", column: "gy", details: [] },
  gz: { what: "direction", param: "directions", column: "gz", details: [] },
  ppm: { what: "saturation offset", param: "offsets", column: "offset (ppm)", details: [] },
  field: { what: "evolution field", param: "fields", column: "field (mT)", details: [] },
};

export const isSetting = (name: string): name is Setting => Object.hasOwn(SETTINGS, name);

/** In a typed formula, a rarer setting's name is free for a quantity unless that setting is given. */
export function isSettingOfFormula(
  name: string,
  { typed, table }: Pick<ProtocolSources, "typed" | "table">,
): name is Setting {
  if (!isSetting(name)) return false;
  const listed = table?.columns.some((column) => column.name === SETTINGS[name].column) ?? false;
  return USUAL_SETTINGS.some((usual) => usual === name) || typed[name].length > 0 || listed;
}

/** Unit vectors from a list of x, y and z for each. A vector of zeros stays so. */
export function directionsOf(list: number[]): Pick<Protocol, "gx" | "gy" | "gz"> {
  if (list.length % 3 !== 0)
    throw new Error(
      `${list.length} numbers are no list of vectors. Set directions to x, y and z for each contrast.`,
    );
  const along = (axis: number) =>
    Array.from(
      { length: list.length / 3 },
      (_, i) => list[3 * i + axis] / (Math.hypot(...list.slice(3 * i, 3 * i + 3)) || 1),
    );
  return { gx: along(0), gy: along(1), gz: along(2) };
}

export interface ProtocolSources {
  typed: Protocol;
  table?: Table;
  details?: Header["details"];
  /** Where the header has the times. */
  clock?: Clock;
  /** The times are evenly spaced, whatever else varies. */
  train?: boolean;
  fallback?: Partial<Protocol>;
}

function valuesOf(setting: Setting, { typed, table, details, clock, fallback }: ProtocolSources): number[] {
  const { what, param, column } = SETTINGS[setting];
  const keys = setting === "t" && clock ? [clock] : SETTINGS[setting].details;
  const found =
    [
      typed[setting],
      table?.columns.find(({ name }) => name === column)?.values.map(Number),
      ...keys.map((key) => (details?.[key] ? String(details[key]).split(",").map(Number) : undefined)),
    ].find((values) => values?.length && values.every(Number.isFinite)) ?? fallback?.[setting];
  if (!found) throw new Error(`The model needs the ${what}s, and the data do not give them. Set ${param}.`);
  return found;
}

/** The settings that a model reads, with a value for each contrast. A lone time is the spacing of a train. */
export function protocolFor(
  settings: Setting[],
  sources: ProtocolSources,
  contrasts: { count: number } | { train: number },
): Record<string, number>[] {
  const lists = settings.map((setting) => valuesOf(setting, sources));
  const longest = Math.max(1, ...lists.map(({ length }) => length));
  const count =
    "count" in contrasts
      ? contrasts.count
      : longest === 1 && settings.includes("t")
        ? contrasts.train
        : longest;
  // A header may list only the first of several echo times.
  const spaced = sources.train || (longest === 1 && (sources.typed.t.length > 0 || "train" in contrasts));
  lists.forEach(({ length }, i) => {
    const { what, param } = SETTINGS[settings[i]];
    if (length !== 1 && length !== count)
      throw new Error(
        `The series has ${plural(count, "contrast")}, but there are ${plural(length, what)}. Set ${param} to one for each.`,
      );
  });
  return Array.from({ length: count }, (_, n) =>
    Object.fromEntries(
      settings.map((setting, i) => [
        setting,
        lists[i][n] ?? lists[i][0] * (setting === "t" && spaced ? n + 1 : 1),
      ]),
    ),
  );
}

export const protocolTable = (rows: Record<string, number>[]): Table =>
  tableOf(
    rows.map((row, contrast) => ({
      contrast,
      ...Object.fromEntries(
        Object.entries(row)
          .filter(([, value]) => Number.isFinite(value))
          .map(([setting, value]) => [SETTINGS[setting as Setting].column, value]),
      ),
    })),
  );

const UNITS: Record<string, string> = {
  alpha: "°",
  t: " ms",
  TR: " ms",
  b: " s/mm²",
  ppm: " ppm",
  field: " mT",
};

/** Such as "flip angle 2, 5, 9°; repetition time 5 ms". */
export function describeProtocol(rows: Record<string, number>[]): string {
  const parts = (Object.keys(rows[0]) as Setting[]).flatMap((setting) => {
    const values = [...new Set(rows.map((row) => row[setting]))].filter(Number.isFinite).map(rounded);
    const listed = values.length > 8 ? [...values.slice(0, 2), "…", values.at(-1)] : values;
    return values.length > 0 ? [`${SETTINGS[setting].what} ${listed.join(", ")}${UNITS[setting] ?? ""}`] : [];
  });
  return parts.join("; ");
}

/** Each contrast by the settings that vary. */
export function contrastLabels(rows: Record<string, number>[]): string[] {
  const varying = Object.keys(rows[0]).filter((name) => rows.some((row) => row[name] !== rows[0][name]));
  return rows.map(
    (row, n) => varying.map((name) => rounded(row[name]) + (UNITS[name] ?? "")).join(", ") || String(n),
  );
}
