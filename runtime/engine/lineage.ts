import { mapValues } from "../records.ts";
import { inputSteps, type Step, wiresOf } from "./step.ts";

export interface Ancestor {
  key: string;
  node: string;
  type: string;
  version: number;
  /** All of them, defaults included. A file appears with its checksum. */
  params: Record<string, unknown>;
  inputs: Record<string, { node: string; port: string; key: string }[]>;
}

function asAncestor({ key, node, definition, params, inputs }: Step): Ancestor {
  return {
    key,
    node,
    type: definition.type,
    version: definition.version,
    params,
    inputs: mapValues(inputs, (input) =>
      wiresOf(input).map(({ step, port }) => ({ node: step.node, port, key: step.key })),
    ),
  };
}

/** How a result was made: its own step first, and each step before those that it used. */
export function lineageOf(result: Step): Ancestor[] {
  const inputsFirst = new Map<string, Step>();
  function visit(step: Step): void {
    if (inputsFirst.has(step.key)) return;
    inputSteps(step).forEach(visit);
    inputsFirst.set(step.key, step);
  }
  visit(result);
  return [...inputsFirst.values()].reverse().map(asAncestor);
}
