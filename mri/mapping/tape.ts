// Real arithmetic as a list of steps. Equal terms are one term and constants fold, so that all the contrasts of a
// model, and their derivatives, share what they have in common.

/** A step's place on its tape. */
export type Term = number;

const SCALAR = {
  add: (a: number, b: number) => a + b,
  subtract: (a: number, b: number) => a - b,
  multiply: (a: number, b: number) => a * b,
  divide: (a: number, b: number) => a / b,
  less: (a: number, b: number) => Number(a < b),
  atan2: Math.atan2,
  exp: Math.exp,
  log: Math.log,
  sin: Math.sin,
  cos: Math.cos,
  sqrt: Math.sqrt,
};

export type Operation = keyof typeof SCALAR;

/** A constant has its value in `a`, and an input its index. */
export interface Step {
  operation: Operation | "constant" | "input";
  a: number;
  b: number;
}

export const ZERO: Term = 0;
export const ONE: Term = 1;

export const isLeaf = ({ operation }: Step): boolean => operation === "constant" || operation === "input";

export class Tape {
  readonly steps: Step[] = [];
  private readonly known = new Map<string, Term>();

  constructor() {
    [0, 1].forEach((value) => this.constant(value));
  }

  private record(operation: Step["operation"], a: number, b = 0): Term {
    const key = `${operation} ${a} ${b}`;
    if (!this.known.has(key)) this.known.set(key, this.steps.push({ operation, a, b }) - 1);
    return this.known.get(key)!;
  }

  constant = (value: number): Term => this.record("constant", value);
  input = (index: number): Term => this.record("input", index);

  /** Its value, if it is a constant. */
  valueOf(term: Term): number | undefined {
    return this.steps[term].operation === "constant" ? this.steps[term].a : undefined;
  }

  apply(operation: Operation, a: Term, b = a): Term {
    const x = this.valueOf(a);
    const y = this.valueOf(b);
    return x === undefined || y === undefined
      ? this.record(operation, a, b)
      : this.constant(SCALAR[operation](x, y));
  }

  add = (a: Term, b: Term): Term => (a === ZERO ? b : b === ZERO ? a : this.apply("add", a, b));
  subtract = (a: Term, b: Term): Term => (b === ZERO ? a : this.apply("subtract", a, b));
  divide = (a: Term, b: Term): Term => (a === ZERO || b === ONE ? a : this.apply("divide", a, b));
  multiply = (a: Term, b: Term): Term =>
    a === ZERO || b === ONE ? a : b === ZERO || a === ONE ? b : this.apply("multiply", a, b);

  /** The derivatives of `terms` with respect to an input, by the chain rule from the first step on. */
  derivatives(terms: Term[], input: number): Term[] {
    const slopes: Term[] = [];
    for (let term = 0, last = terms.reduce((a, b) => Math.max(a, b)); term <= last; term++) {
      const { operation, a, b } = this.steps[term];
      if (isLeaf(this.steps[term])) slopes.push(operation === "input" && a === input ? ONE : ZERO);
      else if (slopes[a] === ZERO && slopes[b] === ZERO) slopes.push(ZERO);
      else slopes.push(this.slope(term, slopes[a], slopes[b]));
    }
    return terms.map((term) => slopes[term]);
  }

  private slope(term: Term, da: Term, db: Term): Term {
    const { add, subtract, multiply, divide } = this;
    const { operation, a, b } = this.steps[term];
    switch (operation) {
      case "add":
        return add(da, db);
      case "subtract":
        return subtract(da, db);
      case "multiply":
        return add(multiply(da, b), multiply(a, db));
      case "divide":
        return divide(subtract(da, multiply(term, db)), b);
      case "atan2":
        return divide(subtract(multiply(da, b), multiply(a, db)), add(multiply(a, a), multiply(b, b)));
      case "exp":
        return multiply(term, da);
      case "log":
        return divide(da, a);
      case "sin":
        return multiply(this.apply("cos", a), da);
      case "cos":
        return subtract(ZERO, multiply(this.apply("sin", a), da));
      case "sqrt":
        return divide(da, add(term, term));
      default:
        return ZERO;
    }
  }
}
