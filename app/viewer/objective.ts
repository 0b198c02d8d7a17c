// The curves of a solver's objective and of its terms, from its table of convergence.
import type { Table } from "../../workers/views/types.ts";

export interface Curve {
  name: string;
  /** One for each iteration, from the first on. */
  values: number[];
}

export const hasObjective = ({ columns }: Table): boolean =>
  columns[0].name === "iteration" && columns.some(({ name }) => name === "objective");

/**
 * The objective and then each term that is not always zero. Where slices or frames were solved one by one, it gives
 * their sum, to which one that has stopped adds its last value.
 */
export function objectiveCurves({ columns }: Table): Curve[] {
  const iterations = columns[0].values;
  const starts = [...iterations.keys()].filter((row) => iterations[row] === 1);
  const parts = starts.map((start, i) => ({ start, last: (starts[i + 1] ?? iterations.length) - 1 }));
  const length = parts.reduce((most, { start, last }) => Math.max(most, last - start + 1), 0);
  // The columns that name a part, and the terms that are always zero, have one label or index throughout each part.
  const namesPart = (values: (number | string)[]) =>
    parts.every(({ start, last }) =>
      values
        .slice(start, last + 1)
        .every((value) => value === values[start] && (typeof value === "string" || Number.isInteger(value))),
    );
  const [objective, ...terms] = columns.slice(columns.findIndex(({ name }) => name === "objective"));
  return [objective, ...terms.filter(({ values }) => !namesPart(values))].map(({ name, values }) => ({
    name,
    values: Array.from({ length }, (_, i) =>
      parts.reduce((sum, { start, last }) => sum + Number(values[Math.min(start + i, last)]), 0),
    ),
  }));
}
