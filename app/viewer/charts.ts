// Loaded with the first chart.
import * as Plot from "@observablehq/plot";
import type { FigureLook } from "../../runtime/lab/schema.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import type { CurvesView, Range, Table } from "../../workers/views/types.ts";
import { INK, keyOf, LIMIT_INK, seriesInk } from "./chart-key.ts";
import { declaredPlot } from "./declared-plot.ts";
import { hasObjective, objectiveCurves } from "./objective.ts";

export type ChartData =
  CurvesView | Table | { kind: "histogram"; counts: number[]; range: Range; window: Range };

const tickFormat = (value: number) => formatNumber(value, 3);
const axis = (label: string, ticks: number): Plot.ScaleOptions => ({
  label,
  ticks,
  tickFormat,
  tickSize: 3,
  labelArrow: "none",
  grid: true,
});

function curves(
  { x, y, curve, labels, reach }: CurvesView,
  width: number,
  height: number,
  ticks: number,
): Plot.PlotOptions {
  const line = Plot.line(x, { x, y, z: curve, stroke: INK, strokeWidth: reach ? 0.7 : 1.3 });
  if (!reach) return { x: axis(labels[0], ticks), y: axis(labels[1], ticks), marks: [line] };
  const side = Math.min(width, height);
  const domain = [-reach, reach];
  return {
    width: side,
    height: side,
    marginLeft: 38,
    marginRight: 12,
    x: { ...axis(labels[0], ticks), domain },
    // Downwards, as in images and pictures of k-space, so that a direction is the same in all of them.
    y: { ...axis(labels[1], ticks), domain, reverse: true, labelAnchor: "top" },
    marks: [line],
  };
}

const extent = (values: number[]) =>
  [Math.min, Math.max].map((pick) => values.reduce((a, b) => pick(a, b), values[0]));

const spansDecades = (values: number[]) =>
  values.every((value) => value > 0) &&
  values.reduce((a, b) => Math.max(a, b), 0) > 30 * values.reduce((a, b) => Math.min(a, b), Infinity);

/** A logarithmic axis labels only its powers of ten. */
const decades = (value: number) =>
  Math.abs(Math.log10(value) - Math.round(Math.log10(value))) < 1e-9 ? tickFormat(value) : "";

/** Each curve in a colour of its own, with a key above the plot. Limits are dashed, and triggers are dots. */
function namedCurves(x: number[], y: number[], names: string[]): Plot.Markish[] {
  const all = [...new Set(names)];
  const keyed = all.filter((name) => !name.endsWith("limit"));
  return all.flatMap((name) => {
    const rows = [...names.keys()].filter((row) => names[row] === name);
    const place = keyed.indexOf(name);
    const stroke = place < 0 ? LIMIT_INK : seriesInk(place);
    const dx = -keyed.slice(place + 1).reduce((sum, later) => sum + 7 * (later.length + 1), 0);
    const at = { x: (row: number) => x[row], y: (row: number) => y[row] };
    return [
      name === "trigger"
        ? Plot.dot(rows, { ...at, r: 3, fill: stroke })
        : Plot.line(rows, {
            ...at,
            stroke,
            strokeWidth: 1.2,
            strokeDasharray: place < 0 ? "4 3" : undefined,
          }),
      place < 0
        ? undefined
        : Plot.text([name], { frameAnchor: "top-right", dx, dy: -16, fill: stroke, fontWeight: 600 }),
    ];
  });
}

/** The objective and each of its terms against the iteration, with a key above them. */
function objectivePlot(data: Table, width: number, ticks: number): Plot.PlotOptions {
  const lines = objectiveCurves(data);
  const count = lines[0].values.length;
  const positive = lines.flatMap(({ values }) => values.filter((value) => value > 0));
  const log = spansDecades(positive);
  const inks = lines.map((_, i) => (i === 0 ? "currentColor" : seriesInk(i - 1)));
  const key = keyOf(
    lines.map(({ name }) => name),
    inks,
    width,
    ticks,
  );
  const marks = lines.flatMap(({ values }, i) => {
    const ink = inks[i];
    const at = {
      x: (_: number, row: number) => row + 1,
      y: (value: number) => (log && value <= 0 ? NaN : value),
    };
    return [
      Plot.line(values, { ...at, stroke: ink, strokeWidth: i === 0 ? 2.2 : 1.3 }),
      count === 1 ? Plot.dot(values, { ...at, r: 2, fill: ink }) : undefined,
      key.marks[i],
    ];
  });
  return {
    marginTop: key.height,
    x: { ...axis("iteration", Math.min(ticks, Math.max(1, count - 1))), inset: 5 },
    y: {
      ...axis("", ticks),
      label: null,
      inset: 5,
      ...(log ? { type: "log", tickFormat: decades } : { zero: true }),
    },
    marks,
  };
}

