import type { Graph, Ref } from "../../runtime/graph/document.ts";
import type { CodePolicy } from "../../workers/cells/node-cells.ts";
import type { ScanHeader } from "../../workers/study/query.ts";
import type { RunOptions } from "../run.ts";

export interface BatchOptions extends RunOptions {
  out: string;
  metric?: string[];
  cacheSize?: number;
  status?: boolean;
  slurm?: boolean;
  wait?: boolean;
  atOnce?: number;
  where?: string;
  list?: boolean;
}

export interface Job {
  /** Also that of its folder. */
  name: string;
  /** The absolute paths for each "node.parameter" that takes files. */
  inputs: Record<string, string[]>;
  /** As --set takes them. */
  settings: string[];
  /** That of its scan, if a query has had it read. */
  header?: ScanHeader;
}

/** What the jobs have in common. It is plain data with absolute paths, so that another machine can act on it. */
export interface Plan {
  /** As it was when the batch was called, with --set applied. */
  graph: Graph;
  /** The graph's file, which may hold or lie beside files that the graph names. */
  source?: string;
  /** Set if each job's steps are chosen for its scan. It holds the settings for those steps. */
  auto?: string[];
  /** The name of the file in each job's folder that its graph is written to. */
  graphFile?: string;
  out: string;
  /** Each `file` is inside the job's folder, and may hold {name}. */
  saves: { ref: Ref; file: string }[];
  metrics: Ref[];
  /** The call named the metrics, so a job that lacks one has failed. */
  needsMetrics: boolean;
  cache?: string;
  cacheBytes?: number;
  threads?: number;
  /** Which cells may run, with the source of each plugin, so that no job needs its file. */
  code?: CodePolicy;
}

/** How a job stands: a row of the table. */
export interface Outcome {
  /** `kept` is done, by an earlier call. */
  state: "done" | "kept" | "failed" | "pending" | "queued" | "running";
  ms?: number;
  /** Numbers that JSON lacks are text. */
  metrics?: Record<Ref, number | string>;
  warnings?: string[];
  message?: string;
  /** Slurm's name for the task. */
  task?: string;
}
