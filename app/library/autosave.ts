import { create } from "zustand";
import type { Graph } from "../../runtime/graph/document.ts";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { catalogue } from "../catalogue.ts";
import { randomId } from "../engine/client.ts";
import { lendResults } from "../engine/sync.ts";
import { showDocument, useEditor } from "../state/editor.ts";
import { notify } from "../state/notices.ts";
import { prefer } from "../state/preferences.ts";
import { useUi } from "../state/ui.ts";
import { db, type StoredDocument } from "./database.ts";
import { type Draft, saveDraft } from "./documents.ts";
import { downloadGraph } from "./downloads.ts";
import { askToPersist, storageProblem, withStorageSpace } from "./quota.ts";
import { stash, unstash } from "./stash.ts";

const SAVE_DELAY_MS = 250;

/** A document while it is open in this tab. An example or a link joins the library at its first edit. */
interface Sitting {
  id?: string;
  revision: number;
  writer: string;
  bundle?: Blob;
  saved?: Graph;
  latest: Graph;
  keepReplaced?: boolean;
}

export const useSaving = create<{ id?: string; state: "untouched" | "saving" | "saved" | "failed" }>(() => ({
  state: "untouched",
}));

const otherTabs = new BroadcastChannel("kwire-documents");
let sitting: Sitting | undefined;
let saves: Promise<void> = Promise.resolve();
let timer: ReturnType<typeof setTimeout> | undefined;

const draftOf = ({ id, revision, writer, bundle, latest }: Sitting): Draft => ({
  id: id!,
  revision,
  writer,
  bundle,
  title: latest.title || "Untitled",
  text: printGraph(latest),
});

function show(of: Sitting, state: "saving" | "saved" | "failed"): void {
  if (of !== sitting) return;
  if (useSaving.getState().id !== of.id) {
    history.replaceState(null, "", `?doc=${of.id}`);
    prefer({ lastDocument: of.id });
  }
  useSaving.setState({ id: of.id, state });
}

async function save(of: Sitting): Promise<void> {
  const graph = of.latest;
  if (graph === of.saved || !of.id) return;
  const draft = draftOf(of);
  try {
    const stored = await withStorageSpace(() => saveDraft(draft, of.keepReplaced));
    unstash(draft);
    if (stored.id !== of.id)
      notify({
        level: "warning",
        lasting: true,
        text: `Another tab changed this graph at the same time. Both are kept: this one is now "${stored.title}" in the library.`,
      });
    Object.assign(of, { id: stored.id, revision: stored.revision, saved: graph, keepReplaced: false });
    otherTabs.postMessage(stored.id);
    show(of, of.latest === graph ? "saved" : "saving");
    void askToPersist();
  } catch (error) {
    stash(draft);
    if (useSaving.getState().state !== "failed") {
      notify({
        level: "error",
        lasting: true,
        text: `The graph is not in the library: ${storageProblem(error)}. Download it to keep it.`,
        action: { label: "Download", run: downloadGraph },
      });
    }
    show(of, "failed");
  }
}

/** Resolves when the open document has been saved as it is now, or has failed to be. */
export function saveNow(): Promise<void> {
  clearTimeout(timer);
  timer = undefined;
  const of = sitting;
  return (saves = saves.then(() => of && save(of)));
}

function touch(of: Sitting): void {
  if (useUi.getState().readOnly) return;
  of.id ??= randomId();
  show(of, useSaving.getState().state === "failed" ? "failed" : "saving");
  timer ??= setTimeout(saveNow, SAVE_DELAY_MS);
}

/** Has the next save keep what it replaces as a version, however recent the last one is. */
export function keepVersion(): void {
  if (sitting) sitting.keepReplaced = true;
}

export interface Origin {
  stored?: Pick<StoredDocument, "id" | "revision"> & { writer?: string };
  bundle?: Blob;
  /** Joins the library at once. */
  keep?: boolean;
  /** What the address bar shows until it does. */
  address?: string;
}

export function openGraph(graph: Graph, { stored, bundle, keep, address }: Origin = {}): void {
  void saveNow();
  sitting = {
    id: stored?.id,
    revision: stored?.revision ?? 0,
    writer: stored?.writer ?? randomId(),
    bundle,
    latest: graph,
    saved: keep ? undefined : graph,
  };
  useSaving.setState({ id: undefined, state: "untouched" });
  lendResults(bundle);
  showDocument(graph);
  if (keep) touch(sitting);
  else if (stored) show(sitting, "saved");
  else if (address !== undefined) history.replaceState(null, "", address);
}

/** A tab with nothing unsaved follows what another tab saves. Undo brings back what it had. */
async function follow(id: string): Promise<void> {
  const of = sitting;
  const stored = await db.documents.get(id);
  if (!stored || of !== sitting || of?.id !== id || of.latest !== of.saved || stored.revision <= of.revision)
    return;
  const graph = parseGraph(stored.text, catalogue);
  Object.assign(of, { revision: stored.revision, saved: graph, latest: graph });
  useEditor.setState((editor) => ({ graph, past: [...editor.past, editor.graph], future: [] }));
  notify({ level: "info", text: "This graph was changed in another tab, and shows those changes now." });
}

export function startAutosave(): void {
  useEditor.subscribe(({ graph }) => {
    if (!sitting || graph === sitting.latest) return;
    sitting.latest = graph;
    touch(sitting);
  });
  otherTabs.onmessage = ({ data }: MessageEvent<string>) => void follow(data).catch(() => {});
  const leave = () => {
    if (sitting?.id && sitting.latest !== sitting.saved) stash(draftOf(sitting));
    void saveNow();
  };
  addEventListener("pagehide", leave);
  document.addEventListener("visibilitychange", () => document.hidden && leave());
}
