import { EXAMPLES, findExample } from "../../examples/index.ts";
import { emptyGraph, type Graph } from "../../runtime/graph/document.ts";
import { loadGraph, parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { handedOut, isStudent } from "../../runtime/lab/rules.ts";
import { graphInLink } from "../../runtime/share/link.ts";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { withPositions } from "../canvas/layout.ts";
import { catalogue } from "../catalogue.ts";
import { allow } from "../code/consent.ts";
import { sourcesIn } from "../code/standings.ts";
import { ask } from "../engine/sync.ts";
import { attempt } from "../state/notices.ts";
import { usePreferences } from "../state/preferences.ts";
import { useUi } from "../state/ui.ts";
import { openGraph, type Origin } from "./autosave.ts";
import { db, type StoredDocument } from "./database.ts";
import { keepFile } from "./files.ts";
import { recoverStashed } from "./stash.ts";

export function exampleGraph(name: string, found = EXAMPLES.get(name)): Graph {
  if (!found)
    throw new Error(
      `There is no example called "${name}". The examples are ${[...EXAMPLES.keys()].join(", ")}.`,
    );
  return loadGraph(found, catalogue);
}

/** A student who follows a lab's link again finds their work, and not a fresh copy. */
async function openOrResume(graph: Graph, origin?: Origin): Promise<void> {
  const fresh = isStudent(graph) && !graph.work && !useUi.getState().readOnly;
  const earlier = fresh
    ? await db.documents
        .filter(({ deleted, text }) => !deleted && text.includes('"work"'))
        .sortBy("updated")
        .catch(() => [])
    : [];
  const begun = earlier.findLast(({ text }) => {
    const stored = JSON.parse(text) as Graph;
    return stored.work && printGraph(handedOut(stored)) === printGraph(graph);
  });
  if (begun) openStored(begun);
  else openGraph(graph, origin);
}

export async function openExample(name: string, keepAddress = false): Promise<void> {
  const graph = exampleGraph(name, await findExample(name));
  // The code of an example is kwire's own.
  for (const source of sourcesIn(graph)) allow(source);
  await openOrResume(graph, keepAddress ? {} : { address: `?example=${name}` });
}

export const openEmpty = (): void => openGraph(emptyGraph(), { address: "?new" });

export function openStored({ id, revision, text, bundle }: StoredDocument): void {
  openGraph(parseGraph(text, catalogue), { stored: { id, revision }, bundle });
}

export async function openFile(file: NamedBlob): Promise<void> {
  const { graph, files, hasResults } = await ask((session) => session.files.openDocument(file));
  for (const { ref, blob } of files) keepFile(ref, blob);
  openGraph(await withPositions(graph), {
    keep: true,
    bundle: hasResults ? await new Response(file.blob.stream()).blob() : undefined,
  });
}

/** Returns whether it found something to open. */
async function openAsked(): Promise<boolean> {
  const query = new URLSearchParams(location.search);
  const unsaved = await recoverStashed();
  const linked = graphInLink(location.hash, catalogue);
  const example = query.get("example");
  if (linked) await openOrResume(await withPositions(linked));
  else if (example) await openExample(example, true);
  else if (query.has("new")) openEmpty();
  else {
    const id = query.get("doc") ?? usePreferences.getState().lastDocument;
    const draft = unsaved.find((other) => other.id === id);
    const stored = id && !draft ? await db.documents.get(id).catch(() => undefined) : undefined;
    if (draft) openGraph(parseGraph(draft.text, catalogue), { stored: draft, keep: true });
    else if (stored && (!stored.deleted || query.has("doc"))) openStored(stored);
    else if (query.has("doc"))
      throw new Error(
        "This address names a graph in the library of another browser. To pass a graph on, use Share.",
      );
    else return false;
  }
  return true;
}

/** A link, an example, a stored document, or else the last one. On a first visit, or if that fails, the tour. */
export async function openFromAddress(): Promise<void> {
  if (!(await attempt(openAsked))) openGraph(exampleGraph("tour"));
}
