import type { ResultRecord } from "../cache/store.ts";
import { mapValues } from "../records.ts";
import type { Execution } from "./execute.ts";
import { type Step, wireKey, wiresOf } from "./step.ts";

/** What the cache keeps of a run beside its values. */
export function recordOf(
  step: Step,
  { values, division, messages, ms }: Execution,
  summarise?: (value: unknown) => string,
): ResultRecord {
  const { portion } = step;
  const now = Date.now();
  return {
    key: step.key,
    node: step.node,
    type: step.definition.type,
    version: step.definition.version,
    params: step.params,
    files: step.files,
    messages,
    ms,
    inputs: mapValues(step.inputs, (input) => wiresOf(input).map(wireKey)),
    summaries: mapValues(values, (value) => summarise?.(value) ?? ""),
    created: now,
    used: now,
    division,
    part: portion?.span && { index: portion.span[0], of: portion.division.count },
    chunks: [],
  };
}
