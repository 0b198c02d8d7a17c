import type { PlotMark } from "../../data/plot.ts";
import type { Table } from "../../data/table.ts";
import { type Column, columnNamed, isNumeric, numericColumn, rowCount } from "./columns.ts";

export const PLOT_STYLES = ["line", "dots", "bars"] as const;

/** The columns of a plot by name. Without `x` it takes the first column, and without `y` the next one of numbers. */
export interface PlotChoice {
  x?: string;
  y?: string[];
  /** Rows that differ in this column get different colours. */
  colour?: string;
  /** Gives the half length of a bar through each point. */
  error?: string;
  style?: (typeof PLOT_STYLES)[number];
  log?: boolean;
}

/** Several columns as one, with a further column that says which each row came from. */
function folded(x: Column, ys: Column[], colour?: Column): { x: Column; y: Column; colour: Column } {
  const units = new Set(ys.map(({ name }) => / \([^()]*\)$/.exec(name)?.[0] ?? ""));
  const unit = units.size === 1 ? [...units][0] : "";
  const series = ys.flatMap(({ name, values }) =>
    values.map((_, row) =>
      [...(colour ? [colour.values[row]] : []), name.slice(0, name.length - unit.length)].join(", "),
    ),
  );
  return {
    x: { name: x.name, values: ys.flatMap(() => x.values) },
    y: { name: `value${unit}`, values: ys.flatMap(({ values }) => values) },
    colour: { name: "series", values: series },
  };
}

/** A table that figures draw as lines, dots or bars. */
export function plotTable(table: Table, { style = "line", log = false, ...chosen }: PlotChoice = {}): Table {
  if (rowCount(table) === 0)
    throw new Error("The table has no rows, so there is nothing to plot. Check the nodes before this one.");
  const across = chosen.x ? columnNamed(table, chosen.x) : table.columns[0];
  const ys = chosen.y?.length
    ? chosen.y.map((name) => numericColumn(table, name))
    : table.columns.filter((column) => column !== across && isNumeric(column)).slice(0, 1);
  if (ys.length === 0)
    throw new Error("The table has no column of numbers to plot. Set x and y to two of its columns.");
  if (ys.length > 1 && chosen.error)
    throw new Error("Error bars belong to one column. Set y to one name, or leave error empty.");
  const grouped = chosen.colour ? columnNamed(table, chosen.colour) : undefined;
  const { x, y, colour } =
    ys.length > 1 ? folded(across, ys, grouped) : { x: across, y: ys[0], colour: grouped };
  if (log && (style === "bars" || y.values.some((value) => value !== "" && Number(value) <= 0)))
    throw new Error(
      "A logarithmic axis cannot show bars, or values of 0 or less. Turn log off, or filter those rows out.",
    );
  const errors = chosen.error ? numericColumn(table, chosen.error).values : undefined;
  const limit = (name: string, sign: number): Column => ({
    name: `${name} ${y.name}`,
    values: y.values.map((value, row) =>
      value === "" || errors?.[row] === "" ? "" : Number(value) + sign * Number(errors?.[row]),
    ),
  });
  const limits = errors ? [limit("lower", -1), limit("upper", 1)] : [];
  const at = { x: x.name, y: y.name };
  const dots: PlotMark = { type: "dot", ...at, fill: colour?.name, r: style === "dots" ? 3.5 : 2 };
  const marks: Record<typeof style, PlotMark[]> = {
    line: [{ type: "line", ...at, stroke: colour?.name }, ...(y.values.length <= 200 ? [dots] : [])],
    dots: [dots],
    bars: [{ type: "barY", ...at, fill: colour?.name }],
  };
  const places = new Set(x.values);
  if (style === "bars" && places.size < x.values.length)
    throw new Error(
      `Several rows have the same ${x.name}, so their bars would hide each other. Group the rows first, or set style to dots.`,
    );
  const bars: PlotMark[] = errors
    ? [
        {
          type: "ruleX",
          x: x.name,
          y1: limits[0].name,
          y2: limits[1].name,
          stroke: style === "bars" ? "currentColor" : colour?.name,
        },
      ]
    : [];
  return {
    kind: "table",
    columns: [
      ...new Set([...(ys.length > 1 ? [x, y, ...(colour ? [colour] : [])] : table.columns), ...limits]),
    ],
    plot: {
      marks: [...marks[style], ...bars],
      x: style === "bars" ? { type: "band" } : isNumeric(x) ? { grid: true } : { type: "point" },
      y: { grid: true, ...(log && { type: "log" }) },
    },
  };
}
