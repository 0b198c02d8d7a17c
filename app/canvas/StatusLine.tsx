import { Info, TriangleAlert } from "lucide-react";
import { progressText } from "../../runtime/engine/progress-text.ts";
import type { NodeStatus } from "../../runtime/engine/status.ts";
import { formatMs } from "../../runtime/numbers.ts";

export function statusText({ state, ms = 0, progress }: NodeStatus): string {
  if (state === "computed") return formatMs(ms);
  if (state === "running") return progress ? progressText(progress) : "running";
  return state;
}

export function StatusLine({ status, bypass }: { status: NodeStatus; bypass?: boolean }) {
  const { state, progress, messages } = status;
  // A count of slices with the time left needs all of a card's width.
  const counting = state === "running" && progress?.unit !== undefined;
  const Icon = messages.some(({ level }) => level === "warning")
    ? TriangleAlert
    : messages.length > 0 && !counting && Info;
  return (
    <span className={`status ${state}`} data-counting={counting || undefined}>
      {Icon && (
        <span title={messages.map(({ text }) => text).join("\n")}>
          <Icon className={Icon === Info ? "" : "warning"} />
        </span>
      )}
      {bypass ? "bypassed" : statusText(status)}
      {state === "running" && <progress aria-label="Progress" value={progress?.done} max={progress?.total} />}
    </span>
  );
}

/** Why a node waits or has failed, its warnings, and what a cell has logged. Notes only with `all`. */
export function Messages({
  status: { state, message, waitCause, messages },
  all,
}: {
  status: NodeStatus;
  all?: boolean;
}) {
  return (
    <>
      {message && (all || waitCause !== "upstream") && <p className={`message ${state}`}>{message}</p>}
      {messages.map(
        ({ level, text }) =>
          (level === "warning" || level === "log" || all) && (
            <p key={text} className={`message ${level}`}>
              {text}
            </p>
          ),
      )}
    </>
  );
}
