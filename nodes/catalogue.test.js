import { expect, test } from "vitest";
import { isValid } from "../runtime/params.ts";
import { sweepValues } from "./analysis/sweep-values.ts";
import { catalogue } from "./catalogue.ts";

test.each([...catalogue])(
  "%s has valid defaults and names only its own ports and parameters",
  (_, { inputs, outputs, params, summary }) => {
    expect(summary).toMatch(/\.$/);
    for (const param of Object.values(params)) {
      expect(isValid(param, param.default)).toBe(true);
      for (const [other, values] of Object.entries(param.when ?? {}))
        expect(params[other].kind === "flag" ? [true, false] : params[other].options).toEqual(
          expect.arrayContaining(values),
        );
    }
    for (const { uses = [], needs = [] } of Object.values(outputs))
      expect(Object.keys({ ...inputs, ...params })).toEqual(expect.arrayContaining([...uses, ...needs]));
  },
);

test("a sweep takes lists and ranges", () => {
  expect(["8, 16", "0,5; 1", "3 to 1", "0 to 1 in 3", "1e-3 to 0,1 in 3 log"].map(sweepValues)).toEqual([
    [8, 16],
    [0.5, 1],
    [3, 2, 1],
    [0, 0.5, 1],
    [0.001, 0.01, 0.1],
  ]);
  expect(() => sweepValues("0.1 to 1")).toThrow(/how many/);
  expect(() => sweepValues("0 to 1 in 3 log")).toThrow(/above zero/);
  expect(() => sweepValues("1 to 1e9")).toThrow(/2 to 1000 values/);
});
