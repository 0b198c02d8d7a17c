// Filtering, joining and grouping the rows of tables. An empty cell is a missing value.
import { parseCondition } from "../../data/condition.ts";
import { plural, type Report, SILENT } from "../../data/report.ts";
import type { Table } from "../../data/table.ts";
import {
  atRows,
  type Column,
  columnNamed,
  groupsOf,
  isNumeric,
  listWith,
  numericColumn,
  rowCount,
} from "./columns.ts";
import { summarise, type Summary, SUMMARY_NAMES } from "./summaries.ts";

const MAX_ROWS = 1e6;

/** The rows for which a condition such as `mean > 100 and region = "liver"` holds, with the named `columns` or with all. */
export function filterRows(table: Table, condition: string, columns: string[] = []): Table {
  const holds = parseCondition(
    condition,
    table.columns.map(({ name }) => name),
  );
  const byName = new Map(table.columns.map(({ name, values }) => [name, values]));
  const cell = (name: string, row: number) =>
    byName.get(name)?.[row] === "" ? undefined : byName.get(name)?.[row];
  const rows = [...Array(rowCount(table)).keys()].filter((row) => holds((name) => cell(name, row)));
  if (columns.length > 0) return listWith(columns.map((name) => atRows(columnNamed(table, name), rows)));
  return { ...table, columns: table.columns.map((column) => atRows(column, rows)) };
}

export const JOINS = ["inner", "left", "outer", "append"] as const;

function appended(left: Table, right: Table): Table {
  const names = new Set([...left.columns, ...right.columns].map(({ name }) => name));
  const cells = (table: Table, name: string) =>
    table.columns.find((column) => column.name === name)?.values ?? Array<string>(rowCount(table)).fill("");
  return listWith(
    [...names].map((name) => ({ name, values: [...cells(left, name), ...cells(right, name)] })),
  );
}

/**
 * Puts side by side the rows of two tables that agree in the columns `on`. `left` keeps the first table's rows that have no
 * partner, and `outer` those of both. `append` puts the second table's rows under the first's instead.
 */
export function joinTables(
  left: Table,
  right: Table,
  on: string[],
  method: (typeof JOINS)[number] = "inner",
  report: Report = SILENT,
): Table {
  if (method === "append") return appended(left, right);
  if (on.length === 0)
    throw new Error("A join needs the columns by which rows belong together. Set on, for example to region.");
  const leftKeys = on.map((name) => columnNamed(left, name, "The left table"));
  const rightKeys = on.map((name) => columnNamed(right, name, "The right table"));
  const leftGroups = groupsOf(left, leftKeys);
  const rightGroups = groupsOf(right, rightKeys);
  const pairs: number[][] = [];
  let dropped = 0;
  for (const [key, rows] of leftGroups) {
    const partners = rightGroups.get(key) ?? (method === "inner" ? [] : [-1]);
    if (pairs.length + rows.length * partners.length > MAX_ROWS)
      throw new Error(
        "The join would have more than a million rows. Set on to columns that tell the rows apart.",
      );
    if (partners.length === 0) dropped += rows.length;
    for (const row of rows) for (const partner of partners) pairs.push([row, partner]);
  }
  pairs.sort(([a], [b]) => a - b);
  for (const [key, rows] of rightGroups)
    if (method === "outer" && !leftGroups.has(key)) for (const row of rows) pairs.push([-1, row]);
  if (dropped > 0)
    report.warn(
      `Left out ${plural(dropped, "row")} of the left table with no partner in the right one. Set method to left to keep them.`,
    );

  const fromLeft = left.columns.map((column): Column => {
    const twin = rightKeys[leftKeys.indexOf(column)];
    return {
      name: column.name,
      values: pairs.map(([row, partner]) => column.values[row] ?? twin?.values[partner] ?? ""),
    };
  });
  const columns = [...fromLeft];
  for (const column of right.columns.filter((other) => !rightKeys.includes(other))) {
    let { name } = column;
    while (columns.some((other) => other.name === name)) name = `right ${name}`;
    columns.push({
      ...atRows(
        column,
        pairs.map(([, partner]) => partner),
      ),
      name,
    });
  }
  return listWith(columns);
}

function summaryNamed(typed: string): Summary {
  const found = SUMMARY_NAMES.find((name) => name === typed.toLowerCase());
  if (!found)
    throw new Error(`There is no statistic called ${typed}. Use some of ${SUMMARY_NAMES.join(", ")}.`);
  return found;
}

/**
 * One row for each group of rows that agree in the columns `by`, with their number and the `statistics` of the named
 * `columns`, or of all that have numbers. The new columns are called like "median of mean (ms)".
 */
export function groupRows(
  table: Table,
  by: string[],
  statistics: string[] = ["mean"],
  columns: string[] = [],
): Table {
  const keys = by.map((name) => columnNamed(table, name));
  const groups = [...groupsOf(table, keys).values()];
  const numeric =
    columns.length > 0
      ? columns.map((name) => numericColumn(table, name))
      : table.columns.filter((column) => isNumeric(column) && !keys.includes(column));
  const summaries = statistics.map(summaryNamed);
  const summarised = numeric.flatMap((column) => {
    const members = groups.map((rows) =>
      Float64Array.from(
        atRows(column, rows).values.filter((value) => typeof value === "number" && !Number.isNaN(value)),
      ),
    );
    return summaries.map((summary) => ({
      name: `${summary} of ${column.name}`,
      values: members.map((values) => summarise(summary, values)),
    }));
  });
  const firsts = groups.map(([first]) => first);
  return listWith([
    ...keys.map((key) => atRows(key, firsts)),
    { name: "rows", values: groups.map(({ length }) => length) },
    ...summarised,
  ]);
}
