import { expect, test } from "vitest";
import { randomValues } from "../mri/data/random.ts";
import { applied, relativeError } from "./numerics.js";

function inner(a, b) {
  let re = 0;
  let im = 0;
  for (let i = 0; i < a.length; i += 2)
    [re, im] = [re + a[i] * b[i] + a[i + 1] * b[i + 1], im + a[i] * b[i + 1] - a[i + 1] * b[i]];
  return [re, im];
}

/** The tests that every operator passes. */
export function operatorBattery(arena, make) {
  test("is linear over the complex numbers", () => {
    const { domain, range, forward } = make();
    const x = randomValues(2 * domain, 1);
    const y = randomValues(2 * domain, 2);
    const mix = (a, b) => a.map((value, i) => 2 * value + (i % 2 ? b[i - 1] : -b[i + 1]));
    const apply = (input) => applied(arena, forward, input, range);
    expect(relativeError(apply(mix(x, y)), mix(apply(x), apply(y)))).toBeLessThan(1e-5);
  });

  test("has its exact adjoint", () => {
    const { domain, range, forward, adjoint } = make();
    const x = randomValues(2 * domain, 1);
    const y = randomValues(2 * range, 2);
    expect(
      relativeError(
        inner(applied(arena, forward, x, range), y),
        inner(x, applied(arena, adjoint, y, domain)),
      ),
    ).toBeLessThan(2e-5);
  });

  test("has a normal form that equals the adjoint after the forward map", () => {
    const { domain, range, forward, adjoint, normal } = make();
    const x = randomValues(2 * domain, 1);
    expect(
      relativeError(
        applied(arena, normal, x, domain),
        applied(arena, adjoint, applied(arena, forward, x, range), domain),
      ),
    ).toBeLessThan(1e-4);
  });
}
