// A table that says how it is to be drawn, in Observable Plot's terms but as plain data.
import { type Table, tableOf } from "./table.ts";

export const MARK_TYPES = [
  "line",
  "dot",
  "areaY",
  "barX",
  "barY",
  "rectY",
  "ruleX",
  "ruleY",
  "cell",
  "text",
] as const;
export const SCALE_TYPES = ["linear", "log", "sqrt", "symlog", "band", "point"] as const;

/** One of Observable Plot's marks. Its channels name columns, and `stroke` and `fill` may also be colours. */
export interface PlotMark {
  type: (typeof MARK_TYPES)[number];
  x?: string;
  y?: string;
  /** The ends of a rule, such as an error bar. */
  y1?: string;
  y2?: string;
  z?: string;
  text?: string;
  stroke?: string;
  fill?: string;
  r?: number;
  strokeWidth?: number;
  opacity?: number;
}

export interface PlotScale {
  label?: string;
  type?: (typeof SCALE_TYPES)[number];
  domain?: [number, number];
  grid?: boolean;
  reverse?: boolean;
}

/** The marks of a plot, and the scales of its two axes. */
export interface PlotSpec {
  marks: PlotMark[];
  x?: PlotScale;
  y?: PlotScale;
}

/** A table that figures draw with Observable Plot, as in `plot(rows, { marks: [{ type: "line", x: "t", y: "signal" }] })`. */
export const plot = (rows: Record<string, number | string>[], spec: PlotSpec): Table => ({
  ...tableOf(rows),
  plot: spec,
});
