// Random trees of operators, and the errors for shapes that do not fit.
import { describe, expect, test } from "vitest";
import { imageWith } from "../../testing/given.js";
import { applied, relativeError } from "../../testing/numerics.js";
import { randomValues } from "../data/random.ts";
import { itemCount, sameShape } from "../data/shape.ts";
import * as mri from "../index.ts";
import { typeset } from "./formula.ts";
import { rewritten } from "./rewrite.ts";

const { add, adjoint, blockDiagonal, compose, scale, shapesOf, stack } = mri;
const matrix = [6, 5, 1];
const SPACE = { y: 5, x: 6 };

const randomImage = (sizes, seed) =>
  imageWith(sizes, randomValues(2 * Object.values(sizes).reduce((a, b) => a * b), seed));
const image = randomImage(SPACE, 1);
const scattered = (seed) => randomValues(3 * 40, seed).map((value, i) => value * [6, 5, 0][i % 3]);
const offGrid = (seed) => mri.nufft(mri.trajectoryOf(matrix, scattered(seed)));
const onGrid = (seed) => mri.nufft(mri.trajectoryOf(matrix, scattered(seed).map(Math.round)));
const coils = (seed) => mri.coilMaps(randomImage({ coil: 3, ...SPACE }, seed));

const shift = (values, by) => values.map((_, i) => values.at((i - 2 * by) % values.length));
const rotation = mri.defineOperator({
  domain: image,
  forward: (x) => shift(x, 1),
  adjoint: (y) => shift(y, -1),
});

/** Operators from an image to one of the same shape. */
const SQUARE = [
  (seed) => mri.diagonal(randomImage(SPACE, seed)),
  (seed) => mri.diagonal(randomImage({ frame: 2, ...SPACE }, seed)),
  (seed) => mri.mask(randomImage(SPACE, seed), 0.3),
  (seed) => mri.warp(imageWith({ component: 2, ...SPACE }, randomValues(60, seed))),
  (seed) => mri.dct(image, "space", 1 + (seed % 4)),
  (seed) => mri.dst(image, "x", 1 + (seed % 4)),
  () => mri.wavelet(image, { family: "haar", levels: 1 }),
  () => mri.differences(image, "y"),
  () => mri.fftOperator(image),
  () => rotation,
];

/** Operators from an image to something else. */
const OBLONG = [
  offGrid,
  onGrid,
  coils,
  (seed) => compose(offGrid(seed), coils(seed)),
  (seed) => compose(onGrid(seed), coils(seed)),
  () => mri.differences(image),
  () => mri.radon(image, 4),
];

function randomTree(seed) {
  const draws = [...randomValues(400, seed)];
  const draw = (count) => Math.floor((draws.pop() + 0.5) * count);
  const oneOf = (makers) => makers[draw(makers.length)](1 + draw(1000));
  function square(depth) {
    if (depth === 0) return oneOf(SQUARE);
    const next = () => square(depth - 1);
    return oneOf([
      () => compose(next(), next()),
      () => add(next(), next()),
      () => scale(draw(4) - 1.5, next()),
      () => adjoint(next()),
      () => adjoint(adjoint(next())),
      () => {
        const outer = oneOf(OBLONG);
        return compose(adjoint(outer), outer, next());
      },
    ]);
  }
  const oblong = () => compose(oneOf(OBLONG), square(draw(3)));
  return oneOf([
    () => square(3),
    oblong,
    () => adjoint(oblong()),
    () => stack(oblong(), oblong()),
    () => stack(square(1), square(2), square(0)),
    () => {
      const outer = oneOf(OBLONG);
      return blockDiagonal("echo", compose(outer, square(1)), compose(outer, square(1)));
    },
  ]);
}

const SEEDS = Array.from({ length: 150 }, (_, i) => i + 1);

