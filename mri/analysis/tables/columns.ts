// Columns by the names that users type.
import type { Table } from "../../data/table.ts";

export type Column = Table["columns"][number];

export const rowCount = ({ columns }: Table): number => columns[0]?.values.length ?? 0;

/** The items of a list with commas. */
export const itemsOf = (typed: string): string[] =>
  typed
    .split(/[,;\n]/)
    .map((item) => item.trim())
    .filter(Boolean);

/** Capitals do not count, and a column such as "mean (ms)" also goes by the name before its bracket. */
export function columnNamed({ columns }: Table, typed: string, table = "The table"): Column {
  const wanted = typed.normalize("NFC").trim().toLowerCase();
  const rules = [
    (name: string) => name === typed,
    (name: string) => name.toLowerCase() === wanted,
    (name: string) => name.toLowerCase().startsWith(`${wanted} (`),
  ];
  const found =
    rules.map((fits) => columns.filter(({ name }) => fits(name))).find(({ length }) => length > 0) ?? [];
  if (found.length === 1) return found[0];
  const names = (found.length > 0 ? found : columns).map(({ name }) => name).join(", ");
  throw new Error(
    `${table} has ${found.length > 0 ? "several columns" : "no column"} called ${typed}. Name one of ${names}.`,
  );
}

/** Whether a column has numbers, and nothing else but empty cells. */
export const isNumeric = ({ values }: Column): boolean =>
  values.some((value) => value !== "") && values.every((value) => typeof value === "number" || value === "");

export function numericColumn(table: Table, typed: string): Column {
  const column = columnNamed(table, typed);
  const text = column.values.find((value) => typeof value === "string" && value !== "");
  if (text !== undefined)
    throw new Error(
      `The column ${column.name} has text, such as "${String(text).slice(0, 30)}". Name a column of numbers.`,
    );
  return column;
}

/** The rows that have the same values in these columns, in the order in which each group is first met. */
export function groupsOf(table: Table, by: Column[]): Map<string, number[]> {
  const groups = new Map<string, number[]>();
  for (let row = 0; row < rowCount(table); row++) {
    const key = JSON.stringify(by.map(({ values }) => String(values[row])));
    const members = groups.get(key) ?? [];
    members.push(row);
    groups.set(key, members);
  }
  return groups;
}

/** A column with only these rows. One that is not there gives an empty cell. */
export const atRows = ({ name, values }: Column, rows: number[]): Column => ({
  name,
  values: rows.map((row) => values[row] ?? ""),
});

export const listWith = (columns: Column[]): Table => ({ kind: "table", columns, plot: { marks: [] } });
