import type { PlotSpec } from "./plot.ts";

/** Named columns of equal length, which hold numbers or texts. */
export interface Table {
  kind: "table";
  columns: { name: string; values: (number | string)[] }[];
  /** How figures draw it. Without this they choose by themselves. */
  plot?: PlotSpec;
}

export type Row = Record<string, number | string>;

/** A table that figures show as rows and columns, and never as a plot. */
export const listOf = (rows: Row[], names?: string[]): Table => ({
  ...tableOf(rows, names),
  plot: { marks: [] },
});

/** A table from rows. Its columns are the `names`, or else the keys of the first row. */
export function tableOf(rows: Record<string, number | string>[], names = Object.keys(rows[0] ?? {})): Table {
  return { kind: "table", columns: names.map((name) => ({ name, values: rows.map((row) => row[name]) })) };
}

/** A table as a list of rows, each with a value under every column's name. */
export function rowsOf({ columns }: Table): Record<string, number | string>[] {
  return (columns[0]?.values ?? []).map((_, row) =>
    Object.fromEntries(columns.map(({ name, values }) => [name, values[row]])),
  );
}
