import { floatsPerItem, type NdArray, sizeOf, strided, stridesOf } from "../data/array.ts";
import { imageFrom } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import type { Expression } from "./formula-syntax.ts";

type Complex = [re: number, im: number];

interface Operation {
  real(a: number, b: number): number;
  /** Left out for operations that need an order. One that returns a number makes the result real. */
  complex?(re: number, im: number, otherRe: number, otherIm: number): Complex | number;
  binary?: boolean;
}

const polar = (length: number, angle: number): Complex => [
  length * Math.cos(angle),
  length * Math.sin(angle),
];

function power(re: number, im: number, a: number, b: number): Complex {
  const length = Math.hypot(re, im);
  const angle = Math.atan2(im, re);
  return b === 0
    ? polar(length ** a, a * angle)
    : polar(length ** a * Math.exp(-b * angle), a * angle + b * Math.log(length));
}

const ordered = (real: Operation["real"]): Operation => ({ binary: true, real });

const FUNCTIONS: Record<string, Operation> = {
  abs: { real: Math.abs, complex: (re, im) => Math.sqrt(re * re + im * im) },
  angle: { real: (a) => (a < 0 ? Math.PI : 0), complex: (re, im) => Math.atan2(im, re) },
  real: { real: (a) => a, complex: (re) => re },
  imag: { real: () => 0, complex: (_, im) => im },
  conj: { real: (a) => a, complex: (re, im) => [re, -im] },
  sqrt: { real: Math.sqrt, complex: (re, im) => power(re, im, 0.5, 0) },
  exp: { real: Math.exp, complex: (re, im) => polar(Math.exp(re), im) },
  log: { real: Math.log, complex: (re, im) => [Math.log(Math.hypot(re, im)), Math.atan2(im, re)] },
  sin: { real: Math.sin, complex: (re, im) => [Math.sin(re) * Math.cosh(im), Math.cos(re) * Math.sinh(im)] },
  cos: { real: Math.cos, complex: (re, im) => [Math.cos(re) * Math.cosh(im), -Math.sin(re) * Math.sinh(im)] },
  min: ordered((a, b) => Math.min(a, b)),
  max: ordered((a, b) => Math.max(a, b)),
};

const OPERATIONS = new Map<string, Operation>(
  Object.entries({
    ...FUNCTIONS,
    negate: { real: (a) => -a, complex: (re, im) => [-re, -im] },
    "+": { binary: true, real: (a, b) => a + b, complex: (re, im, a, b) => [re + a, im + b] },
    "-": { binary: true, real: (a, b) => a - b, complex: (re, im, a, b) => [re - a, im - b] },
    "*": {
      binary: true,
      real: (a, b) => a * b,
      complex: (re, im, a, b) => [re * a - im * b, re * b + im * a],
    },
    "/": {
      binary: true,
      real: (a, b) => a / b,
      complex: (re, im, a, b) => [(re * a + im * b) / (a * a + b * b), (im * a - re * b) / (a * a + b * b)],
    },
    "^": { binary: true, real: (a, b) => a ** b, complex: power },
    "<": ordered((a, b) => Number(a < b)),
    ">": ordered((a, b) => Number(a > b)),
    "<=": ordered((a, b) => Number(a <= b)),
    ">=": ordered((a, b) => Number(a >= b)),
  } satisfies Record<string, Operation>),
);

export const FUNCTION_NAMES = Object.keys(FUNCTIONS);

/** Plain numbers stay in float64, so that 0.1 * 30 is the 3 that an integer parameter needs. */
export type Operand = NdArray | number;

const asArray = (value: Operand): Omit<NdArray, "data"> & { data: Float32Array | Float64Array } =>
  typeof value === "number" ? { axes: [], shape: [], complex: false, data: Float64Array.of(value) } : value;

const CONSTANTS: Record<string, Operand> = {
  pi: Math.PI,
  i: { axes: [], shape: [], complex: true, data: Float32Array.of(0, 1) },
};

/** Axes match by name. One that an operand lacks, or has with size 1, is repeated. */
function commonShape(operands: Pick<NdArray, "axes" | "shape">[]): Pick<NdArray, "axes" | "shape"> {
  const axes = [
    ...new Set(operands.toSorted((a, b) => b.axes.length - a.axes.length).flatMap((operand) => operand.axes)),
  ];
  const shape = axes.map((axis) => {
    const sizes = [...new Set(operands.map((operand) => sizeOf(operand, axis)))].filter((size) => size > 1);
    if (sizes.length > 1)
      throw new Error(
        `The inputs differ along ${axis}: ${sizes.join(" and ")}. Crop or pad one of them first.`,
      );
    return sizes[0] ?? 1;
  });
  return { axes, shape };
}

function apply(name: string, operation: Operation, operands: Operand[]): Operand {
  if (operands.every((operand) => typeof operand === "number"))
    return operation.real(operands[0], operands[1]);
  const arrays = operands.map(asArray);
  const { axes, shape } = commonShape(arrays);
  const count = product(shape);
  const [a, b = a] = arrays.map((array) => {
    if (product(array.shape) === 1) return { ...array, step: 0 };
    const strides = axes.map((axis) =>
      sizeOf(array, axis) > 1 ? stridesOf(array.shape)[array.axes.indexOf(axis)] : 0,
    );
    return { ...array, data: strided(array as NdArray, shape, strides), step: floatsPerItem(array) };
  });
  if (!a.complex && !b.complex) {
    const data = new Float32Array(count);
    for (let i = 0; i < count; i++) data[i] = operation.real(a.data[i * a.step], b.data[i * b.step]);
    return { axes, shape, complex: false, data };
  }
  if (!operation.complex)
    throw new Error(`Complex numbers have no order, so ${name} cannot take them. Use abs() or real() first.`);
  const complex = typeof operation.complex(1, 0, 1, 0) !== "number";
  const data = new Float32Array(complex ? 2 * count : count);
  for (let i = 0; i < count; i++) {
    const p = i * a.step;
    const q = i * b.step;
    const value = operation.complex(
      a.data[p],
      a.complex ? a.data[p + 1] : 0,
      b.data[q],
      b.complex ? b.data[q + 1] : 0,
    );
    if (typeof value === "number") data[i] = value;
    else [data[2 * i], data[2 * i + 1]] = value;
  }
  return { axes, shape, complex, data };
}

export function checkCall(call: string, operands: number): void {
  const operation = OPERATIONS.get(call);
  if (!operation)
    throw new Error(`The formula has an unknown function, ${call}. Use ${FUNCTION_NAMES.join(", ")}.`);
  if (operands !== (operation.binary ? 2 : 1))
    throw new Error(
      `${call} takes ${operation.binary ? "two values" : "one value"}, not ${operands}. Write decimals with a point.`,
    );
}

export function evaluate(expression: Expression, variables: Record<string, Operand | undefined>): Operand {
  if ("number" in expression) return expression.number;
  if ("name" in expression) {
    const known = new Map(Object.entries({ ...CONSTANTS, ...variables }));
    const value = known.get(expression.name);
    if (value !== undefined) return value;
    throw new Error(
      known.has(expression.name)
        ? `The formula uses ${expression.name}, but nothing is wired to it.`
        : `The formula has an unknown name, ${expression.name}. Use ${[...known.keys()].join(", ")}.`,
    );
  }
  const { call, of } = expression;
  checkCall(call, of.length);
  const result = apply(
    call,
    OPERATIONS.get(call)!,
    of.map((operand) => evaluate(operand, variables)),
  );
  return typeof result === "number" ? result : imageFrom(result);
}
