// Draws a table as its `plot` says. A stored result may say anything, so only known options reach Observable Plot.
import * as Plot from "@observablehq/plot";
import type { Table } from "../../workers/views/types.ts";
import { INK, keyOf, seriesInk } from "./chart-key.ts";

type Spec = NonNullable<Table["plot"]>;
type Mark = Spec["marks"][number];

const { line, dot, areaY, barX, barY, rectY, ruleX, ruleY, cell, text } = Plot;
const MARKS = { line, dot, areaY, barX, barY, rectY, ruleX, ruleY, cell, text };
const STROKED: Mark["type"][] = ["line", "dot", "ruleX", "ruleY"];
const COLOUR = /^(#[\da-f]{3,8}|[a-z]+)$/i;

const numeric = (value: unknown) => (typeof value === "number" ? value : undefined);

/** With more colours than this, a key would be too long to read. */
const MAX_KEYED = 14;

/** Empty cells are missing values, and not zeros. */
function valuesOf({ columns }: Table, name?: string): (number | string | undefined)[] | undefined {
  return columns
    .find((other) => other.name === name)
    ?.values.map((value) => (value === "" ? undefined : value));
}

function markOf(table: Table, mark: Mark): Plot.Markish {
  if (!Object.hasOwn(MARKS, mark.type)) return undefined;
  const column = (name?: string) => valuesOf(table, name);
  const colour = (name?: string) => column(name) ?? (name && COLOUR.test(name) ? name : undefined);
  const options = {
    x: column(mark.x),
    y: column(mark.y),
    y1: column(mark.y1),
    y2: column(mark.y2),
    z: column(mark.z),
    text: column(mark.text),
    stroke: colour(mark.stroke),
    fill: colour(mark.fill),
    r: numeric(mark.r),
    strokeWidth: numeric(mark.strokeWidth),
    opacity: numeric(mark.opacity),
    ...(!mark.stroke && !mark.fill && { [STROKED.includes(mark.type) ? "stroke" : "fill"]: INK }),
  };
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  return MARKS[mark.type](table.columns[0]?.values ?? [], Object.fromEntries(given));
}

function scaleOf(
  { label, type, domain, grid, reverse }: NonNullable<Spec["x"]>,
  ticks: number,
): Plot.ScaleOptions {
  return {
    label,
    type,
    domain,
    grid,
    reverse,
    nice: !domain && type !== "log",
    ticks,
    tickSize: 3,
    labelArrow: "none",
  };
}

/** The values of the column that gives the marks their colours, if they are few. A grid of cells keeps a continuous scale. */
function seriesIn(table: Table, marks: Mark[]): (number | string)[] {
  const coloured = marks.filter(({ type }) => type !== "cell").flatMap(({ stroke, fill }) => [stroke, fill]);
  const series = [...new Set(coloured.flatMap((name) => valuesOf(table, name) ?? []))].filter(
    (value) => value !== undefined,
  );
  return series.length <= MAX_KEYED ? series : [];
}

export function declaredPlot(table: Table, width: number, ticks: number): Plot.PlotOptions {
  const { marks = [], x, y } = table.plot ?? {};
  const series = seriesIn(table, marks);
  const inks = series.map((_, i) => seriesInk(i));
  // The label of the vertical axis takes the row above the key. Colours that repeat the horizontal axis need no key.
  const keyed = series.length > 0 && !marks.some((mark) => mark.x === (mark.fill ?? mark.stroke));
  const key = keyed ? keyOf(series.map(String), inks, width, ticks, 1) : undefined;
  const ordinal = x?.type === "band" || x?.type === "point";
  const across = [...new Set(valuesOf(table, marks[0]?.x))];
  // A few counts, such as those of echoes, have no ticks between them.
  const counted = across.length <= ticks + 1 && across.every((value, i) => value === Number(across[0]) + i);
  const inOrder = ordinal && !x.domain ? { domain: across } : {};
  return {
    ...(key && { marginTop: key.height }),
    ...(series.length > 0 && { color: { type: "ordinal", domain: series, range: inks } }),
    x: {
      ...scaleOf({ label: marks[0]?.x, ...x }, ticks),
      ...inOrder,
      ...(counted && { ticks: across, tickFormat: String }),
      ...(ordinal && { ticks: undefined }),
    },
    y: scaleOf({ label: marks[0]?.y, ...y }, ticks),
    marks: [...marks.map((mark) => markOf(table, mark)), ...(key?.marks ?? [])],
  };
}
