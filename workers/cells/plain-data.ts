// Only copies of plain data enter and leave a cell. A function that a cell returns, such as an operator's forward map,
// travels as a reference to the run that makes it.
import type { CellRun } from "./protocol.ts";

export interface FunctionReference {
  $function: { run: CellRun; index: number };
}

export type AnyFunction = (...values: unknown[]) => unknown;

const ARRAYS = [Float32Array, Float64Array, Int32Array, Uint32Array, Uint8Array];
const MAX_DEPTH = 200;

export const isReference = (value: object): value is FunctionReference => "$function" in value;

/** The references in a value, without those in the inputs of their runs. */
export function referencesIn(value: unknown): FunctionReference[] {
  if (typeof value !== "object" || value === null || ArrayBuffer.isView(value)) return [];
  return isReference(value) ? [value] : Object.values(value).flatMap(referencesIn);
}

/** The source of every cell that has to run before the functions in a value can be called. */
export function sourcesBehind(value: unknown): string[] {
  const runs = new Set(referencesIn(value).map(({ $function }) => $function.run));
  return [...new Set([...runs].flatMap(({ source, inputs }) => [source, ...sourcesBehind(inputs)]))];
}

interface Replacements {
  onFunction?(given: AnyFunction): unknown;
  onReference?(given: FunctionReference): unknown;
}

function copyArray(view: ArrayBufferView): ArrayBufferView {
  const Type = ARRAYS.find((candidate) => view instanceof candidate);
  if (!Type)
    throw new Error("It holds a kind of typed array that cannot travel on a wire. Use a Float32Array.");
  return new Type(view as Float32Array);
}

/** A deep copy, in which each typed array has a buffer of its own. Throws at anything that is not plain data. */
export function copyData<T>(value: T, { onFunction, onReference }: Replacements = {}): T {
  const copies = new Map<object, unknown>();
  function copyObject(item: object, depth: number): unknown {
    if (depth > MAX_DEPTH)
      throw new Error("It contains itself, or is nested too deeply. Return plain arrays and objects.");
    if (ArrayBuffer.isView(item)) return copyArray(item);
    if (Array.isArray(item)) return Array.from({ length: item.length }, (_, i) => copy(item[i], depth + 1));
    if (onReference && isReference(item)) return onReference(item);
    if (![Object.prototype, null].includes(Object.getPrototypeOf(item)))
      throw new Error(
        "It holds an object that is not plain data, such as a Map or a promise. Return arrays, numbers and texts.",
      );
    const entries = Object.entries(item);
    // The cache and the references above mark their own entries in this way.
    const marked = entries.find(([name]) => name.startsWith("$") || name === "__proto__");
    if (marked)
      throw new Error(
        `It has an entry called ${marked[0]}, and kwire keeps such names for itself. Rename it.`,
      );
    return Object.fromEntries(entries.map(([name, child]) => [name, copy(child, depth + 1)]));
  }
  function copy(item: unknown, depth: number): unknown {
    if (typeof item === "function" && onFunction) return onFunction(item as AnyFunction);
    if (["function", "symbol", "bigint"].includes(typeof item))
      throw new Error(
        `It holds a ${typeof item}, which cannot travel on this wire. Return arrays, numbers and texts.`,
      );
    if (typeof item !== "object" || item === null) return item;
    if (!copies.has(item)) copies.set(item, copyObject(item, depth));
    return copies.get(item);
  }
  return copy(value, 0) as T;
}
