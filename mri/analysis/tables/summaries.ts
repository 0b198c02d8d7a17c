// One number that stands for many.
import { extent, meanAndDeviation } from "../../data/statistics.ts";

type Values = Float64Array;

/** Divides by n - 1, so one value has none. */
const deviation = (values: Values) =>
  meanAndDeviation(values).deviation * Math.sqrt(values.length / (values.length - 1));

function median(values: Values): number {
  const sorted = values.toSorted();
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

const SUMMARIES = {
  mean: (values: Values) => meanAndDeviation(values).mean,
  deviation,
  "standard error": (values: Values) => deviation(values) / Math.sqrt(values.length),
  median,
  min: (values: Values) => extent(values)[0],
  max: (values: Values) => extent(values)[1],
  sum: (values: Values) => values.reduce((sum, value) => sum + value, 0),
};

export type Summary = keyof typeof SUMMARIES;
export const SUMMARY_NAMES = Object.keys(SUMMARIES) as Summary[];

/** An empty cell where there are too few values. */
export function summarise(name: Summary, values: Values): number | "" {
  const result = values.length > 0 ? SUMMARIES[name](values) : NaN;
  return Number.isNaN(result) ? "" : result;
}
