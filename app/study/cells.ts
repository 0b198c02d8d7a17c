// A study runs only the code cells that the user has allowed in the editor.
import { withDeclarations } from "../../runtime/cells/in-graph.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import type { Holds } from "../../workers/session/cells.ts";
import { holdsOf, sourcesIn, standingOf, useStandings } from "../code/standings.ts";

export interface Runnable {
  /** With the ports that its cells declare. */
  graph: Graph;
  holds: Holds;
}

const nextChange = () =>
  new Promise<void>((resolve) => {
    const unsubscribe = useStandings.subscribe(() => {
      unsubscribe();
      resolve();
    });
  });

/** Waits while the editor checks and compiles the graph's cells, and throws unless all of them may run. */
export async function runnable(graph: Graph): Promise<Runnable> {
  const stages = () => sourcesIn(graph).map((source) => standingOf(source)?.stage);
  while (stages().some((stage) => stage === "checking" || stage === "compiling")) await nextChange();
  if (stages().some((stage) => stage !== "ready"))
    throw new Error(
      "The graph has code that you have not run yet. Read it and run it in the graph, then run the study.",
    );
  const declared = withDeclarations(graph, (source) => {
    const standing = standingOf(source);
    return standing?.stage === "ready" ? standing.declaration : undefined;
  });
  return { graph: declared, holds: holdsOf(graph) };
}
