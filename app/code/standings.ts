// How far each source of the open graph is on its way from being typed or opened to being run.
import { create } from "zustand";
import type { Declaration } from "../../runtime/cells/declaration.ts";
import { cellsIn, sourceOf } from "../../runtime/cells/in-graph.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import type { Hold } from "../../runtime/node.ts";
import type { Holds } from "../../workers/session/cells.ts";

export type Standing =
  /** The stored consents are being searched for it. */
  | { stage: "checking" }
  /** It came from elsewhere, and the user has not run it. */
  | { stage: "foreign" }
  /** The user has typed it, or stopped it while it compiled. */
  | { stage: "edited" }
  | { stage: "compiling" }
  | { stage: "faulty"; fault: string }
  | { stage: "ready"; declaration: Declaration };

export const useStandings = create<ReadonlyMap<string, Standing>>(() => new Map());

export const standingOf = (source: string): Standing | undefined => useStandings.getState().get(source);

export function setStanding(source: string, standing: Standing): void {
  useStandings.setState((standings) => new Map(standings).set(source, standing), true);
}

export const sourcesIn = (graph: Pick<Graph, "nodes">): string[] => [
  ...new Set(cellsIn(graph).map(sourceOf)),
];

function holdOf(standing: Standing | undefined): Hold | undefined {
  switch (standing?.stage) {
    case "ready":
      return undefined;
    case "foreign":
      return { message: "This code waits for you to read and run it.", waitCause: "consent" };
    case "edited":
      return { state: "stale", message: "Press Shift+Enter in the code to run it.", waitCause: "edited" };
    case "faulty":
      return { state: "stale", message: standing.fault, waitCause: "edited" };
    default:
      return { state: "stale", message: "" };
  }
}

/** What the engine is told of the graph's sources. */
export const holdsOf = (graph: Graph): Holds =>
  new Map(sourcesIn(graph).map((source) => [source, holdOf(standingOf(source))]));
