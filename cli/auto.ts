// The graph called auto, whose steps are chosen for the scan that it is given.
import { type Choice, chooseFor } from "../nodes/auto/choose.ts";
import { withChoice } from "../nodes/auto/complete.ts";
import { readingGraph } from "../nodes/auto/start.ts";
import type { Engine } from "../runtime/engine/engine.ts";
import type { Graph } from "../runtime/graph/document.ts";
import { applySetting } from "./arguments.ts";

export const AUTO = "auto";

/** What a call is checked against before the steps are chosen. Its `result` stands for the one to come. */
export function graphBeforeChoice(): Graph {
  const graph = readingGraph("Chosen for its scan");
  const inputs = { trajectory: "traj.trajectory", data: "raw.kspace" };
  return { ...graph, nodes: [...graph.nodes, { id: "result", type: "nufft", inputs }] };
}

/** Under auto, only the settings that bear on how the scan is read apply now. The others wait for the chosen steps. */
export function splitSettings(settings: string[], auto: boolean): { now: string[]; later: string[] } {
  const waits = (setting: string) => auto && !/^\s*(raw|traj)\./.test(setting);
  return { now: settings.filter((setting) => !waits(setting)), later: settings.filter(waits) };
}

/** Reads the scan and chooses its steps. It gives nothing if the scan cannot be read, and its nodes then say why. */
export async function choose(graph: Graph, engine: Engine): Promise<Choice | undefined> {
  await engine.update(graph, { outputs: ["traj.trajectory"] });
  const state = engine.statuses().get("traj")?.state;
  return state === "computed" || state === "cached" ? chooseFor(engine) : undefined;
}

export async function completed(graph: Graph, choice: Choice, settings: string[]): Promise<Graph> {
  let whole = withChoice(graph, choice);
  for (const setting of settings) whole = await applySetting(whole, setting);
  return whole;
}
