import { LIMITS } from "../../runtime/limits.ts";
import { parseList, parseNumber } from "../../runtime/numbers.ts";

/** A list; "1 to 5" for whole numbers; "0 to 1 in 5" for even steps; "1e-4 to 1 in 5 log" for even ratios. */
export function sweepValues(typed: string): number[] {
  const range = /^\s*(\S+)\s+to\s+(\S+)(?:\s+in\s+(\d+))?(\s+log)?\s*$/i.exec(typed);
  if (!range) return parseList(typed);
  const from = parseNumber(range[1]);
  const to = parseNumber(range[2]);
  const count = range[3] ? Number(range[3]) : Math.abs(to - from) + 1;
  if (!range[3] && (range[4] || !Number.isInteger(from) || !Number.isInteger(to)))
    throw new Error(`Say how many values "${typed}" should have, as in "${range[1]} to ${range[2]} in 5".`);
  if (count < 2 || count > LIMITS.variants)
    throw new Error(`A range has 2 to ${LIMITS.variants} values, and "${typed}" has ${count}.`);
  if (range[4] && !(from > 0 && to > 0)) throw new Error("A logarithmic range needs ends above zero.");
  const at = (share: number) => (range[4] ? from * (to / from) ** share : from + (to - from) * share);
  return Array.from({ length: count }, (_, i) => Number(at(i / (count - 1)).toPrecision(12)));
}
