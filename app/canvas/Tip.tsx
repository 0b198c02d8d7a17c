// Says what a port or a wire carries, while the pointer is on it.
import { create } from "zustand";
import type { Ref } from "../../runtime/graph/document.ts";
import { outputOf, useStatuses } from "../engine/statuses.ts";
import type { Point } from "./viewport.ts";

interface Content extends Point {
  name: string;
  /** The types that it carries, in words. */
  kind: string;
  help?: string;
  /** The output whose value is described. */
  source?: Ref;
}

const useTip = create<Content | undefined>(() => undefined);

export const showTip = (content: Content): void => useTip.setState(content, true);
export const hideTip = (): void => useTip.setState(undefined, true);

export function Tip() {
  const tip = useTip();
  const summary = useStatuses((statuses) => tip?.source && outputOf(statuses, tip.source)?.summary);
  if (!tip) return null;
  const { x, y, name, kind, help, source } = tip;
  return (
    <div className="port-tip" role="tooltip" style={{ left: Math.min(x, innerWidth - 290), top: y }}>
      <strong>{name}</strong> <span className="quiet">{kind}</span>
      {summary ? (
        summary.split(" · ").map((part) => <div key={part}>{part}</div>)
      ) : (
        <div>{help ?? (source ? "Not computed." : "Not wired.")}</div>
      )}
    </div>
  );
}
