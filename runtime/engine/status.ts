import type { Message } from "../cache/store.ts";
import type { WaitCause } from "../node.ts";
import { type Obstacle, type Step, wireKey, wiresOf } from "./step.ts";
import type { Advance, State, Task } from "./task.ts";

export interface OutputStatus {
  /** Changes whenever there is something new to show: a preview, or the result. */
  revision: string;
  key: string;
  summary?: string;
  final: boolean;
  /** The result is divided, and each of its parts is final as soon as it is there. */
  inParts?: boolean;
}

/** How a node stands: its state, its messages, its time and the outputs that are ready. */
export interface NodeStatus {
  state: State;
  /** Why it waits, or why it failed. */
  message?: string;
  /** Why it waits, for programs. It is absent where the cause has no name, such as an input without a wire. */
  waitCause?: WaitCause;
  messages: Message[];
  /** What computing took, also if that was in an earlier run. */
  ms?: number;
  progress?: Advance;
  /** Those that can be shown now. */
  outputs: Record<string, OutputStatus>;
  /** What changed, if the node ran again. */
  reason?: string;
}

/** The node's message, if it says what to mend at this node: not if the node is bypassed or waits for another. */
export const problemOf = ({ message, waitCause }: NodeStatus): string | undefined =>
  waitCause === "upstream" || waitCause === "bypassed" ? undefined : message;

const PRECEDENCE: State[] = ["failed", "running", "stale", "waiting", "computed", "cached"];

export function outputStatus({ key }: Step, port: string, task: Task | undefined): OutputStatus | undefined {
  if (task?.record?.division) {
    const { axis, count } = task.record.division;
    const each = task.parts?.summaries?.[port];
    const final = task.state === "computed" || task.state === "cached";
    const revision = final ? key : `${key}/${task.parts?.done.size}`;
    return {
      revision,
      key,
      summary: `${count} ${axis}s${each ? `, each ${each}` : ""}`,
      final,
      inParts: true,
    };
  }
  if (task?.record) return { revision: key, key, summary: task.record.summaries[port], final: true };
  if (task?.preview && port in task.preview.values)
    return { revision: `${key}/${task.preview.count}`, key, final: false };
}

/** One state for a node that has several steps, or is a group: the one that most needs attention. */
export function combineStatus(
  obstacles: Obstacle[],
  tasks: (Task | undefined)[],
): Omit<NodeStatus, "outputs"> {
  const parts: Partial<Task>[] = [...obstacles, ...tasks.map((task) => task ?? { state: "stale" as const })];
  const state = PRECEDENCE.find((candidate) => parts.some((part) => part.state === candidate)) ?? "waiting";
  const leading = parts.filter((part) => part.state === state);
  const records = parts.flatMap(({ record }) => record ?? []);
  const tallies = parts.flatMap((part) => part.parts ?? []);
  const messages = [...records, ...tallies].flatMap((source) => source.messages);
  const cause =
    leading.find(({ message, waitCause }) => message && waitCause !== "upstream") ?? leading.at(0);
  return {
    state,
    message: cause?.message || undefined,
    waitCause: cause?.waitCause,
    messages: [...new Map(messages.map((message) => [message.text, message])).values()],
    ms: records.length > 0 ? [...records, ...tallies].reduce((sum, { ms }) => sum + ms, 0) : undefined,
    progress: leading.find(({ progress }) => progress)?.progress,
  };
}

/** A parameter that the node lacks stays in the document. It may be misspelt, so it is not passed over in silence. */
export function unknownParamWarnings(given: object = {}, declared: object): Message[] {
  return Object.keys(given)
    .filter((name) => !Object.hasOwn(declared, name))
    .map((name) => ({
      level: "warning",
      text: `There is no parameter ${name} here, so it has no effect. Correct it in the graph's file, or update kwire.`,
    }));
}

function formatParam(value: unknown): string {
  const isFiles = Array.isArray(value) && typeof value[0] === "object";
  if (typeof value === "string" && value.includes("\n")) return `a text of ${value.length} characters`;
  const text = isFiles ? value.map(({ name }) => name).join(", ") : JSON.stringify(value);
  return text || "nothing";
}

function paramChanges({ params: before }: Step, { params: after }: Step): string[] {
  return Object.keys(after)
    .filter((name) => name in before && JSON.stringify(before[name]) !== JSON.stringify(after[name]))
    .map((name) => `${name} went from ${formatParam(before[name])} to ${formatParam(after[name])}`);
}

function inputChanges({ inputs: before }: Step, { inputs: after }: Step): string[] {
  const keysOf = (input: Step["inputs"][string] = []) => wiresOf(input).map(wireKey).join();
  return Object.keys({ ...before, ...after })
    .filter((name) => keysOf(before[name]) !== keysOf(after[name]))
    .map((name) => {
      if (!after[name]) return `its input ${name} was disconnected`;
      if (!before[name]) return `its input ${name} was connected`;
      return `its input ${name} changed`;
    });
}

/** Why a step's key is not the earlier one's. */
export function whatChanged(before: Step, after: Step): string {
  const changes = [...paramChanges(before, after), ...inputChanges(before, after)];
  return changes.join("; ") || "its result was no longer in the cache";
}
