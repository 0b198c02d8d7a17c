// The part of a scan that a user chooses by its counters, such as "slice=3, frame=0-9".
import { type Counter, COUNTERS } from "./kspace.ts";

/** For each counter that it names, the first and the last value to keep. */
export type Selection = Partial<Record<Counter, [number, number]>>;

const ALIASES = new Map([
  ["repetition", "frame"],
  ["contrast", "echo"],
]);

export function parseSelection(text = ""): Selection {
  const selection: Selection = {};
  for (const part of text
    .toLowerCase()
    .split(/[,;]/)
    .filter((item) => item.trim() && item.trim() !== "all")) {
    const [, word, first, last = first] =
      /^\s*([a-z]+)\s*[=:\s]\s*(\d+)(?:\s*(?:-|–|to|\.\.)\s*(\d+))?\s*$/.exec(part) ?? [];
    const counter = COUNTERS.find((name) => name === (ALIASES.get(word) ?? word));
    if (!counter)
      throw new Error(
        `"${part.trim()}" selects nothing. Write it like slice=3 or frame=0-9, with one of ${COUNTERS.join(", ")}.`,
      );
    selection[counter] = [Number(first), Number(last)];
  }
  return selection;
}

export function isSelected(selection: Selection, counters: Partial<Record<Counter, number>>): boolean {
  return Object.entries(selection).every(
    ([name, [first, last]]) =>
      (counters[name as Counter] ?? 0) >= first && (counters[name as Counter] ?? 0) <= last,
  );
}
