// Draws a table as its `plot` says. A stored result may say anything, so only known options reach Observable Plot.
import * as Plot from "@observablehq/plot";
import type { Table } from "../../workers/views/types.ts";

type Spec = NonNullable<Table["plot"]>;
type Mark = Spec["marks"][number];

const { line, dot, areaY, barX, barY, rectY, ruleX, ruleY, cell, text } = Plot;
const MARKS = { line, dot, areaY, barX, barY, rectY, ruleX, ruleY, cell, text };
const STROKED: Mark["type"][] = ["line", "dot", "ruleX", "ruleY"];
const COLOUR = /^(#[\da-f]{3,8}|[a-z]+)$/i;

const numeric = (value: unknown) => (typeof value === "number" ? value : undefined);

function markOf({ columns }: Table, mark: Mark, ink: string): Plot.Markish {
  if (!Object.hasOwn(MARKS, mark.type)) return undefined;
  const column = (name?: string) => columns.find((other) => other.name === name)?.values;
  const colour = (name?: string) => column(name) ?? (name && COLOUR.test(name) ? name : undefined);
  const options = {
    x: column(mark.x),
    y: column(mark.y),
    z: column(mark.z),
    text: column(mark.text),
    stroke: colour(mark.stroke),
    fill: colour(mark.fill),
    r: numeric(mark.r),
    strokeWidth: numeric(mark.strokeWidth),
    opacity: numeric(mark.opacity),
    ...(!mark.stroke && !mark.fill && { [STROKED.includes(mark.type) ? "stroke" : "fill"]: ink }),
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return MARKS[mark.type](columns[0]?.values ?? [], Object.fromEntries(given));
}

function scaleOf(
  { label, type, domain, grid, reverse }: NonNullable<Spec["x"]>,
  ticks: number,
): Plot.ScaleOptions {
  return { label, type, domain, grid, reverse, ticks, tickSize: 3, labelArrow: "none" };
}

export function declaredPlot(table: Table, ink: string, ticks: number): Plot.PlotOptions {
  const { marks = [], x, y } = table.plot ?? {};
  return {
    x: scaleOf({ label: marks[0]?.x, ...x }, ticks),
    y: scaleOf({ label: marks[0]?.y, ...y }, ticks),
    marks: marks.map((mark) => markOf(table, mark, ink)),
  };
}
