import fc from "fast-check";
import { expect, test } from "vitest";
import { parseCondition, parseQuery } from "./condition.ts";

const ROW = {
  TR: 7.5,
  coils: 8,
  protocol: "T2 TurboRARE",
  "mean (ms)": 12,
  "flip angle": Math.fround(0.1),
  TI: undefined,
};
const holds = (text, row = ROW) => parseCondition(text, Object.keys(row))((name) => row[name]);

test.each([
  ["", true],
  ["TR < 10 and coils >= 8", true],
  ["tr<10 AND coils ≥ 9", false],
  ["TR > 10 and coils = 1 or mean = 12", true],
  ["TR > 10 and (coils = 1 or mean = 12)", false],
  ["not TR < 10 or coils != 8", false],
  ["1 < coils < 5", false],
  ["coils % 3 == 2 && -TR * 2 + 1 = −14", true],
  ["protocol contains “rare”", true],
  ["protocol = 't2 turborare'", true],
  ["[flip angle] = 0.1", true],
  ["TI < 100 or TI >= 100 or TI != 3", false],
  ["protocol < 5", false],
])("%s is %s", (text, expected) => expect(holds(text)).toBe(expected));

test.each([
  ["TR < 7,5", /decimal point/],
  ["TR < 10ms", /has "10ms"/],
  ["TR < 10 coils > 2", /"and", "or"/],
  ["protocol = RARE", /unknown name RARE.*quotation marks/],
  ["constructor = 1", /unknown name/],
  ["(TR < 1", /ends where "\)"/],
  ['protocol = "open', /does not parse/],
])("%s is refused", (text, message) => expect(() => holds(text)).toThrow(message));

test("it agrees with JavaScript on whole numbers", () => {
  const small = fc.integer({ min: -3, max: 3 });
  fc.assert(
    fc.property(small, small, small, (a, b, c) => {
      expect(holds("a - b - c <= a * b + c and not a = c or b > c", { a, b, c })).toBe(
        (a - b - c <= a * b + c && a !== c) || b > c,
      );
    }),
    { seed: 1 },
  );
});

test.each([
  ["TI < 100", undefined],
  ["not TI < 100", undefined],
  ["TI != 3", undefined],
  ["not TI", undefined],
  ["TI + 1 > 0", undefined],
  ["TI < 100 and coils = 8", undefined],
  ["TI < 100 or coils = 1", undefined],
  ["TI < 100 and coils = 1", false],
  ["TI < 100 or coils = 8", true],
  ["not (TI < 100 and coils = 1)", true],
  ["not has TI or TI < 100", true],
  ["has TI and TI < 100", false],
  ["has tr and has [flip angle]", true],
  ["", true],
])("as a query, %s is %s where there is no TI", (text, expected) =>
  expect(parseQuery(text, Object.keys(ROW))((name) => ROW[name])).toBe(expected),
);

test("a query refuses to order a text and a number", () => {
  const test = parseQuery('TR < "10"', Object.keys(ROW));
  expect(() => test((name) => ROW[name])).toThrow(/text "10" with the number 7.5/);
});
