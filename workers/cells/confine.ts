// Evaluates a cell's source in a compartment of SES, where it has the language, the library and nothing else.
// Importing this freezes the built-in objects of the whole thread, so only a sandbox's worker may do so.
import "ses";
import { transform } from "sucrase";
import type { CellDefinition } from "../../nodes/code/define-cell.ts";
import * as library from "../../nodes/code/library.ts";
import { atLine } from "../../runtime/cells/lines.ts";
import { explain } from "../../runtime/engine/errors.ts";
import { LIMITS } from "../../runtime/limits.ts";

/** SES hides stacks from cells, and gives them to the code around them through this. */
declare const getStackString: ((error: unknown) => string) | undefined;

lockdown({
  overrideTaming: "severe",
  stackFiltering: "verbose",
  consoleTaming: "unsafe",
  errorTrapping: "none",
  unhandledRejectionTrapping: "none",
  reporting: "none",
});

const LIBRARY = harden({ ...library });
const FILE_NAME = "kwire-cell.ts";

/** What programs commonly reach for, and a cell does not have. */
const ABSENT = [
  ...[
    "fetch",
    "XMLHttpRequest",
    "WebSocket",
    "importScripts",
    "Worker",
    "postMessage",
    "navigator",
    "location",
  ],
  ...["window", "self", "document", "localStorage", "indexedDB", "caches", "process", "Buffer"],
  ...["performance", "setTimeout", "setInterval", "crypto", "WebAssembly", "SharedArrayBuffer", "Atomics"],
];
const CONFINED = "A cell has only its inputs and the library: no network, file, storage, page or clock.";

const NAMES = new Proxy(LIBRARY, {
  get(target, name) {
    if (typeof name === "symbol" || name === "__esModule" || Object.hasOwn(target, name))
      return Reflect.get(target, name);
    throw new Error(`"kwire" has no export ${name} for cells. Check its spelling, or take another function.`);
  },
});

function importModule(name: string): unknown {
  if (name === "kwire") return NAMES;
  throw new Error(
    `A cell can import only from "kwire", and not from "${name}". Copy what it needs into the cell.`,
  );
}

function lineOf(error: unknown): number | undefined {
  if (!(error instanceof Error)) return undefined;
  const stack = (typeof getStackString === "function" && getStackString(error)) || String(error.stack);
  return Number(new RegExp(`${FILE_NAME}:(\\d+)`).exec(stack)?.[1]) || undefined;
}

/** What the user is told of something that a cell has thrown. */
export function explainThrown(error: unknown): string {
  try {
    let message = explain(error).slice(0, 2000);
    if (/^secure mode.*random/i.test(message))
      message =
        "A cell has no Math.random, so that its result can be repeated. Use seeded(1).uniform() from kwire.";
    else if (/^secure mode/.test(message)) message = `There is no clock here. ${CONFINED}`;
    return atLine(lineOf(error), message);
  } catch {
    return "The cell threw something that is no error. Throw new Error(text) instead.";
  }
}

/** SES refuses these wherever they stand, because it does not parse the text. */
const CENSORED: [RegExp, string][] = [
  [
    /(?<![.\w])import\s*(\(|\/[/*])/,
    'A cell cannot load modules with import(), nor have those letters in a comment. Import from "kwire" at the top.',
  ],
  [
    new RegExp("<!-{2}|-{2}>"),
    "A cell cannot hold the marks of an HTML comment. Put a space before the > or after the <.",
  ],
  [/(?<![.\w])eval\s*\(/, "A cell cannot call eval. Write the code itself."],
];

/** JavaScript with the same line numbers. */
function compile(source: string): string {
  if (source.length > LIMITS.cellBytes)
    throw new Error(
      `A cell may take ${LIMITS.cellBytes / 2 ** 10} kB, and this one is larger. Wire data in from a load node.`,
    );
  for (const [pattern, message] of CENSORED) {
    const at = source.search(pattern);
    if (at >= 0) throw new Error(atLine(source.slice(0, at).split("\n").length, message));
  }
  try {
    return transform(source, { transforms: ["typescript", "imports"], disableESTransforms: true }).code;
  } catch (error) {
    const { message, loc } = error as Error & { loc?: { line: number } };
    throw new Error(atLine(loc?.line, `${message.replace(/\s*\(\d+:\d+\)$/, "")}. Mend the syntax there.`), {
      cause: error,
    });
  }
}

function compartmentFor(log: (...values: unknown[]) => void): Compartment {
  const console = { log, info: log, debug: log, warn: log, error: log, table: log };
  return new Compartment({ __options__: true, globals: harden({ console, Float32Array, Float64Array }) });
}

function whyUnknown(name: string): string {
  if (ABSENT.includes(name)) return `There is no ${name} here. ${CONFINED}`;
  if (Object.hasOwn(LIBRARY, name)) return `${name} is not defined. Add it to the import from "kwire".`;
  return `${name} is not defined. Check its spelling, or declare it with const or let.`;
}

/**
 * SES reads an unknown name as undefined, so a slip of the keyboard would silently give NaN. Each word of the code
 * therefore becomes a global that throws, which the code's own declarations hide. A name that `typeof` asks about is
 * left out, since that must not throw. This only improves messages: confinement does not depend on it.
 */
function refuseUnknownNames(globals: object, code: string): void {
  // Such code may look for any name there, or put one there.
  if (code.includes("globalThis")) return;
  const words = [...code.matchAll(/(typeof[\s(]+|\.+)?([\p{ID_Start}_$][\p{ID_Continue}$]*)/gu)];
  const asked = new Set(words.filter(([, before]) => before?.startsWith("typeof")).map(([, , name]) => name));
  for (const [, before, name] of words) {
    if (before === "." || asked.has(name) || name in globals) continue;
    const get = () => {
      throw new ReferenceError(whyUnknown(name));
    };
    Object.defineProperty(globals, name, { get: harden(get), set: get });
  }
}

/** Each call has a compartment of its own, so no run sees what another has left. */
export async function evaluateCell(
  source: string,
  log: (...values: unknown[]) => void,
): Promise<CellDefinition> {
  const code = compile(source);
  const compartment = compartmentFor(log);
  // A compartment looks its globals up through proxies, which would make Math.sqrt in a loop a hundred times slower.
  const globals = Object.getOwnPropertyNames(compartment.globalThis).filter((name) =>
    /^[A-Z]|^is|^parse/.test(name),
  );
  refuseUnknownNames(compartment.globalThis, code);
  const wrapped = `(({ ${globals.join()} }) => async function (require, exports) {${code}\n})(globalThis)\n//# sourceURL=${FILE_NAME}`;
  const exports: { default?: CellDefinition } = {};
  await compartment.evaluate(wrapped)(harden(importModule), exports);
  if (typeof exports.default?.run !== "function")
    throw new Error(
      "A cell is one node. End it with export default defineNode({ inputs, outputs, params, run }).",
    );
  return exports.default;
}
