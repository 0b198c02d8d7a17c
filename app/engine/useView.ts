import { useEffect, useState } from "react";
import { nodeOf, type Ref } from "../../runtime/graph/document.ts";
import type { View, ViewRequest } from "../../workers/views/types.ts";
import { useEditor } from "../state/editor.ts";
import { outputOf, useStatuses } from "./statuses.ts";
import { ask } from "./sync.ts";

export type DrawnView = View & { revision?: string; finalPartOf?: string };
type Shown = { source: Ref; view: DrawnView };
type Query = [source: Ref, request: ViewRequest];

let figures = 0;

const KEPT_PICTURES = 32;
/** The latest pictures, for a figure that appears while a cell upstream is being edited and has no result to ask for. */
const recent = new Map<string, DrawnView>();

const pictureKey = (source: Ref, { maxSize }: ViewRequest) =>
  `${useEditor.getState().opened} ${source} ${maxSize}`;

function remember(key: string, view: DrawnView): void {
  recent.delete(key);
  recent.set(key, view);
  if (recent.size > KEPT_PICTURES) recent.delete([...recent.keys()][0]);
}

const nextStatuses = () =>
  new Promise<void>((resolve) => {
    const stop = useStatuses.subscribe(() => {
      stop();
      resolve();
    });
  });

/** Keeps one request under way for the latest query, so that neither a fast solver nor a fast drag queues frames up. */
function follower(show: (shown: Shown) => void): (query?: Query) => void {
  const figure = figures++;
  let wanted: Query | undefined;
  let busy = false;
  async function follow(): Promise<void> {
    busy = true;
    let last: Query | undefined;
    let seen: string | undefined;
    while (wanted) {
      if (wanted !== last) seen = undefined;
      last = wanted;
      const [source, request] = wanted;
      // A worker that has died is followed by another, which reports when it has the graph.
      const answer = await ask((session) => session.figures.nextView(figure, source, request, seen)).catch(
        nextStatuses,
      );
      seen = answer?.revision;
      if (!answer?.view) continue;
      const view = { ...answer.view, revision: seen, finalPartOf: answer.finalPartOf };
      if (request.maxSize) remember(pictureKey(source, request), view);
      show({ source, view });
    }
    busy = false;
  }
  return (query) => {
    if (busy && wanted) ask((session) => session.figures.unsubscribe(figure)).catch(() => {});
    wanted = query;
    if (!busy) void follow();
  };
}

/** What an output looks like now. The last picture stays while the next is computed, so nothing flickers. */
export function useView(source: Ref | undefined, request: ViewRequest): DrawnView | undefined {
  const ready = useStatuses((statuses) => Boolean(source && outputOf(statuses, source)));
  const blocked = useStatuses(
    (statuses) => !source || ["waiting", "failed"].includes(statuses.get(nodeOf(source))?.state ?? ""),
  );
  const held = useStatuses((statuses) => {
    const status = source ? statuses.get(nodeOf(source)) : undefined;
    return status?.state === "stale" && Boolean(status.waitCause);
  });
  // Before the first report on a source, the worker may still have another document's node of that name.
  const [known, setKnown] = useState<Ref>();
  if (ready && known !== source) setKnown(source);
  const [shown, setShown] = useState<Shown>();
  const [follow] = useState(() => follower(setShown));
  const wanted = JSON.stringify(request);

  useEffect(() => {
    if (!source || known !== source) return;
    follow([source, JSON.parse(wanted)]);
    return () => follow();
  }, [source, known, wanted, follow]);

  if (source && held && shown?.source !== source) {
    const view = recent.get(pictureKey(source, request));
    if (view) setShown({ source, view });
  }
  return (blocked && !ready) || shown?.source !== source ? undefined : shown?.view;
}
