import { useState } from "react";
import type { Ref } from "../../runtime/graph/document.ts";
import { messageOf } from "../../runtime/node.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import { outputOf, useStatuses } from "../engine/statuses.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { Tex } from "../ui/Tex.tsx";

interface Finding {
  text: string;
  failed?: boolean;
}

async function testAdjoint(source: Ref): Promise<Finding> {
  const { error, tolerance } = await ask((session) => session.results.adjointTest(source));
  const measured = `error ${formatNumber(error, 2)}`;
  if (error < tolerance) return { text: `Passed: ${measured}` };
  return {
    failed: true,
    text: `Failed: ${measured}, above ${formatNumber(tolerance)}. Test its parts to find the one whose adjoint is wrong.`,
  };
}

async function estimateNorm(source: Ref): Promise<Finding> {
  const norm = await ask((session) => session.results.norm(source));
  return { text: `‖A‖ ≈ ${formatNumber(norm, 3)}` };
}

/** A button that has the worker measure something, with what it found beside it. */
function Measurement({ label, help, measure }: { label: string; help: string; measure(): Promise<Finding> }) {
  const [finding, setFinding] = useState<Finding>();
  const [busy, setBusy] = useState(false);
  async function run(): Promise<void> {
    if (busy) return;
    setBusy(true);
    setFinding(await measure().catch((error) => ({ text: messageOf(error), failed: true })));
    setBusy(false);
  }
  return (
    <>
      <button title={help} onClick={run}>
        {label}
      </button>
      <output aria-label={label} className={finding?.failed ? "failed" : undefined}>
        {busy ? "Computing…" : finding?.text}
      </output>
    </>
  );
}

/** An operator with its shapes and its checks, or a penalty as its sum. */
export function Formula({ source }: { source: Ref }) {
  const key = useStatuses((statuses) => outputOf(statuses, source)?.key);
  const view = useAnswer(key, () => ask((session) => session.results.formula(source)));
  if (!view) return null;
  return (
    <>
      <div className={`formula ${view.kind}`} role="group" aria-label={`Formula of ${source}`} tabIndex={0}>
        {view.lines.map((line, i) => (
          <Tex key={i} tex={line} />
        ))}
      </div>
      {view.kind === "operator" && (
        // A finding belongs to one operator, so the key clears it when that changes.
        <div key={key} className="measurements">
          <Measurement
            label="Test the adjoint"
            help="Compares ⟨A x, y⟩ with ⟨x, Aᴴ y⟩ for random x and y, and gives their relative difference"
            measure={() => testAdjoint(source)}
          />
          <Measurement
            label="Estimate the norm"
            help="Finds the largest singular value by Lanczos iterations"
            measure={() => estimateNorm(source)}
          />
        </div>
      )}
    </>
  );
}