/** A scanner's clock counts from midnight, which would make all the ticks read alike, and seconds take less room. */
function readableTime({ name, values }: Table["columns"][number]): Table["columns"][number] {
  if (name !== "ms") return { name, values };
  const [first, last] = extent(values as number[]);
  const start = first > 10 * (last - first) ? first : 0;
  const [unit, size] = last - first > 2000 ? ["s", 1000] : ["ms", 1];
  return {
    name: start ? `${unit} from the start` : unit,
    values: values.map((ms) => ((ms as number) - start) / size),
  };
}

/** The second column against the first, with a line for each frame, and bars if there is a deviation. */
function table({ columns: given }: Table, ticks: number): Plot.PlotOptions {
  const columns = given.with(0, readableTime(given[0]));
  const [x, y] = columns.map(({ values }) => values as number[]);
  const deviation = columns.find(({ name }) => name === "deviation")?.values as number[] | undefined;
  const frames = deviation ? [] : columns.slice(2);
  const z = x.map((_, row) => frames.map(({ values }) => values[row]).join());
  const scale = (i: number, log: boolean): Plot.ScaleOptions => {
    // Counts have no ticks between them.
    const steps = i === 0 && x.every(Number.isInteger) ? new Set(x).size - 1 : 0;
    return {
      ...axis(columns[i].name, Math.min(ticks, steps || ticks)),
      inset: 5,
      ...(log && { type: "log", tickFormat: decades }),
    };
  };
  if (columns[2]?.name === "curve")
    return { x: scale(0, false), y: scale(1, false), marks: namedCurves(x, y, z) };
  return {
    x: scale(0, !["iteration", "ms"].includes(given[0].name) && spansDecades(x)),
    y: scale(1, spansDecades(y)),
    marks: [
      deviation &&
        Plot.ruleX(x, {
          x,
          y1: y.map((mean, i) => mean - deviation[i]),
          y2: y.map((mean, i) => mean + deviation[i]),
          strokeWidth: 1.5,
        }),
      Plot.line(x, { x, y, z, stroke: INK, sort: deviation && ((value: number) => value) }),
      x.length <= 30 ? Plot.dot(x, { x, y, r: 2, fill: INK }) : undefined,
    ],
  };
}

function histogram({
  counts,
  range: [low, high],
  window,
}: Extract<ChartData, { kind: "histogram" }>): Plot.PlotOptions {
  const edge = (bin: number) => low + ((high - low) * bin) / counts.length;
  return {
    x: { ...axis("value", 3), grid: false, domain: [low, high] },
    y: { ...axis("voxels", 3), type: "sqrt", tickFormat: "~s" },
    marks: [
      Plot.rectY(counts, { x1: (_, i) => edge(i), x2: (_, i) => edge(i + 1), y: Plot.identity, fill: INK }),
      Plot.ruleX(window, { strokeDasharray: "3 3", clip: true }),
    ],
  };
}

function plotOf(data: ChartData, width: number, height: number, ticks: number): Plot.PlotOptions {
  if (data.kind === "curves") return curves(data, width, height, ticks);
  if (data.kind === "histogram") return histogram(data);
  if (data.plot) return declaredPlot(data, width, ticks);
  return hasObjective(data) ? objectivePlot(data, width, ticks) : table(data, ticks);
}

export function drawChart(data: ChartData, width: number, height: number, look?: FigureLook): SVGSVGElement {
  // Values are read off a lab's plots, but not off its trajectories.
  const roomy = look && !("reach" in data && data.reach) ? 240 : 350;
  const ticks = Math.min(width, height) > roomy ? 8 : 4;
  const options = plotOf(data, width, height, ticks);
  const style = { fontSize: ticks > 4 ? "12px" : "10px", fontFamily: "inherit", background: "none" };
  const chart = Plot.plot({
    width,
    height,
    marginLeft: ticks > 4 ? 60 : 46,
    marginRight: 14,
    marginTop: ticks > 4 ? 26 : 20,
    marginBottom: ticks > 4 ? 38 : 30,
    style,
    ...options,
    x: { ...options.x, ...(look?.x && { label: look.x }) },
    y: { ...options.y, ...(look?.y && { label: look.y }), ...(look?.window && { domain: look.window }) },
    clip: look?.window && "frame",
  }) as SVGSVGElement;
  // The chart is one picture to a screen reader, and Plot's labels on plain groups are not valid ARIA.
  for (const group of chart.querySelectorAll("g[aria-label]")) {
    group.setAttribute("data-mark", group.getAttribute("aria-label")!);
    group.removeAttribute("aria-label");
  }
  return chart;
}
