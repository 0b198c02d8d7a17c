// The orthonormal discrete cosine and sine transforms of types I to IV. Each is
//
//   y[k] = g[k] Σ_j h[j] x[j] cos or sin(2π (j + a)(k + b) / period),
//
// and a cosine or sine is half the sum or difference of two Fourier terms, so one FFT of that period gives all of y.
import { product } from "../data/matrix.ts";
import { chosenAxes, type Shape, shapeOf } from "../data/shape.ts";
import { fftInPlace } from "../fourier/fft.ts";
import { withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { type Plan, unitaryPlan } from "./plan.ts";
import { alongAxes } from "./tex.ts";

export type CosineType = 1 | 2 | 3 | 4;

export interface CosineSettings {
  kind: "dct" | "dst";
  type: CosineType;
}

/** The offsets a and b for each type. */
const OFFSETS = {
  dct: { 1: [0, 0], 2: [0.5, 0], 3: [0, 0.5], 4: [0.5, 0.5] },
  dst: { 1: [1, 1], 2: [0.5, 1], 3: [1, 0.5], 4: [0.5, 0.5] },
};

/** Types II and III are each other's inverse, and the others are their own. */
const INVERSE_TYPES = { 1: 1, 2: 3, 3: 2, 4: 4 } as const;

type Complex = [re: number, im: number];

function polar(size: number, turns: number): Complex {
  return [size * Math.cos(2 * Math.PI * turns), size * Math.sin(2 * Math.PI * turns)];
}

function alongAxis(data: Vector, size: number, stride: number, { kind, type }: CosineSettings): void {
  const [a, b] = OFFSETS[kind][type];
  const period = 2 * (type > 1 ? size : kind === "dct" ? size - 1 : size + 1);
  // A term that lies on an axis of the symmetry counts half.
  const share = (position: number) => (position % (period / 2) === 0 ? Math.SQRT1_2 : 1);
  // The frequency k + b is a whole number plus `half`, which is moved into the input.
  const half = b % 1;
  const before = Array.from({ length: size }, (_, j) => polar(share(j + a), (-half * j) / period));
  // The FFT is centred, so x[j] lies at position j - period / 2, which turns the sign of every other frequency.
  const term = (k: number, sign: number) => {
    const whole = sign * (k + b) - half;
    const sine = kind === "dst" ? sign / 4 : 0;
    return {
      bin: (whole + 1.5 * period) % period,
      factor: polar(share(k + b), sine - whole / 2 - (a * sign * (k + b)) / period),
    };
  };
  const terms = Array.from({ length: size }, (_, k) => [term(k, 1), term(k, -1)]);
  const lines = data.length / size;
  const startOf = (line: number, length: number) =>
    2 * (Math.floor(line / stride) * length * stride + (line % stride));
  withArena((arena) => {
    const padded = arena.vector(lines * period);
    const addProduct = (
      to: Float32Array,
      at: number,
      from: Float32Array,
      source: number,
      [re, im]: Complex,
    ) => {
      to[at] += from[source] * re - from[source + 1] * im;
      to[at + 1] += from[source] * im + from[source + 1] * re;
    };
    const given = data.values;
    const extended = padded.values;
    for (let line = 0; line < lines; line++) {
      const from = startOf(line, size);
      const to = startOf(line, period);
      for (let j = 0; j < size; j++)
        addProduct(extended, to + 2 * j * stride, given, from + 2 * j * stride, before[j]);
    }
    fftInPlace(padded, [stride, period], { axes: [1] });
    data.clear();
    const spectrum = padded.values;
    const result = data.values;
    for (let line = 0; line < lines; line++) {
      const from = startOf(line, period);
      const to = startOf(line, size);
      for (let k = 0; k < size; k++)
        for (const { bin, factor } of terms[k])
          addProduct(result, to + 2 * k * stride, spectrum, from + 2 * bin * stride, factor);
    }
  });
}

/** Along the axes of `sizes`, the fastest first, whose positions are in `axes`. */
export function cosinePlan(
  sizes: readonly number[],
  axes: readonly number[],
  settings: CosineSettings,
): Plan {
  const transform = (type: CosineType) => (data: Vector) => {
    for (const axis of axes)
      if (sizes[axis] > 1) alongAxis(data, sizes[axis], product(sizes.slice(0, axis)), { ...settings, type });
  };
  return unitaryPlan(product(sizes), transform(settings.type), transform(INVERSE_TYPES[settings.type]));
}

function cosineLeaf(like: Shape, axes: string | string[], settings: CosineSettings): Leaf<CosineSettings> {
  const name = `The ${settings.kind.toUpperCase()}`;
  if (!Object.hasOwn(INVERSE_TYPES, settings.type))
    throw new Error(`${name} has types 1 to 4, not ${settings.type}.`);
  const domain = shapeOf(like);
  return {
    kind: "operator",
    type: "cosine",
    domain,
    range: domain,
    axes: chosenAxes(axes, domain, name),
    settings,
  };
}

/** The discrete cosine transform along the `axes`, as SciPy's with `norm="ortho"`. Its range has the shape of `like`. */
export const dct = (
  like: Shape,
  axes: string | string[] = "space",
  type: CosineType = 2,
): Leaf<CosineSettings> => cosineLeaf(like, axes, { kind: "dct", type });

/** The discrete sine transform along the `axes`, as SciPy's with `norm="ortho"`. Its range has the shape of `like`. */
export const dst = (
  like: Shape,
  axes: string | string[] = "space",
  type: CosineType = 2,
): Leaf<CosineSettings> => cosineLeaf(like, axes, { kind: "dst", type });

export const COSINE: LeafKind<CosineSettings> = {
  unitary: true,
  symbol({ axes, settings: { kind, type } }) {
    const numeral = ["I", "II", "III", "IV"][type - 1];
    return `${alongAxes(`\\mathrm{${kind.toUpperCase()}}`, axes)}^{\\mathrm{${numeral}}}`;
  },
  plan(_, { domain, axes, settings }) {
    const positions = axes.map((axis) => domain.axes.toReversed().indexOf(axis));
    return cosinePlan(domain.shape.toReversed(), positions, settings);
  },
};
