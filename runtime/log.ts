import type { Task } from "./engine/task.ts";
import type { Step } from "./engine/step.ts";
import { formatMs } from "./numbers.ts";

export const LEVELS = ["debug", "info", "warning", "error"] as const;

export interface LogEntry {
  time: number;
  level: (typeof LEVELS)[number];
  /** Without one, the entry is about the runtime itself. */
  node?: string;
  text: string;
}

export function logOutcome(
  { node, key, outputs }: Step,
  { record, message, parts }: Task,
  reason: string | undefined,
): LogEntry[] {
  const entry = (level: LogEntry["level"], text: string): LogEntry => ({
    time: Date.now(),
    level,
    node,
    text,
  });
  if (!record || message) return [entry("error", message ?? "Failed.")];
  return [
    entry(
      "info",
      `Computed ${outputs.join(", ")} in ${formatMs(record.ms + (parts?.ms ?? 0))}${reason ? `, as ${reason}` : ""}.`,
    ),
    entry("debug", `Key ${key}, ${record.type} version ${record.version}, ${JSON.stringify(record.params)}`),
    ...[...record.messages, ...(parts?.messages ?? [])].map(({ level, text }) =>
      entry(level === "warning" ? "warning" : "info", text),
    ),
  ];
}

export const formatEntry = ({ time, level, node, text }: LogEntry): string =>
  `${new Date(time).toISOString()} ${level} ${node ?? "kwire"}: ${text.replace(/\p{Cc}/gu, " ")}`;
