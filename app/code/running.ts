// Takes the sources of the open graph through consent and compilation, and writes what they declare into the graph.
import { SOURCE } from "../../runtime/cells/declaration.ts";
import { sourceOf, withDeclarations, withPlugins } from "../../runtime/cells/in-graph.ts";
import { findNode } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { messageOf } from "../../runtime/node.ts";
import type { Compiled } from "../../workers/cells/compile.ts";
import { ask, setRunning, useRunning } from "../engine/sync.ts";
import { currentGraph, edit, endGesture, useEditor } from "../state/editor.ts";
import { allow, isAllowed } from "./consent.ts";
import { CELL_TEMPLATES, usePalette } from "./palette.ts";
import { setStanding, sourcesIn, type Standing, standingOf, useStandings } from "./standings.ts";

/** The sources of so many steps of the history need no new compilation when they come back. */
const UNDO_STEPS = 20;

function declarationFor(source: string) {
  const standing = standingOf(source);
  return standing?.stage === "ready" ? standing.declaration : undefined;
}

/** This follows from the sources, so it is no step of the history. */
function updateDeclarations(): void {
  const graph = withDeclarations(withPlugins(currentGraph(), usePalette.getState().plugins), declarationFor);
  if (graph !== currentGraph()) useEditor.setState({ graph });
}

async function compile(source: string): Promise<void> {
  const started: Standing = { stage: "compiling" };
  setStanding(source, started);
  const compiled = await ask((session) => session.cells.compile(source)).catch((error): Compiled => ({
    fault: messageOf(error),
  }));
  if (standingOf(source) !== started) return;
  if (!compiled) return setStanding(source, { stage: "edited" });
  const { declaration, fault = "" } = compiled;
  // The graph gets the new ports first, so that the engine never runs the source with the old ones.
  const graph = withDeclarations(currentGraph(), (other) => (other === source ? declaration : undefined));
  if (graph !== currentGraph()) useEditor.setState({ graph });
  setStanding(source, declaration ? { stage: "ready", declaration } : { stage: "faulty", fault });
}

/** The top level of a source may itself be an endless loop. */
function cancelCompiling(source: string): void {
  if (standingOf(source)?.stage === "compiling")
    ask((session) => session.cells.cancel(source)).catch(() => {});
}

async function check(source: string): Promise<void> {
  const started: Standing = { stage: "checking" };
  setStanding(source, started);
  const isTemplate = CELL_TEMPLATES.some((template) => sourceOf(template) === source);
  const allowed = isTemplate || (await isAllowed(source));
  if (standingOf(source) !== started) return;
  if (allowed) await compile(source);
  else setStanding(source, { stage: "foreign" });
}

/** Drops what is known of the sources that are no longer in the graph, apart from those that undo can bring back. */
function forgetUnused(): void {
  const { graph, past, future } = useEditor.getState();
  const present = sourcesIn(graph);
  const absent = [...useStandings.getState().keys()].filter((source) => !present.includes(source));
  if (absent.length === 0) return;
  absent.forEach(cancelCompiling);
  const recent = new Set([...past.slice(-UNDO_STEPS), ...future.slice(-UNDO_STEPS)].flatMap(sourcesIn));
  const kept = [...useStandings.getState()].filter(
    ([source, { stage }]) =>
      present.includes(source) || (recent.has(source) && ["edited", "ready"].includes(stage)),
  );
  if (kept.length < useStandings.getState().size) useStandings.setState(new Map(kept), true);
}

function follow(): void {
  updateDeclarations();
  forgetUnused();
  for (const source of sourcesIn(currentGraph())) if (!standingOf(source)) void check(source);
}

export function startCells(): void {
  useEditor.subscribe(({ graph }, before) => graph !== before.graph && follow());
  usePalette.subscribe(follow);
  useRunning.subscribe((mode) => mode === "stopped" && sourcesIn(currentGraph()).forEach(cancelCompiling));
}

/** Each keystroke goes into the graph, so it is saved like any edit. Nothing runs until the user says so. */
export function typeSource(id: string, source: string): boolean {
  const node = findNode(currentGraph(), id);
  if (!node) return false;
  // Typing in code from elsewhere is not yet the consent to run it.
  const before = standingOf(sourceOf(node))?.stage;
  if (!standingOf(source))
    setStanding(source, { stage: before === "foreign" || before === "checking" ? "foreign" : "edited" });
  return edit((graph) => setParam(graph, id, SOURCE, source), `source of ${id}`);
}

/** The user has asked for these very texts to be run, which is their consent. */
export function runSources(sources: string[]): void {
  endGesture();
  for (const source of sources) {
    allow(source);
    const stage = standingOf(source)?.stage;
    if (stage !== "ready" && stage !== "compiling") void compile(source);
  }
  setRunning("running");
}

/** Runs the graph with the code that the user has typed. Code from elsewhere goes on waiting. */
export function runGraph(): void {
  runSources(sourcesIn(currentGraph()).filter((source) => standingOf(source)?.stage === "edited"));
}
