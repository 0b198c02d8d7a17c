// Keeps the worker's copy of the document in step with the editor's, and brings the worker back if it dies.
import { create } from "zustand";
import type { NodeStatus } from "../../runtime/engine/status.ts";
import { describe, shownOutputs } from "../../runtime/graph/describe.ts";
import { type Graph, type GraphNode, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { entry } from "../../runtime/node.ts";
import type { Page } from "../../workers/session.ts";
import { catalogue } from "../catalogue.ts";
import { endSandbox, endSandboxes, runSandbox } from "../code/sandbox-frames.ts";
import { holdsOf, sourcesIn, useStandings } from "../code/standings.ts";
import { blobOf } from "../library/files.ts";
import { currentGraph, useEditor } from "../state/editor.ts";
import { attempt, log, notify } from "../state/notices.ts";
import { usePreferences } from "../state/preferences.ts";
import { useLink } from "../workstation/link.ts";
import { connectToWorkstation } from "../workstation/remote-session.ts";
import { connect, type Connection } from "./client.ts";
import { onWorkstation } from "./engine-build.ts";
import { UNKNOWN, useStatuses } from "./statuses.ts";

/** Paused holds the work where it is. Stopped drops it, until the next edit. */
export const useRunning = create<"running" | "paused" | "stopped">(() => "running");

/** A worker that dies again this soon has probably been killed by the graph itself. */
const RELAPSE_MS = 30_000;

/** During a drag each value gets this long, which is enough for a solver to show something. */
const EDIT_INTERVAL_MS = 30;

let connection: Connection;
let pending: ReturnType<typeof setTimeout> | undefined;
let lastSent = -Infinity;
/** The first serial number of this document, and the first that knows of each node's last edit. */
let documentStart = 0;
const staleUntil = new Map<string, number>();
let serial = 0;
let lastDeath = -Infinity;
let bundle: Blob | undefined;
/** Updates wait for this, so that none overtakes the start of its document. */
let begun: Promise<unknown> = Promise.resolve();
let sent = new Map<string, string>();
const watched: Ref[] = [];

export const ask: Connection["ask"] = (call) => connection.ask(call);

const meanings = new WeakMap<GraphNode, string>();

/** All of a node that bears on results. */
function meaningOf(node: GraphNode): string {
  if (!meanings.has(node)) {
    const declared = describe(node, catalogue)?.params;
    const params = Object.entries(node.params ?? {}).filter(([name]) => !entry(declared, name)?.view);
    meanings.set(
      node,
      JSON.stringify([node.type, node.version, params, node.inputs, node.bypass, node.group, node.declared]),
    );
  }
  return meanings.get(node)!;
}

/** What was true before an edit: its pictures may stay, but none passes for the new result. */
function outdated({ state, outputs }: NodeStatus): NodeStatus {
  const earlier = Object.entries(outputs).map(([name, output]) => [
    name,
    { ...output, final: false, inParts: false },
  ]);
  return { state: state === "running" ? state : "stale", messages: [], outputs: Object.fromEntries(earlier) };
}

/** The worker may be busy for a moment, so the page does not wait for it to say what is stale. */
function markStale({ nodes }: Graph, edited: string[]): void {
  const stale = new Set(edited);
  for (const id of stale) {
    staleUntil.set(id, serial + 1);
    for (const node of nodes)
      if (Object.values(node.inputs ?? {}).some((ref) => nodeOf(ref) === id)) stale.add(node.id);
  }
  const now = (id: string, status = UNKNOWN) => (stale.has(id) ? outdated(status) : status);
  useStatuses.setState((statuses) => new Map(nodes.map(({ id }) => [id, now(id, statuses.get(id))])), true);
}

function receive(of: number, changed: [string, NodeStatus][]): void {
  if (of < documentStart) return;
  const known = useStatuses.getState();
  const fresh = changed
    .map(([id, status]) => [id, of < (staleUntil.get(id) ?? 0) ? outdated(status) : status] as const)
    .filter(([id, status]) => known.has(id) && JSON.stringify(status) !== JSON.stringify(known.get(id)));
  if (fresh.length > 0) useStatuses.setState(new Map([...known, ...fresh]), true);
}

function send(retry = false): void {
  clearTimeout(pending);
  pending = undefined;
  // The graph is sent when the connection returns, so the edits until then need not queue up.
  if (onWorkstation && useLink.getState().state !== "connected") return;
  lastSent = performance.now();
  const graph = currentGraph();
  const mode = useRunning.getState();
  const mine = ++serial;
  const outputs = [...new Set([...shownOutputs(graph), ...watched])];
  const demand = {
    outputs,
    retry,
    paused: mode === "paused",
    stopped: mode === "stopped",
    holds: holdsOf(graph),
  };
  // A worker that died is told everything again.
  begun.then(() => ask((session) => session.update(mine, graph, demand))).catch(() => {});
}

function sendSoon(): void {
  const wait = lastSent + EDIT_INTERVAL_MS - performance.now();
  if (wait <= 0) send();
  else pending ??= setTimeout(send, wait);
}

function begin(): void {
  const { memoryMegabytes, storeMegabytes } = usePreferences.getState();
  ask((session) => session.storage.setBudgets(memoryMegabytes * 2 ** 20, storeMegabytes * 2 ** 20)).catch(
    () => {},
  );
  // A bundle holds scans, which must not go to a workstation unasked. Its results are computed again there.
  begun = ask((session) => session.begin(onWorkstation ? undefined : bundle)).catch(() => {});
}

function onEdit(graph: Graph): void {
  const now = new Map(graph.nodes.map((node) => [node.id, meaningOf(node)]));
  const edited = [...now.keys()].filter((id) => now.get(id) !== sent.get(id));
  if (edited.length === 0 && now.size === sent.size) return;
  sent = now;
  markStale(graph, edited);
  if (useRunning.getState() === "stopped") useRunning.setState("running", true);
  sendSoon();
}

/** The cells whose code may now run, or may no longer, are stale until the worker has heard of it. */
function onStandings(changed: (source: string) => boolean): void {
  const graph = currentGraph();
  const ids = graph.nodes.filter((node) => sourcesIn({ nodes: [node] }).some(changed)).map(({ id }) => id);
  if (ids.length === 0) return;
  markStale(graph, ids);
  sendSoon();
}

function onDeath(): void {
  endSandboxes();
  const relapse = performance.now() - lastDeath < RELAPSE_MS;
  lastDeath = performance.now();
  const worker = onWorkstation ? "The workstation's engine" : "The worker";
  const text = relapse
    ? `${worker} stopped again, probably for lack of memory, so the graph is stopped. ` +
      "It is intact: reduce the matrix or select fewer slices, then press Run."
    : `${worker} stopped, perhaps for lack of memory, and has been started again. Your graph is intact.`;
  notify({ level: relapse ? "error" : "warning", text, lasting: relapse });
  if (relapse) useRunning.setState("stopped", true);
  // The wait keeps a worker that cannot even load from being started in a tight loop.
  restart(relapse ? 2000 : 0);
}

function restart(afterMs: number): void {
  markStale(currentGraph(), [...sent.keys()]);
  setTimeout(() => {
    start();
    begin();
    send();
  }, afterMs);
}

function start(): void {
  const page: Page = {
    file: blobOf,
    log: (entry) => (entry.node ? log(entry) : notify({ level: "warning", text: entry.text, lasting: true })),
    statuses: receive,
    runSandbox,
    endSandbox,
  };
  connection = onWorkstation
    ? connectToWorkstation(page, (cause) => (cause === "died" ? onDeath() : restart(0)))
    : connect(page, onDeath);
}

export function startEngine(): void {
  start();
  useEditor.subscribe(({ graph, opened }, before) => {
    if (opened !== before.opened) {
      sent = new Map([["", ""]]);
      documentStart = serial + 1;
      lastSent = -Infinity;
      useStatuses.setState(new Map(), true);
      begin();
    }
    if (graph !== before.graph || opened !== before.opened) onEdit(graph);
  });
  // The statuses that were sent while the connection was lost have not arrived, and an update has all sent again.
  useLink.subscribe(({ state }, before) => state === "connected" && before.state !== state && retry());
  useStandings.subscribe((now, before) => onStandings((source) => now.get(source) !== before.get(source)));
}

/** Call it before the document that came in this bundle is shown. */
export function lendResults(from: Blob | undefined): void {
  bundle = from;
}

/** Running also tries again whatever failed. */
export function setRunning(mode: "running" | "paused" | "stopped"): void {
  useRunning.setState(mode, true);
  send(mode === "running");
}

/** Has the slice, frame or position that the user has turned to computed before the others. */
export function showFirst(place: Record<string, number>): void {
  ask((session) => session.figures.show(place)).catch(() => {});
}

/** For when a file that was missing has arrived. */
export const retry = (): void => send(true);

/** Has an output computed although nothing is wired to it, until the function that is returned is called. */
export function watch(ref: Ref): () => void {
  const resend = () => shownOutputs(currentGraph()).includes(ref) || send();
  watched.push(ref);
  resend();
  return () => {
    watched.splice(watched.indexOf(ref), 1);
    resend();
  };
}

/** As `ask`, for exports: they carry the document as it is now, and the user is told if they fail. */
export const askToExport = <T>(call: Parameters<typeof ask<T>>[0]): Promise<T | undefined> =>
  attempt(() =>
    ask(async (session) => {
      await session.exports.setDocument(currentGraph());
      return call(session);
    }),
  );
