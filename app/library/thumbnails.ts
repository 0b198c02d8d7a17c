import { editorHints } from "../../runtime/graph/describe.ts";
import { catalogue } from "../catalogue.ts";
import { shownSource, useStatuses } from "../engine/statuses.ts";
import { ask } from "../engine/sync.ts";
import { currentGraph } from "../state/editor.ts";
import { paint } from "../viewer/paint.ts";
import { useSaving } from "./autosave.ts";
import { db } from "./database.ts";

const QUIET_MS = 1000;

/** The picture of the last display that has one. */
async function saveThumbnail(): Promise<void> {
  const { id } = useSaving.getState();
  const graph = currentGraph();
  if (!id) return;
  const displays = graph.nodes.filter((node) => editorHints(node, catalogue).figure);
  for (const node of displays.reverse()) {
    const view = await ask((session) => session.figures.view(shownSource(graph, node.id), { maxSize: 192 }));
    if (view?.kind !== "plane" || graph !== currentGraph()) continue;
    const thumbnail = paint(document.createElement("canvas"), view).toDataURL("image/jpeg", 0.8);
    await db.documents.update(id, { thumbnail });
    return;
  }
}

export function startThumbnails(): void {
  let timer: ReturnType<typeof setTimeout>;
  const later = () => {
    clearTimeout(timer);
    timer = setTimeout(() => saveThumbnail().catch(() => {}), QUIET_MS);
  };
  useStatuses.subscribe(later);
  useSaving.subscribe(later);
}
