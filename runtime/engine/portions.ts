// The steps behind a divided result: one for each part, and further ones for runs of parts and for the whole.
import type { Values } from "../cache/cache.ts";
import type { Hashes } from "../hash.ts";
import { type Division, indicesIn, isDivision, type PartRules, type Span, spanOfPart } from "../parts.ts";
import { mapValues } from "../records.ts";
import type { PartQueue } from "./part-queue.ts";
import type { Step, Wire } from "./step.ts";
import { beginRequest, tallyOf } from "./tally.ts";
import type { Task } from "./task.ts";

/** What the scheduler does for any step. */
export interface Steps {
  taskFor(step: Step): Task;
  /** Resolves once the step has a record. */
  ensure(step: Step): Promise<void>;
  /** An output's value, or its division. */
  result(wire: Wire): Promise<unknown>;
  /** The tally of a divided step has changed. */
  refresh(step: Step): void;
  /** Resolves when the cache's store has caught up. */
  drained(): Promise<void>;
}

/** The index of the one part that a step computes, if it is such a step. */
export function partIndex({ portion }: Step): number | undefined {
  const { span } = portion ?? {};
  return span && span[1] - span[0] === 1 ? span[0] : undefined;
}

/** The key of some parts of a divided result, or without a `span` of its whole. */
export const portionKey = (hashes: Hashes, key: string, span?: Span, joins?: string): string =>
  hashes.key([key, span ?? "whole", joins]);

export class Portions {
  constructor(
    private readonly steps: Steps,
    private readonly queue: PartQueue,
    private readonly hashes: Hashes,
    private readonly rules: PartRules,
  ) {}

  /** The step for these parts of a divided one, or without a `span` for its whole. */
  stepFor(of: Step, division: Division, span?: Span, joins?: string): Step {
    const single = span && span[1] - span[0] === 1;
    return {
      ...of,
      key: portionKey(this.hashes, of.key, span, joins),
      outputs: joins ? [joins] : of.outputs,
      light: single ? of.light || Boolean(of.definition.divide) : true,
      portion: { of, division, span, joins },
    };
  }

  /** An output as one value: these parts of it, or without a `span` all. */
  async value(wire: Wire, span?: Span): Promise<unknown> {
    const result = await this.steps.result(wire);
    return isDivision(result) ? this.gather(wire, result, span) : result;
  }

  private gather({ step, port }: Wire, division: Division, span?: Span): Promise<unknown> {
    const { types, like, common } = step.definition.outputs[port];
    if (common)
      return this.steps.result({ step: this.stepFor(step, division, spanOfPart(division.count >> 1)), port });
    const joins = !(span && span[1] - span[0] === 1) && !like && this.rules.canJoin(types[0]);
    return this.steps.result({ step: this.stepFor(step, division, span, joins ? port : undefined), port });
  }

  /** The division that a step's inputs pass on to it, if it works on parts and all its other inputs can be cut. */
  inheritedDivision({ definition, params }: Step, inputs: Values): Division | undefined {
    const values = Object.values(inputs);
    const division = values.find(isDivision);
    if (!division || !definition.inParts?.(inputs, params)) return undefined;
    const fits = (value: unknown) =>
      isDivision(value)
        ? value.axis === division.axis && value.count === division.count
        : this.rules.canCut(value, division);
    return values.every(fits) ? division : undefined;
  }

  /** A step's inputs with each division replaced by these parts of its value, or without a `span` by all. */
  async resolved(step: Step, inputs: Values, portion?: { division: Division; span?: Span }): Promise<Values> {
    const { division, span } = portion ?? {};
    const entries = Object.entries(inputs).map(async ([name, value]) => {
      if (isDivision(value)) return [name, await this.gather(step.inputs[name] as Wire, value, span)];
      return [name, division && span ? this.rules.cut(value, division, span) : value];
    });
    return Object.fromEntries(await Promise.all(entries));
  }

  /** The inputs of a divided step: divisions, and whole values. They are read once for all of its parts. */
  inputsOf(step: Step): Promise<Values> {
    const task = this.steps.taskFor(step);
    const read = async () => {
      const results = mapValues(step.inputs, (wire) => this.steps.result(wire as Wire));
      const entries = Object.entries(results).map(async ([name, result]) => [name, await result]);
      return Object.fromEntries(await Promise.all(entries));
    };
    task.inputs ??= read().catch((error: unknown) => {
      task.inputs = undefined;
      throw error;
    });
    return task.inputs;
  }

  /** Computes every part of a divided step that the cache lacks. */
  complete(step: Step, division: Division): Promise<void> {
    return this.forAllParts(step, division, (part) => this.steps.ensure(part));
  }

  /** Computes one part for a figure, ahead of the others. */
  async fetch(step: Step, division: Division, index: number): Promise<void> {
    await this.prepare(step);
    const part = this.stepFor(step, division, spanOfPart(index));
    const { signal } = this.steps.taskFor(step).controller;
    await this.queue.run(division, [index], signal, () => this.steps.ensure(part), true);
  }

  /** Puts the parts of an output together as they arrive, so that they are never all in memory beside the whole. */
  async join({ step, port }: Wire, division: Division, span?: Span): Promise<unknown> {
    const [first, end] = span ?? [0, division.count];
    const joiner = this.rules.joiner({ ...division, count: end - first }, first);
    const add = async (part: Step, index: number) =>
      joiner.add(index - first, await this.steps.result({ step: part, port }));
    // A run of parts is wanted by another part, which holds a place in the queue and must not wait for a second.
    if (!span) await this.forAllParts(step, division, add);
    for (const index of span ? indicesIn(span) : [])
      await add(this.stepFor(step, division, spanOfPart(index)), index);
    return joiner.result();
  }

  /**
   * Reads the whole inputs of a divided step and of the divided steps upstream, and gives those steps. A whole input
   * may have to be joined from parts itself, so no part may wait for one while it holds a place in the queue.
   */
  private async prepare(step: Step): Promise<Step[]> {
    const divided = new Set([step]);
    for (const next of divided) {
      for (const [name, value] of Object.entries(await this.inputsOf(next)))
        if (isDivision(value)) divided.add((next.inputs[name] as Wire).step);
    }
    return [...divided];
  }

  private async forAllParts(
    step: Step,
    division: Division,
    work: (part: Step, index: number) => Promise<void>,
  ) {
    const { signal } = this.steps.taskFor(step).controller;
    const involved = (await this.prepare(step)).map((one) => ({
      one,
      tally: tallyOf(this.steps.taskFor(one)),
    }));
    for (const { one, tally } of involved) {
      beginRequest(tally);
      this.steps.refresh(one);
    }
    try {
      await this.queue.run(division, indicesIn([0, division.count]), signal, async (index) => {
        await work(this.stepFor(step, division, spanOfPart(index)), index);
        await this.steps.drained();
      });
      for (const { tally } of involved) tally.served = true;
    } finally {
      for (const { one, tally } of involved) {
        tally.requests--;
        this.steps.refresh(one);
      }
    }
  }
}
