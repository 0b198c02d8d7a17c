import { expect, test } from "vitest";
import { hasObjective, objectiveCurves } from "./objective.ts";

const tableOf = (columns) => ({
  kind: "table",
  columns: Object.entries(columns).map(([name, values]) => ({ name, values })),
});

test("the curves of slices are added up, and a slice that has stopped keeps its last value", () => {
  const table = tableOf({
    iteration: [1, 2, 3, 1, 2],
    residual: [0.5, 0.2, 0.1, 0.5, 0.1],
    objective: [4.5, 3.5, 2.5, 8.5, 6.5],
    data: [4, 3, 2, 8, 6],
    tv: [0.5, 0.5, 0.5, 0.5, 0.5],
    slice: [0, 0, 0, 1, 1],
  });
  expect(hasObjective(table)).toBe(true);
  expect(objectiveCurves(table)).toEqual([
    { name: "objective", values: [13, 10, 9] },
    { name: "data", values: [12, 9, 8] },
    { name: "tv", values: [1, 1, 1] },
  ]);
});

test("a preset's table of residuals has no objective", () => {
  expect(hasObjective(tableOf({ iteration: [1], residual: [0.5] }))).toBe(false);
});
