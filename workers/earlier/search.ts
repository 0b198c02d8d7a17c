// Which stored results a search matches.
import { parseCondition } from "../../mri/data/condition.ts";
import { type MadeStep, ownName } from "./rebuild.ts";

export interface Search {
  /** A part of the name of one of the result's files. */
  scan?: string;
  /** The hashes of files that the result must depend on. They take the place of `scan`. */
  contents?: string[];
  /** A part of the graph's title. */
  graph?: string;
  /** A condition on the parameters, such as `lambda < 0.01 and node = "result"`. */
  where?: string;
}

/** What a search sees of a result. */
export interface Searched {
  steps: MadeStep[];
  files: { name: string; sha256: string }[];
  title?: string;
  created: number;
}

type Value = number | string;

/** A list reads as it does in --set, and a flag as 1 or 0. */
function comparable(value: unknown): Value {
  if (typeof value === "number" || typeof value === "boolean") return Number(value);
  return Array.isArray(value) ? value.map((item) => item?.name ?? item).join(",") : String(value);
}

/** A step's parameters, with those that are wired to a Number node. */
function paramsOf({ params, inputs }: MadeStep, steps: MadeStep[]): [string, unknown][] {
  const wired = Object.entries(inputs).flatMap(([name, [wire = ""]]): [string, unknown][] => {
    const source = steps.find(({ key }) => wire.startsWith(key));
    return source?.type === "number" && "value" in source.params ? [[name, source.params.value]] : [];
  });
  return [...Object.entries(params), ...wired];
}

/** The day in the local time zone, as in 2025-03-09. */
export function dayOf(time: number): string {
  const date = new Date(time);
  return new Date(time - date.getTimezoneOffset() * 60_000).toISOString().slice(0, 10);
}

/** A parameter's name by itself stands for the nearest step that has it. */
function valuesOf({ steps, created }: Searched): Map<string, Value> {
  const values = new Map<string, Value>([
    ["node", ownName(steps[0].node)],
    ["type", steps[0].type],
    ["date", dayOf(created)],
  ]);
  for (const step of steps) {
    for (const [name, value] of paramsOf(step, steps)) {
      for (const spelling of [name, `${ownName(step.node)}.${name}`])
        if (!values.has(spelling)) values.set(spelling, comparable(value));
    }
  }
  return values;
}

const folded = (text: string) => text.normalize("NFC").toLowerCase().trim();

/** Throws if the condition does not parse, or has a name that none of the results has. */
export function matching<Result extends Searched>(results: Result[], search: Search): Result[] {
  const { scan = "", contents, graph = "", where = "" } = search;
  if (results.length === 0) return [];
  const values = where.trim() ? results.map(valuesOf) : [];
  const names = [...new Set(values.flatMap((map) => [...map.keys()]))];
  // An error lists the first names, and the short ones are the most useful.
  names.sort((a, b) => Number(a.includes(".")) - Number(b.includes(".")));
  const holds = parseCondition(where, names);
  const isOfScan = ({ files }: Searched) =>
    contents
      ? contents.every((hash) => files.some(({ sha256 }) => sha256 === hash))
      : !folded(scan) || files.some(({ name }) => folded(name).includes(folded(scan)));
  return results.filter(
    (result, i) =>
      isOfScan(result) &&
      folded(result.title ?? "").includes(folded(graph)) &&
      holds((name) => values[i].get(name)),
  );
}
