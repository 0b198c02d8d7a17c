// The kinds of parameter. A declaration gives the form, the validation, the CLI's --set and the reference.
import { parseList, parseNumber } from "./numbers.ts";

/** A file counts by its content; the name is for people. */
export interface FileRef {
  name: string;
  size: number;
  /** Of all its bytes, or for a large file that was dropped into the editor its `fingerprint`. */
  sha256: string;
  /** Where it can be fetched, if the user agrees. With one, `sha256` may be empty until the first fetch. */
  url?: string;
}

interface Common<T> {
  default: T;
  label?: string;
  help?: string;
  advanced?: boolean;
  /** Changes how a result is shown and not the result, so it is no part of the cache key. */
  view?: boolean;
  /** The form shows the parameter only while another has one of these values. */
  when?: Record<string, readonly unknown[]>;
}

export interface NumberParam extends Common<number> {
  kind: "number";
  integer?: boolean;
  min?: number;
  max?: number;
  /** The slider's ends, where they are narrower than what is allowed. */
  slider?: [number, number];
  log?: boolean;
  /** Its slider has a button that runs through it. */
  playable?: boolean;
  /** Other parameters of the node with which the user shapes the slider. */
  sliderFrom?: { min: string; max: string; log: string; integer: string };
  unit?: string;
}

export interface ListParam extends Common<number[]> {
  kind: "list";
  integer?: boolean;
  min?: number;
  max?: number;
  maxLength: number;
  unit?: string;
  placeholder?: string;
}

export interface ChoiceParam<T extends string = string> extends Common<T> {
  kind: "choice";
  options: readonly T[];
}

export interface TextParam extends Common<string> {
  kind: "text";
  placeholder?: string;
  multiline?: boolean;
  /** Holds the source of a cell, and is shown in a code editor. */
  code?: boolean;
  /** Holds "node.parameter", and follows that node when it is renamed. */
  reference?: boolean;
}

export type Param =
  | NumberParam
  | ListParam
  | ChoiceParam
  | TextParam
  | (Common<boolean> & { kind: "flag" })
  | (Common<FileRef[]> & { kind: "files" });

type Options<P> = Omit<P, "kind">;

/** Declares a numeric parameter. Unless it is a `view` setting, a wire can drive it too. */
export const number = (options: Options<NumberParam>): NumberParam => ({ kind: "number", ...options });
/** Declares a numeric parameter that takes only whole numbers. */
export const integer = (options: Options<NumberParam>): NumberParam => number({ integer: true, ...options });
/** Declares a parameter that is a list of at most `maxLength` numbers. It is empty by default. */
export const list = (options: Omit<ListParam, "kind" | "default"> & { default?: number[] }): ListParam => ({
  kind: "list",
  default: [],
  ...options,
});
/** Declares a text parameter. It is empty by default. */
export const text = (options: Partial<Options<TextParam>> = {}): TextParam => ({
  kind: "text",
  default: "",
  ...options,
});
/** Declares a parameter that is true or false. It is false by default. */
export const flag = (options: Partial<Common<boolean>> = {}) => ({
  kind: "flag" as const,
  default: false,
  ...options,
});
/** Declares a parameter that names files by their content. `run` reads them with `context.open`. */
export const files = (options: Partial<Common<FileRef[]>> = {}) => ({
  kind: "files" as const,
  default: [] as FileRef[],
  ...options,
});

/** Declares a parameter that is one of `options`. The first is the default, unless `rest` names another. */
export function choice<const T extends string>(
  options: readonly T[],
  rest: Partial<Common<NoInfer<T>>> = {},
): ChoiceParam<T> {
  return { kind: "choice", options, default: options[0], ...rest };
}

function numberProblem(
  { integer, min = -Infinity, max = Infinity }: NumberParam | ListParam,
  value: unknown,
): string | undefined {
  if (typeof value !== "number" || !Number.isFinite(value)) return "a number";
  if (integer && !Number.isInteger(value)) return "a whole number";
  if (value >= min && value <= max) return undefined;
  if (max === Infinity) return `at least ${min}`;
  if (min === -Infinity) return `at most ${max}`;
  return `between ${min} and ${max}`;
}

const isFileRef = (value: Partial<FileRef> | null) =>
  typeof value?.name === "string" &&
  typeof value.size === "number" &&
  typeof value.sha256 === "string" &&
  ["string", "undefined"].includes(typeof value.url);

/** Says what an invalid value should have been. Gives nothing for a valid one. */
function expectation(param: Param, value: unknown): string | undefined {
  switch (param.kind) {
    case "number":
      return numberProblem(param, value);
    case "list": {
      if (!Array.isArray(value) || value.length > param.maxLength)
        return `a list of at most ${param.maxLength} numbers`;
      const problem = value.map((item) => numberProblem(param, item)).find(Boolean);
      return problem && `a list in which each item is ${problem}`;
    }
    case "choice":
      return param.options.includes(value as string) ? undefined : `one of ${param.options.join(", ")}`;
    case "text":
      return typeof value === "string" ? undefined : "text";
    case "flag":
      return typeof value === "boolean" ? undefined : "true or false";
    case "files":
      return Array.isArray(value) && value.every(isFileRef)
        ? undefined
        : "files that were dropped in or given with --input";
  }
}

export const isValid = (param: Param, value: unknown): boolean => !expectation(param, value);

export function checkParam(name: string, param: Param, value: unknown): unknown {
  const expected = expectation(param, value);
  if (value === null)
    throw new Error(
      `${name} must be ${expected}, not null. Give it a value, or leave it out for its default.`,
    );
  if (expected) throw new Error(`${name} must be ${expected}, not ${JSON.stringify(value)?.slice(0, 60)}.`);
  return value;
}

const FLAG_WORDS = new Map([
  ...["true", "yes", "on", "1"].map((word) => [word, true] as const),
  ...["false", "no", "off", "0"].map((word) => [word, false] as const),
]);

/** Parses and checks what a user typed into a form or after --set. */
export function parseParam(name: string, param: Param, typed: string): unknown {
  const word = typed.trim().toLowerCase();
  const parsers: Record<Param["kind"], () => unknown> = {
    number: () => parseNumber(typed),
    list: () => (word === "auto" ? [] : parseList(typed)),
    choice: () => (param as ChoiceParam).options.find((option) => option.toLowerCase() === word) ?? typed,
    flag: () => FLAG_WORDS.get(word) ?? typed,
    text: () => typed,
    files: () => typed,
  };
  return checkParam(name, param, parsers[param.kind]());
}
