import type { NodeDefinition, WaitCause } from "../node.ts";
import type { FileRef } from "../params.ts";
import type { Division, Span } from "../parts.ts";
import { ownerOf } from "./flatten.ts";

/** One run of a node, for the outputs that are computed together. It holds all that the run depends on. */
export interface Step {
  key: string;
  /** In the flat graph. */
  node: string;
  definition: NodeDefinition;
  outputs: string[];
  light: boolean;
  /** A point of a sweep, and not the node as it stands on the canvas. */
  varied: boolean;
  params: Record<string, unknown>;
  /** Inputs and wired parameters. A node that varies its upstream has a list for each input. */
  inputs: Record<string, Wire | Wire[]>;
  /** The node's other outputs that this run may ask for. */
  own: Record<string, Wire>;
  /** Every file that the result depends on, however far upstream. */
  files: FileRef[];
  /**
   * Set if it computes only a `span` of the parts of a divided step, or without one that step's whole. If it `joins`
   * an output, it puts that together from its parts and does not run the node.
   */
  portion?: { of: Step; division: Division; span?: Span; joins?: string };
}

export interface Wire {
  step: Step;
  port: string;
}

/** Why there is no step: the node waits for the user or for another node, or is set up wrongly. */
export interface Obstacle {
  state: "waiting" | "stale" | "failed";
  message: string;
  waitCause?: WaitCause;
  /** A bypassed node with nothing to pass on: optional inputs do without it. */
  absent?: boolean;
}

/** What the planner makes of an output. */
export type Planned = Wire | Obstacle;

export const isWire = (planned: Planned): planned is Wire => "step" in planned;

export const isObstacle = (planned: Planned): planned is Obstacle => !isWire(planned);

/** The obstacle of a node whose input, from the node `id` of the flat graph, has no result. */
export const waitingFor = (id: string): Obstacle => ({
  state: "waiting",
  message: `Waiting for ${ownerOf(id)}.`,
  waitCause: "upstream",
});

/** An input's wires as a list, whether it has one or is varied. */
export const wiresOf = (input: Wire | Wire[]): Wire[] => (Array.isArray(input) ? input : [input]);

/** Names the content that a wire carries, as "key.port". */
export const wireKey = ({ step, port }: Wire): string => `${step.key}.${port}`;

export const inputSteps = ({ inputs }: Step): Step[] =>
  Object.values(inputs)
    .flatMap(wiresOf)
    .map(({ step }) => step);

/** The steps behind the node's other outputs that this one may ask for. */
export const ownSteps = ({ own }: Step): Step[] => Object.values(own).map(({ step }) => step);

/** The steps and all that they depend on. With `includeOwn`, also the own outputs that they may ask for. */
export function closure(steps: Iterable<Step>, { includeOwn = false } = {}): Set<Step> {
  const found = new Set(steps);
  for (const step of found) {
    for (const input of inputSteps(step)) found.add(input);
    if (includeOwn) for (const sibling of ownSteps(step)) found.add(sibling);
  }
  return found;
}
