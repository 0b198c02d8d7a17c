// Builds the graph for a scan that has been dropped in.
import { withChoice } from "../../nodes/auto/complete.ts";
import { readingGraph } from "../../nodes/auto/start.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { canvas } from "../canvas/viewport.ts";
import { outputOf, useStatuses } from "../engine/statuses.ts";
import { ask } from "../engine/sync.ts";
import { currentGraph, edit, useEditor } from "../state/editor.ts";
import { openGraph } from "./autosave.ts";

/** All that the user may have changed, but for the settings of the two nodes that read. */
const stepsOf = ({ nodes }: Graph): string =>
  JSON.stringify(
    nodes.map(({ id, params, inputs, bypass }) => [
      id,
      inputs,
      bypass,
      id === "raw" || id === "traj" || params,
    ]),
  );

/**
 * Opens a graph that reads a scan, and completes it once the scan has been read. Until the user changes one of its
 * steps, it is chosen afresh when the scan or its trajectory changes, as when a Pulseq file is dropped in later.
 */
export function openGraphForScan(title: string): void {
  openGraph(readingGraph(title), { keep: true });
  const { opened } = useEditor.getState();
  let chosen = stepsOf(currentGraph());
  let surveyed: string | undefined;
  const isUntouched = () => useEditor.getState().opened === opened && stepsOf(currentGraph()) === chosen;
  const stop = useStatuses.subscribe(async (statuses) => {
    if (!isUntouched()) return stop();
    const trajectory = outputOf(statuses, "traj.trajectory");
    if (!trajectory || !(trajectory.final || trajectory.inParts) || trajectory.key === surveyed) return;
    surveyed = trajectory.key;
    // If this fails, the node that has failed says why.
    const choice = await ask((session) => session.results.chooseSteps()).catch(() => undefined);
    if (!choice || surveyed !== trajectory.key || !isUntouched()) return;
    const graph = withChoice(currentGraph(), choice);
    if (stepsOf(graph) === chosen && graph.description === currentGraph().description) return;
    chosen = stepsOf(graph);
    edit(() => graph, "drop");
    canvas.fitting = true;
  });
}
