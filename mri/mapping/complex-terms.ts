// A formula over complex numbers, written to a tape of real steps. Imaginary parts that are zero fold away.
import type { Expression } from "../analysis/formula-syntax.ts";
import { checkCall } from "../analysis/formula.ts";
import { ONE, type Tape, type Term, ZERO } from "./tape.ts";

export type Pair = [re: Term, im: Term];

const MAX_WHOLE_POWER = 16;

function operationsOn(tape: Tape): Record<string, (...operands: Pair[]) => Pair> {
  const { add, subtract, multiply, divide, constant } = tape;
  const negative = (a: Term) => subtract(ZERO, a);
  const squared = ([a, b]: Pair) => add(multiply(a, a), multiply(b, b));
  const times = ([a, b]: Pair, [c, d]: Pair): Pair => [
    subtract(multiply(a, c), multiply(b, d)),
    add(multiply(a, d), multiply(b, c)),
  ];
  function over(top: Pair, [c, d]: Pair): Pair {
    const [[a, b], bottom] = d === ZERO ? [top, c] : [times(top, [c, negative(d)]), squared([c, d])];
    return [divide(a, bottom), divide(b, bottom)];
  }
  const exp = ([a, b]: Pair) =>
    times([tape.apply("exp", a), ZERO], [tape.apply("cos", b), tape.apply("sin", b)]);
  const abs = (z: Pair): Pair => [tape.apply("sqrt", squared(z)), ZERO];
  const log = ([a, b]: Pair): Pair =>
    b === ZERO
      ? [tape.apply("log", a), ZERO]
      : [tape.apply("log", abs([a, b])[0]), tape.apply("atan2", b, a)];
  function power(base: Pair, exponent: Pair): Pair {
    const whole = exponent[1] === ZERO ? tape.valueOf(exponent[0]) : undefined;
    if (whole === undefined || !Number.isInteger(whole) || Math.abs(whole) > MAX_WHOLE_POWER)
      return squared(base) === ZERO ? base : exp(times(exponent, log(base)));
    const product = Array<Pair>(Math.abs(whole)).fill(base).reduce(times, [ONE, ZERO]);
    return whole < 0 ? over([ONE, ZERO], product) : product;
  }
  /** f(a + ib) = f(a) cosh b + i f'(a) sinh b, for sine and cosine. */
  function wave(value: Term, slope: Term, b: Term): Pair {
    const [up, down] = [b, negative(b)].map((term) => multiply(constant(0.5), tape.apply("exp", term)));
    return [multiply(value, add(up, down)), multiply(slope, subtract(up, down))];
  }
  function less([a, b]: Pair, [c, d]: Pair): Term {
    if (b === ZERO && d === ZERO) return tape.apply("less", a, c);
    throw new Error(
      "Complex numbers have no order, so the formula cannot compare them. Use abs() or real().",
    );
  }
  const either = (first: Term, [a]: Pair, [b]: Pair): Pair => [add(b, multiply(first, subtract(a, b))), ZERO];
  return {
    abs,
    angle: ([a, b]) => [tape.apply("atan2", b, a), ZERO],
    real: ([a]) => [a, ZERO],
    imag: ([, b]) => [b, ZERO],
    conj: ([a, b]) => [a, negative(b)],
    sqrt: (z) => (z[1] === ZERO ? [tape.apply("sqrt", z[0]), ZERO] : power(z, [constant(0.5), ZERO])),
    exp,
    log,
    sin: ([a, b]) => wave(tape.apply("sin", a), tape.apply("cos", a), b),
    cos: ([a, b]) => wave(tape.apply("cos", a), negative(tape.apply("sin", a)), b),
    min: (a, b) => either(less(a, b), a, b),
    max: (a, b) => either(less(b, a), a, b),
    negate: ([a, b]) => [negative(a), negative(b)],
    "+": ([a, b], [c, d]) => [add(a, c), add(b, d)],
    "-": ([a, b], [c, d]) => [subtract(a, c), subtract(b, d)],
    "*": times,
    "/": over,
    "^": power,
    "<": (a, b) => [less(a, b), ZERO],
    ">": (a, b) => [less(b, a), ZERO],
    "<=": (a, b) => [subtract(ONE, less(b, a)), ZERO],
    ">=": (a, b) => [subtract(ONE, less(a, b)), ZERO],
  };
}

export const namesIn = (expression: Expression): string[] =>
  "of" in expression
    ? [...new Set(expression.of.flatMap(namesIn))]
    : "name" in expression && expression.name !== "pi" && expression.name !== "i"
      ? [expression.name]
      : [];

export function writeFormula(tape: Tape, formula: Expression, valueOf: (name: string) => Pair): Pair {
  const operations = operationsOn(tape);
  function write(expression: Expression): Pair {
    if ("number" in expression) return [tape.constant(expression.number), ZERO];
    if ("name" in expression) {
      const { name } = expression;
      return name === "pi" ? [tape.constant(Math.PI), ZERO] : name === "i" ? [ZERO, ONE] : valueOf(name);
    }
    checkCall(expression.call, expression.of.length);
    return operations[expression.call](...expression.of.map(write));
  }
  return write(formula);
}
