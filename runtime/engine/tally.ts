// The state of a divided step follows from that of its parts.
import type { Division } from "../parts.ts";
import { type PartTally, secondsLeft, type State, type Task } from "./task.ts";

/** Parts often say the same with other numbers, and a card has no room for all of that. */
const MAX_MESSAGES = 12;

export function tallyOf(task: Task): PartTally {
  task.parts ??= {
    done: new Set(),
    requested: new Set(),
    computed: false,
    requests: 0,
    since: 0,
    found: 0,
    served: false,
    ms: 0,
    messages: [],
  };
  return task.parts;
}

export function countPart(tally: PartTally, index: number, { state, record }: Task): void {
  if (!record || tally.done.has(index)) return;
  tally.done.add(index);
  if (state === "cached") tally.found++;
  else tally.computed = true;
  tally.ms += record.ms;
  tally.summaries ??= record.summaries;
  for (const message of record.messages) {
    const room = MAX_MESSAGES * (message.level === "warning" ? 2 : 1);
    if (tally.messages.length < room && !tally.messages.some(({ text }) => text === message.text))
      tally.messages.push(message);
  }
}

export function beginRequest(tally: PartTally): void {
  if (tally.requests++ > 0) return;
  tally.since = performance.now();
  tally.found = tally.done.size;
}

/** A step upstream may be served with parts missing: those that no one needed, since the cache had what follows. */
export function stateOf(tally: PartTally, { axis, count }: Division): Pick<Task, "state" | "progress"> {
  const { done, computed, requests, served, since, found } = tally;
  const finished: State = computed ? "computed" : "cached";
  if (served || done.size === count) return { state: finished, progress: undefined };
  if (requests === 0) return { state: "stale", progress: undefined };
  const left = secondsLeft(since, done.size - found, count - done.size);
  return { state: "running", progress: { done: done.size, total: count, unit: axis, secondsLeft: left } };
}
