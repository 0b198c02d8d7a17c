// Completion, hover and marks for mistakes, from TypeScript's language service in a worker.
import {
  autocompletion,
  type Completion,
  type CompletionSource,
  insertCompletionText,
} from "@codemirror/autocomplete";
import { type Diagnostic, linter } from "@codemirror/lint";
import { type ChangeSpec, type EditorState, StateEffect, StateField } from "@codemirror/state";
import { type EditorView, hoverTooltip, tooltips } from "@codemirror/view";
import { type Remote, wrap } from "comlink";
import { lineIn } from "../../../runtime/cells/lines.ts";
import type { CellLanguage, Explanation } from "./language-service.ts";

let started: Promise<{ service: Remote<CellLanguage> }> | undefined;

/** The compiler is several megabytes, so it is loaded only when someone points at a cell or types in one. */
async function ask<T>(question: (service: Remote<CellLanguage>) => Promise<T>): Promise<T | undefined> {
  started ??= new Promise((resolve, reject) => {
    const worker = new Worker(new URL("./language-worker.ts", import.meta.url), {
      type: "module",
      name: "kwire-language",
    });
    worker.addEventListener("message", () => resolve({ service: wrap<CellLanguage>(worker) }), {
      once: true,
    });
    worker.addEventListener("error", reject, { once: true });
  });
  // A cell can be written and run without this help.
  return started.then(({ service }) => question(service)).catch(() => undefined);
}

function explanationElement({ signature, documentation }: Explanation): HTMLElement {
  const element = Object.assign(document.createElement("div"), { className: "code-explanation" });
  element.append(Object.assign(document.createElement("pre"), { textContent: signature }));
  if (documentation)
    element.append(Object.assign(document.createElement("p"), { textContent: documentation }));
  return element;
}

/** The change that adds a name to the cell's import. */
function importing(source: string, name: string): ChangeSpec {
  const list = /import\s*\{(?=[^}]*\}\s*from\s*["']kwire["'])/.exec(source);
  if (!list) return { from: 0, insert: `import { ${name} } from "kwire";\n` };
  return { from: list.index + list[0].length, insert: ` ${name},` };
}

function insertAndImport(view: EditorView, { label }: Completion, from: number, to: number): void {
  view.dispatch(insertCompletionText(view.state, label, from, to));
  view.dispatch({ changes: importing(view.state.doc.toString(), label) });
}

/** CodeMirror's icons for TypeScript's kinds of name. The others have the same name in both, or no icon. */
const ICONS: Record<string, string> = {
  const: "variable",
  let: "variable",
  var: "variable",
  parameter: "variable",
  alias: "function",
};

const complete: CompletionSource = async (context) => {
  const word = context.matchBefore(/[\w$]+/);
  if (!word && !context.explicit && !context.matchBefore(/[\w$)\]]\./)) return null;
  if (context.matchBefore(/(?<![\w$])\d[\w.]*/)) return null;
  const source = context.state.doc.toString();
  const suggestions = (await ask((service) => service.suggestions(source, context.pos))) ?? [];
  const options = suggestions.map((suggestion): Completion => ({
    label: suggestion.name,
    type: ICONS[suggestion.kind] ?? suggestion.kind,
    ...(suggestion.needsImport && { detail: "from kwire", apply: insertAndImport }),
    async info() {
      const explanation = await ask((service) => service.explainSuggestion(source, context.pos, suggestion));
      return explanation ? explanationElement(explanation) : null;
    },
  }));
  return { from: word?.from ?? context.pos, options, validFor: /^[\w$]*$/ };
};

const hover = hoverTooltip(async ({ state }, at) => {
  const found = await ask((service) => service.explain(state.doc.toString(), at));
  return found
    ? { pos: found.from, end: found.to, above: true, create: () => ({ dom: explanationElement(found) }) }
    : null;
});

/** Tells the editor why its cell has failed, or that it has not. */
export const setFault = StateEffect.define<string | undefined>();

const fault = StateField.define<string | undefined>({
  create: () => undefined,
  update: (value, { effects }) =>
    effects.reduce((last, effect) => (effect.is(setFault) ? effect.value : last), value),
});

function faultMarks(state: EditorState): Diagnostic[] {
  const message = state.field(fault);
  const number = lineIn(message);
  if (!message || !number) return [];
  const line = state.doc.line(Math.min(number, state.doc.lines));
  const indent = line.length - line.text.trimStart().length;
  return [{ from: line.from + indent, to: line.to, severity: "error", message }];
}

async function typeMarks({ state, hasFocus }: EditorView): Promise<Diagnostic[]> {
  if (state.readOnly || (!hasFocus && !started)) return [];
  return (await ask((service) => service.problems(state.doc.toString()))) ?? [];
}

export const assistance = [
  fault,
  autocompletion({ override: [complete] }),
  hover,
  tooltips({ position: "fixed" }),
  linter(({ state }) => faultMarks(state), {
    delay: 300,
    needsRefresh: ({ startState, state, focusChanged }) =>
      focusChanged || startState.field(fault) !== state.field(fault),
  }),
  linter(typeMarks),
];