describe("a random tree of operators", () => {
  test.each(SEEDS)("has its adjoint and its normal form, with and without rewrites (seed %i)", (seed) => {
    const tree = randomTree(seed);
    const formula = typeset(tree).formula;
    expect(mri.adjointError(tree), formula).toBeLessThan(1e-4);
    mri.withArena((arena) => {
      const fast = mri.planOf(arena, tree);
      const plain = mri.planOf(arena, tree, { rewrites: false });
      expect([fast.domain, fast.range]).toEqual([itemCount(tree.domain), itemCount(tree.range)]);
      const x = randomValues(2 * fast.domain, 1);
      const y = randomValues(2 * fast.range, 2);
      const difference = (name, input, length) =>
        relativeError(applied(arena, fast[name], input, length), applied(arena, plain[name], input, length));
      expect(difference("forward", x, fast.range), formula).toBeLessThan(1e-5);
      expect(difference("adjoint", y, fast.domain), formula).toBeLessThan(1e-5);
      expect(difference("normal", x, fast.domain), formula).toBeLessThan(3e-4);
    });
  });

  test("is often changed by the rewrites, and never in its shapes", () => {
    const trees = SEEDS.map(randomTree);
    const changed = trees.filter((tree) => JSON.stringify(rewritten(tree)) !== JSON.stringify(tree));
    expect(changed.length).toBeGreaterThan(30);
    for (const tree of trees) expect(sameShape(shapesOf(rewritten(tree)).range, tree.range)).toBe(true);
  });
});

describe("the algebra means what it says", () => {
  const A = mri.diagonal(randomImage(SPACE, 2));
  const B = rotation;
  const of = (operator, input = image) => mri.apply(operator, input);

  test("a product applies its last factor first", () => {
    expect(of(compose(A, B)).data).toEqual(of(A, of(B)).data);
  });

  test("a sum adds the scaled results", () => {
    const expected = of(A).data.map((value, i) => value - 2 * of(B).data[i]);
    expect(relativeError(of(add(A, scale(-2, B))).data, expected)).toBeLessThan(1e-6);
  });

  test("a stack lists the results along the axis part", () => {
    expect(of(stack(A, B))).toMatchObject({
      axes: ["part", "y", "x"],
      data: Float32Array.of(...of(A).data, ...of(B).data),
    });
  });

  test("an operator repeats itself along an axis that it does not know", () => {
    const series = randomImage({ echo: 2, ...SPACE }, 3);
    const second = imageWith(SPACE, series.data.slice(60));
    expect(of(B, series).data.slice(60)).toEqual(of(B, second).data);
  });
});

describe("a wrong shape is refused with both shapes", () => {
  const turned = randomImage({ y: 6, x: 5 }, 1);
  const other = mri.diagonal(turned);
  const both = /(?=.*5 × 6 \(y, x\))(?=.*6 × 5 \(y, x\))/;

  test.each([
    ["apply", () => mri.apply(rotation, turned)],
    ["compose", () => compose(rotation, other)],
    ["add", () => add(rotation, other)],
    ["stack", () => stack(rotation, other)],
  ])("by %s", (_, call) => expect(call).toThrow(both));

  test("a function that returns too few numbers, or NaN, is named", () => {
    const broken = (forward) =>
      mri.defineOperator({ name: "blur", domain: image, forward, adjoint: forward });
    expect(() =>
      mri.apply(
        broken((x) => x.slice(2)),
        image,
      ),
    ).toThrow(/blur.*58/);
    expect(() =>
      mri.apply(
        broken((x) => x.fill(NaN)),
        image,
      ),
    ).toThrow(/blur.*NaN/);
  });

  test("a plan refuses a vector of the wrong length, and leaves its neighbour alone", () => {
    mri.withArena((arena) => {
      const plan = mri.planOf(arena, offGrid(1));
      const short = arena.vector(plan.range - 8);
      const neighbour = arena.vector(new Float32Array(32).fill(7));
      expect(() => plan.forward(arena.vector(image.data), short)).toThrow(/40.*32|32.*40/);
      expect([...new Set(neighbour.values)]).toEqual([7]);
    });
  });
});

test("the adjoint test finds a wrong adjoint", () => {
  const forward = (x) => shift(x, 1);
  expect(mri.adjointError(mri.defineOperator({ domain: image, forward, adjoint: forward }))).toBeGreaterThan(
    0.1,
  );
});

test("the norm of a diagonal is its largest magnitude", () => {
  expect(mri.operatorNorm(mri.diagonal(image))).toBeCloseTo(Math.max(...mri.magnitudes(image.data)), 4);
});
