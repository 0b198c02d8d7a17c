// What console.log in a cell prints.
import { describeShape, type NdArray } from "../../mri/data/array.ts";

const SHOWN_ITEMS = 8;
const MAX_DEPTH = 2;
const MAX_CHARACTERS = 2000;

function listed(items: string[], count: number): string {
  return [...items, ...(count > items.length ? [`… ${count - items.length} more`] : [])].join(", ");
}

function show(value: unknown, depth: number): string {
  if (typeof value === "string") return depth === 0 ? value : JSON.stringify(value);
  if (typeof value === "function") return "function";
  if (typeof value !== "object" || value === null || value instanceof Error) return String(value);
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const items = value as ArrayLike<unknown>;
    const count = depth > MAX_DEPTH ? 0 : Math.min(SHOWN_ITEMS, items.length);
    const item = (i: number) => (value instanceof Float32Array ? Number(value[i].toPrecision(7)) : items[i]);
    return `[${listed(
      Array.from({ length: count }, (_, i) => show(item(i), depth + 1)),
      items.length,
    )}]`;
  }
  if ("kind" in value && value.kind === "image") {
    const image = value as unknown as NdArray;
    return `${image.complex ? "complex" : "real"} image, ${describeShape(image)} ${show(image.data, 1)}`;
  }
  const entries = Object.entries(value);
  const shown = entries
    .slice(0, depth > MAX_DEPTH ? 0 : SHOWN_ITEMS)
    .map(([name, item]) => `${name}: ${show(item, depth + 1)}`);
  return `{ ${listed(shown, entries.length)} }`;
}

export const logLine = (values: unknown[]): string =>
  values
    .map((value) => show(value, 0))
    .join(" ")
    .slice(0, MAX_CHARACTERS);
