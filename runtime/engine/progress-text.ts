import type { Advance } from "./task.ts";

function timeLeft(seconds: number): string {
  return seconds < 90 ? `${seconds} s left` : `${Math.round(seconds / 60)} min left`;
}

/** Such as "12 of 30 slices, 8 s left". Work that is not divided gives its bare count, such as a solver's iterations. */
export function progressText({ done, total, unit, secondsLeft }: Advance): string {
  if (!unit) return `running ${done}/${total}`;
  const plural = unit === "echo" ? "echoes" : `${unit}s`;
  return `${done} of ${total} ${plural}${secondsLeft === undefined ? "" : `, ${timeLeft(secondsLeft)}`}`;
}
