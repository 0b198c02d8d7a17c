// CodeMirror as a React component. It is loaded when the first cell is shown.
import { indentWithTab } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { lintGutter } from "@codemirror/lint";
import { Annotation, Compartment, EditorState, Prec, Transaction } from "@codemirror/state";
import { EditorView, keymap } from "@codemirror/view";
import { basicSetup } from "codemirror";
import { useEffectEvent, useLayoutEffect, useRef } from "react";
import { assistance, setFault } from "./assistance.ts";
import { theme } from "./theme.ts";

export interface SourceEditorProps {
  source: string;
  label: string;
  /** Why the cell has failed. If it names a line, that line is marked. */
  fault?: string;
  /** Without it, the text can only be read. */
  onChange?(source: string): void;
  onRun?(source: string): void;
  onBlur?(): void;
}

/** Marks a change that came from the graph, such as an undo, and so need not be reported to it. */
const fromGraph = Annotation.define<boolean>();
const access = new Compartment();

export function SourceEditor({ source, label, fault, onChange, onRun, onBlur }: SourceEditorProps) {
  const parent = useRef<HTMLDivElement>(null);
  const view = useRef<EditorView>(undefined);
  const readOnly = !onChange;
  const changed = useEffectEvent((text: string) => onChange?.(text));
  const blurred = useEffectEvent(() => onBlur?.());
  const run = useEffectEvent(() => onRun?.(source));

  useLayoutEffect(() => {
    const runKey = {
      key: "Shift-Enter",
      run() {
        run();
        return true;
      },
    };
    const created = new EditorView({
      parent: parent.current!,
      extensions: [
        Prec.highest(keymap.of([runKey])),
        basicSetup,
        keymap.of([indentWithTab]),
        javascript({ typescript: true }),
        // No part of a line can then hide beyond the right edge.
        EditorView.lineWrapping,
        lintGutter(),
        assistance,
        theme,
        access.of([]),
        EditorView.domEventHandlers({ blur: () => blurred() }),
        EditorView.updateListener.of(({ docChanged, state, transactions }) => {
          if (docChanged && !transactions.some((one) => one.annotation(fromGraph)))
            changed(state.doc.toString());
        }),
      ],
    });
    view.current = created;
    return () => created.destroy();
  }, []);

  useLayoutEffect(() => {
    const attributes = EditorView.contentAttributes.of({ "aria-label": label, tabindex: "0" });
    view.current?.dispatch({ effects: access.reconfigure([EditorState.readOnly.of(readOnly), attributes]) });
  }, [readOnly, label]);

  useLayoutEffect(() => {
    const doc = view.current?.state.doc;
    if (!doc || doc.toString() === source) return;
    const annotations = [fromGraph.of(true), Transaction.addToHistory.of(false)];
    view.current?.dispatch({ changes: { from: 0, to: doc.length, insert: source }, annotations });
  }, [source]);

  useLayoutEffect(() => view.current?.dispatch({ effects: setFault.of(fault) }), [fault]);

  return <div ref={parent} className="source-editor unprinted" />;
}
