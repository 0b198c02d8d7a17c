// Makes a catalogue run cells. A built-in node that is given a cell's functions follows them into a sandbox: there it
// calls them at full speed, and an endless loop in one of them can be ended.
import type { Values } from "../../runtime/cache/cache.ts";
import { CODE } from "../../runtime/cells/declaration.ts";
import { isCancellation, UpstreamError } from "../../runtime/engine/errors.ts";
import { sameStep } from "../../runtime/engine/planner.ts";
import { isSymbolic } from "../../runtime/graph/wire-types.ts";
import {
  type Catalogue,
  catalogueOf,
  type Context,
  type Hold,
  messageOf,
  type NodeDefinition,
} from "../../runtime/node.ts";
import { mapValues } from "../../runtime/records.ts";
import { copyData, sourcesBehind } from "./plain-data.ts";
import type { Job } from "./protocol.ts";
import type { Sandboxes } from "./sandboxes.ts";

/** Says why a source may not run now. It gives nothing only for a source that the user has allowed. */
export type HoldOf = (source: string) => Hold | undefined;

/** So many of the last lines that a cell logged are added to its failure. */
const LINES_IN_FAILURE = 20;

export function withCells(catalogue: Catalogue, sandboxes: Sandboxes, holdOf: HoldOf): Catalogue {
  async function confined(job: Job, sources: string[], context: Context<Values>): Promise<Values> {
    // The planner has held back the graph's own cells. A result from a bundle may still refer to any code at all.
    if (sources.some(holdOf))
      throw new Error(
        "An input holds code that has not been allowed to run. Open the graph without its stored results.",
      );
    const lines: string[] = [];
    const tell = { note: context.note, warning: context.warn, log: (text: string) => lines.push(text) };
    try {
      const result = await sandboxes.run(job, sources, {
        signal: context.signal,
        onMessage: ({ level, text }) => tell[level](text),
        onQuestion: (question) =>
          question.kind === "own"
            ? context.own(question.name)
            : context.progress(question.done, question.total, question.preview),
      });
      if (lines.length > 0) context.log(lines.join("\n"));
      return result as Values;
    } catch (error) {
      if (lines.length === 0 || isCancellation(error) || error instanceof UpstreamError) throw error;
      throw new Error([messageOf(error), "It had logged:", ...lines.slice(-LINES_IN_FAILURE)].join("\n"), {
        cause: error,
      });
    }
  }

  const asCell = (base: NodeDefinition): NodeDefinition => ({
    ...base,
    missing: ({ source }) => holdOf(source as string),
    run(given, { source, ...params }, context) {
      const inputs = forSandbox(given, params);
      const run = { source: source as string, inputs, params };
      return confined(
        { kind: "cell", run, watched: context.watched },
        [run.source, ...sourcesBehind(inputs)],
        context,
      );
    },
  });

  const following = (definition: NodeDefinition): NodeDefinition => ({
    ...definition,
    // A sandbox cannot ask for the neighbours of a slice, so it is given the whole scan.
    inParts: (inputs, params) =>
      sourcesBehind(inputs).length === 0 && Boolean(definition.inParts?.(inputs, params)),
    run(inputs, params, context) {
      const sources = sourcesBehind(inputs);
      if (sources.length === 0) return definition.run(inputs, params, context);
      const { type, outputs: ports } = definition;
      let values: Promise<Values> | undefined;
      // The outputs that one step asks for are computed by one job.
      return mapValues(ports, (port, name) => async () => {
        const outputs = Object.keys(ports).filter((other) => sameStep(ports[other], port));
        const job: Job = {
          kind: "node",
          type,
          inputs: forSandbox(inputs),
          params,
          outputs,
          watched: context.watched,
        };
        values ??= confined(job, sources, context);
        return (await values)[name];
      });
    },
  });

  const takesFunctions = ({ inputs }: NodeDefinition) =>
    Object.values(inputs).some(({ types }) => types.some(isSymbolic));
  return catalogueOf(
    [...catalogue.values()].map((definition) => {
      if (definition.type === CODE) return asCell(definition);
      return takesFunctions(definition) ? following(definition) : definition;
    }),
  );
}

/** A message would carry the whole buffer behind each view, so the inputs are copied first. Wired parameters are left out. */
function forSandbox(inputs: Values, params: Values = {}): Values {
  const own = Object.entries(inputs).filter(([name]) => !Object.hasOwn(params, name));
  return copyData(Object.fromEntries(own), { onReference: (reference) => reference });
}
