// What made a stored result: its steps, and a graph that gives it again.
import { catalogue } from "../../nodes/catalogue.ts";
import type { ResultRecord } from "../../runtime/cache/store.ts";
import { flatten, ownerOf } from "../../runtime/engine/flatten.ts";
import { lineageOf } from "../../runtime/engine/lineage.ts";
import { Planner } from "../../runtime/engine/planner.ts";
import { isWire } from "../../runtime/engine/step.ts";
import { describe } from "../../runtime/graph/describe.ts";
import type { Graph, Ref } from "../../runtime/graph/document.ts";
import { parseGraph } from "../../runtime/graph/file.ts";
import { unfoldAll } from "../../runtime/graph/groups.ts";
import type { Hashes } from "../../runtime/hash.ts";
import { mapValues } from "../../runtime/records.ts";
import { graphFromSteps, type MadeStep, ownName } from "./rebuild.ts";

export interface Making {
  /** The result's own step first, then those upstream, the nearest first. */
  steps: MadeStep[];
  /** False if some steps are no longer known, because their records have left the cache. */
  complete: boolean;
}

export interface Reopened {
  graph: Graph;
  /** The output of the graph that gives the result. */
  output: Ref;
  /** Whether the graph was put together from the result's steps, and is not the one that the user ran. */
  rebuilt: boolean;
  /** False if this kwire gives the graph another key, so that it is computed again. */
  cached: boolean;
}

/** A graph that this release cannot read counts as none. */
export function graphIn({ graph }: ResultRecord): Graph | undefined {
  try {
    return graph === undefined ? undefined : parseGraph(graph, catalogue);
  } catch {
    return undefined;
  }
}

/** The output of a graph that has this key. With `inGroups`, also one inside a group. Nothing is run, not even a cell. */
function outputIn({ nodes }: Graph, key: string, hashes: Hashes, inGroups = false) {
  const flat = flatten(nodes, catalogue);
  const planner = new Planner(flat, catalogue, hashes);
  for (const node of inGroups ? flat.nodes.values() : nodes) {
    for (const port of node.bypass ? [] : Object.keys(describe(node, catalogue)?.outputs ?? {})) {
      const ref = `${node.id}.${port}`;
      const planned = planner.plan(ref);
      if (isWire(planned) && planned.step.key === key) return { ref, step: planned.step };
    }
  }
}

function follow(key: string, find: (key: string) => MadeStep | undefined): Making {
  const keys = new Set([key]);
  const steps: MadeStep[] = [];
  // The loop also visits the keys that it adds. Of the points of a sweep it takes the first.
  for (const next of keys) {
    const step = find(next);
    if (!step) continue;
    const { node, type, version, params, inputs } = step;
    steps.push({ key: next, node, type, version, params, inputs });
    for (const [wire] of Object.values(inputs)) if (wire) keys.add(wire.split(".")[0]);
  }
  return { steps, complete: steps.length === keys.size };
}

/**
 * The result's graph is asked first: the record of a step that several graphs share has the name that it had in the
 * first of them, and may have left the cache.
 */
export function makingOf(record: ResultRecord, records: Map<string, ResultRecord>, hashes: Hashes): Making {
  const graph = graphIn(record);
  const step = graph && outputIn(graph, record.key, hashes, true)?.step;
  const planned = new Map(
    (step ? lineageOf(step) : []).map((ancestor): [string, MadeStep] => {
      const inputs = mapValues(ancestor.inputs, (wires) => wires.map(({ key, port }) => `${key}.${port}`));
      return [ancestor.key, { ...ancestor, inputs }];
    }),
  );
  return follow(record.key, (key) => planned.get(key) ?? records.get(key));
}

/** The graph that the user ran, if it gives the result. A point of a sweep, or a result of release 1, gets a rebuilt one. */
export function reopened(record: ResultRecord, { steps, complete }: Making, hashes: Hashes): Reopened {
  const stored = graphIn(record);
  const title = stored?.title ?? `Earlier result of ${ownName(record.node)}`;
  const rebuilt = complete ? graphFromSteps(steps, title, stored) : undefined;
  // A result inside a group can be shown and saved only if the group is unfolded.
  for (const graph of [stored, stored && unfoldAll(stored, catalogue), rebuilt?.graph]) {
    const output = graph && outputIn(graph, record.key, hashes);
    if (output) return { graph, output: output.ref, rebuilt: graph === rebuilt?.graph, cached: true };
  }
  if (stored && !record.swept)
    return { graph: stored, output: ownerOf(record.node), rebuilt: false, cached: false };
  if (rebuilt) return { graph: rebuilt.graph, output: rebuilt.last, rebuilt: true, cached: false };
  throw new Error(
    "This result has no graph of its own, and some of the steps before it have left the cache. Open the graph that made it.",
  );
}
