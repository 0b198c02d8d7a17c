import type { Param } from "../../runtime/params.ts";

export { formatParams } from "../../runtime/format-params.ts";

export const formatTime = (time: number): string =>
  new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });

/** "keepOversampling" becomes "Keep oversampling". */
export function labelOf(name: string, param?: Param): string {
  const words = name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
  return param?.label ?? words.charAt(0).toUpperCase() + words.slice(1);
}
