import { useEffect } from "react";
import { create } from "zustand";
import { useShallow } from "zustand/react/shallow";
import { fullRef } from "../../runtime/graph/describe.ts";
import { type Graph, nodeOf, type Ref } from "../../runtime/graph/document.ts";
import { judge, outputsFor, type Verdict } from "../../runtime/lab/judge.ts";
import { progressOf, tasksOf } from "../../runtime/lab/rules.ts";
import type { Task } from "../../runtime/lab/schema.ts";
import { catalogue } from "../catalogue.ts";
import { isComputing, outputOf, useStatuses } from "../engine/statuses.ts";
import { ask, watch } from "../engine/sync.ts";
import { currentGraph, useEditor } from "../state/editor.ts";

/** The numbers that checks refer to, each with the revision that it is of. */
const useNumbers = create<Record<Ref, { revision: unknown; value?: number }>>(() => ({}));

type Statuses = ReturnType<typeof useStatuses.getState>;

/** Null if the output has come to rest without a result, and nothing while it is on its way. */
function revisionOf(statuses: Statuses, graph: Graph, ref: Ref): unknown {
  const output = outputOf(statuses, fullRef(graph, ref, catalogue));
  if (output?.final) return output.revision;
  const status = statuses.get(nodeOf(ref));
  // What follows a cell is stale while the cell compiles, and also while it waits to be run.
  const coming =
    isComputing(status) || (status?.state === "stale" && [...statuses.values()].some(isComputing));
  return coming ? undefined : null;
}

/** Has what the checks need computed, and keeps their numbers up to date. */
export function useLabNumbers(): void {
  const refs = useEditor(useShallow(({ graph }) => outputsFor(graph, tasksOf(graph), catalogue)));
  useEffect(() => {
    const asked = new Map<Ref, unknown>();
    function refresh(statuses: Statuses): void {
      for (const ref of refs) {
        const revision = revisionOf(statuses, currentGraph(), ref);
        if (revision === asked.get(ref) || !asked.set(ref, revision).get(ref)) continue;
        ask((session) => session.results.number(ref)).then(
          (value) => asked.get(ref) === revision && useNumbers.setState({ [ref]: { revision, value } }),
          () => asked.delete(ref),
        );
      }
    }
    const stops = [...refs.map(watch), useStatuses.subscribe(refresh)];
    refresh(useStatuses.getState());
    return () => stops.forEach((stop) => stop());
  }, [refs]);
}

/** While a result is on its way the verdict is of the last one, and not `settled`. */
export function useVerdicts(tasks: Task[]): (Verdict & { settled: boolean })[] {
  const graph = useEditor((editor) => editor.graph);
  const statuses = useStatuses();
  const known = useNumbers();
  return tasks.map((task) => {
    const outputs = outputsFor(graph, [task], catalogue).map((ref) => ({
      ref,
      revision: revisionOf(statuses, graph, ref),
    }));
    const numbers = new Map(
      outputs.map(({ ref, revision }) => [ref, revision === null ? undefined : known[ref]?.value]),
    );
    const settled = outputs.every(
      ({ ref, revision }) =>
        revision === null || (revision !== undefined && known[ref]?.revision === revision),
    );
    return { ...judge(graph, task, numbers, catalogue), settled };
  });
}

/** For each task, whether the student has checked it and it still holds. */
export function useDone(): boolean[] {
  const graph = useEditor((editor) => editor.graph);
  const tasks = tasksOf(graph);
  return useVerdicts(tasks).map(({ passed }, i) => passed && Boolean(progressOf(graph, tasks[i].id).tried));
}
