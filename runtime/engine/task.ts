import type { Values } from "../cache/cache.ts";
import type { Message, ResultRecord } from "../cache/store.ts";
import type { WaitCause } from "../node.ts";

export type State = "waiting" | "stale" | "running" | "computed" | "cached" | "failed";

/** How far a computation has come. */
export interface Advance {
  done: number;
  total: number;
  /** What is counted, such as "slice", if it is something that the user knows. */
  unit?: string;
  secondsLeft?: number;
}

/** What is known of the parts of a divided result. */
export interface PartTally {
  done: Set<number>;
  /** The parts that figures have asked for. */
  requested: Set<number>;
  /** Some part was computed, and not found in the cache. */
  computed: boolean;
  /** How many requests for all of its parts, or for those of a result downstream, are under way. */
  requests: number;
  /** When the first of those began, and how many parts were there by then or have since been found in the cache. */
  since: number;
  found: number;
  /** Such a request has been met. */
  served: boolean;
  ms: number;
  messages: Message[];
  /** Those of one part. */
  summaries?: ResultRecord["summaries"];
}

/** The state of the work for one key. */
export interface Task {
  state: State;
  record?: ResultRecord;
  message?: string;
  waitCause?: WaitCause;
  progress?: Advance;
  startedAt?: number;
  reportedAt?: number;
  preview?: { values: Values; count: number; at: number };
  controller: AbortController;
  /** Resolves once there is a record, or rejects. */
  settled?: Promise<void>;
  /** While the values are being read or computed. */
  loading?: Promise<Values>;
  /** For the task of a part, the key of the divided result. */
  owner?: string;
  parts?: PartTally;
  /** The inputs of a divided step, which are kept for all of its parts. */
  inputs?: Promise<Values>;
}

/** An estimate is given once the work has run for this long. */
const ESTIMATE_AFTER_MS = 1500;

/** Assumes that the work goes on at the pace that it has kept `since` then. */
export function secondsLeft(since: number, done: number, left: number): number | undefined {
  const elapsed = performance.now() - since;
  return elapsed > ESTIMATE_AFTER_MS && done > 0 ? Math.ceil((elapsed * left) / done / 1000) : undefined;
}
