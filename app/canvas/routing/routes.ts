// Keeps the wires' routes up to date. They are found in a worker, so that no drag waits for them.
import { type Remote, wrap } from "comlink";
import { create } from "zustand";
import type { Point } from "../viewport.ts";
import type { Box, WireEnds } from "./route.ts";
import type { Route } from "./worker.ts";

interface Routes {
  /** By the wire's id. A route holds only for the ends that it was found for. */
  found: ReadonlyMap<string, { ends: WireEnds; corners: Point[] }>;
  pending: boolean;
}

export const useRoutes = create<Routes>(() => ({ found: new Map(), pending: false }));

/** The ends of the wires that are on the canvas now, by their ids. */
export const wireEnds = new Map<string, WireEnds>();
let cards: Box[] = [];
let route: Remote<Route> | undefined;
let outdated = false;

function startWorker(): Remote<Route> {
  return wrap<Route>(new Worker(new URL("./worker.ts", import.meta.url), { type: "module" }));
}

async function update(): Promise<void> {
  useRoutes.setState({ pending: true });
  while (outdated) {
    // All the changes of one frame are routed together.
    await new Promise(requestAnimationFrame);
    outdated = false;
    const drawn = new Set(cards.map(({ id }) => id));
    const wires = [...wireEnds].filter(([, { source, target }]) => drawn.has(source) && drawn.has(target));
    if (wires.length === 0) continue;
    route ??= startWorker();
    // A wire without a route is drawn directly, so a failure here costs only tidiness.
    const corners = await route(
      cards,
      wires.map(([, ends]) => ends),
    ).catch((): Point[][] => []);
    const found = new Map(wires.map(([id, ends], i) => [id, { ends, corners: corners[i] ?? [] }]));
    useRoutes.setState({ found });
  }
  useRoutes.setState({ pending: false });
}

function reroute(): void {
  outdated = true;
  if (!useRoutes.getState().pending) void update();
}

export function setCards(boxes: Box[]): void {
  if (JSON.stringify(boxes) === JSON.stringify(cards)) return;
  cards = boxes;
  reroute();
}

export function setWire(id: string, ends: WireEnds | undefined): void {
  if (ends) wireEnds.set(id, ends);
  else wireEnds.delete(id);
  reroute();
}
