// Runs a tape for many voxels: each step over a block of them, in float64.
import { isLeaf, type Step, type Tape, type Term } from "./tape.ts";

const BLOCK = 128;

/** `values` is good until the next call. */
export type Visitor = (voxel: number, values: Float64Array) => void;

function runStep(r: Float64Array, operation: Step["operation"], to: number, a: number, b: number, n: number) {
  const end = to + n;
  if (operation === "multiply") while (to < end) r[to++] = r[a++] * r[b++];
  else if (operation === "add") while (to < end) r[to++] = r[a++] + r[b++];
  else if (operation === "subtract") while (to < end) r[to++] = r[a++] - r[b++];
  else if (operation === "divide") while (to < end) r[to++] = r[a++] / r[b++];
  else if (operation === "less") while (to < end) r[to++] = Number(r[a++] < r[b++]);
  else if (operation === "atan2") while (to < end) r[to++] = Math.atan2(r[a++], r[b++]);
  else if (operation === "exp") while (to < end) r[to++] = Math.exp(r[a++]);
  else if (operation === "log") while (to < end) r[to++] = Math.log(r[a++]);
  else if (operation === "sin") while (to < end) r[to++] = Math.sin(r[a++]);
  else if (operation === "cos") while (to < end) r[to++] = Math.cos(r[a++]);
  else while (to < end) r[to++] = Math.sqrt(r[a++]);
}

export class Program {
  private readonly steps: (Step & { to: number })[] = [];
  private readonly inputs: { index: number; to: number }[] = [];
  private readonly outputs: Int32Array;
  private readonly registers: Float64Array;

  /** Keeps the steps that the outputs need. A register is free again after its last reader. */
  constructor(
    { steps }: Tape,
    outputs: Term[],
    private readonly width: number,
  ) {
    const lastRead = new Map(outputs.map((term) => [term, Infinity]));
    for (let term = steps.length - 1; term >= 0; term--) {
      if (!lastRead.has(term) || isLeaf(steps[term])) continue;
      for (const read of [steps[term].a, steps[term].b]) if (!lastRead.has(read)) lastRead.set(read, term);
    }
    const places: number[] = [];
    const free: number[] = [];
    const constants: Term[] = [];
    let size = 0;
    steps.forEach((step, term) => {
      if (!lastRead.has(term)) return;
      const to = (places[term] = (isLeaf(step) ? undefined : free.pop()) ?? BLOCK * size++);
      if (step.operation === "constant") return constants.push(term);
      if (step.operation === "input") return this.inputs.push({ index: step.a, to });
      this.steps.push({ operation: step.operation, a: places[step.a], b: places[step.b], to });
      for (const read of new Set([step.a, step.b]))
        if (lastRead.get(read) === term && !isLeaf(steps[read])) free.push(places[read]);
    });
    this.outputs = Int32Array.from(outputs, (term) => places[term]);
    this.registers = new Float64Array(BLOCK * size);
    for (const term of constants) this.registers.fill(steps[term].a, places[term], places[term] + BLOCK);
  }

  /** Visits the listed voxels of `state`, (voxel, input), or all. What is not finite comes out as 0. */
  each(state: Float64Array, visit: Visitor, listed?: ArrayLike<number>): void {
    const { registers, outputs, width } = this;
    const values = new Float64Array(outputs.length);
    for (let first = 0, total = listed?.length ?? state.length / width; first < total; first += BLOCK) {
      const count = Math.min(BLOCK, total - first);
      for (const { index, to } of this.inputs)
        for (let i = 0; i < count; i++)
          registers[to + i] = state[(listed ? listed[first + i] : first + i) * width + index];
      for (const { operation, to, a, b } of this.steps) runStep(registers, operation, to, a, b, count);
      for (let i = 0; i < count; i++) {
        for (let j = 0; j < outputs.length; j++) {
          const value = registers[outputs[j] + i];
          values[j] = value - value === 0 ? value : 0;
        }
        visit(listed ? listed[first + i] : first + i, values);
      }
    }
  }
}
