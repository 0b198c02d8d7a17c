// Keys, the clipboard and dropped files, wherever on the page they arrive.
import { create } from "zustand";
import { deleteSelection, pasteText, selectionAsText } from "../canvas/actions.ts";
import { canvas } from "../canvas/viewport.ts";
import { droppedFiles, receiveFiles } from "../library/dropping.ts";
import { endGesture } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { useUi } from "../state/ui.ts";
import { shortcutFor } from "./shortcuts.ts";

export const useDraggingFiles = create<boolean>(() => false);

const TYPING = "textarea, input:not([type=range], [type=checkbox]), [role=menu], .cm-editor";

function isForUs({ target }: Event): boolean {
  const { dialog, readOnly } = useUi.getState();
  return !dialog && !readOnly && !(target as Element).closest?.(TYPING);
}

function onKeyDown(event: KeyboardEvent): void {
  // Letters choose among a list's options.
  const inList = (event.target as Element).matches?.("select") && !event.ctrlKey && !event.metaKey;
  const shortcut = isForUs(event) && !inList && !event.defaultPrevented && shortcutFor(event);
  if (!shortcut) return;
  event.preventDefault();
  void attempt(shortcut.run!);
}

function onCopy(event: ClipboardEvent): void {
  const text =
    isForUs(event) &&
    useUi.getState().view === "graph" &&
    getSelection()?.isCollapsed !== false &&
    selectionAsText();
  if (!text) return;
  event.preventDefault();
  event.clipboardData?.setData("text/plain", text);
  if (event.type === "cut") deleteSelection();
}

function onPaste(event: ClipboardEvent): void {
  const text = event.clipboardData?.getData("text/plain") ?? "";
  if (isForUs(event) && useUi.getState().view === "graph" && text.includes('"nodes"'))
    void attempt(() => pasteText(text));
}

function onDrag(event: DragEvent): void {
  if (!event.dataTransfer?.types.includes("Files")) return;
  event.preventDefault();
  useDraggingFiles.setState(
    event.type === "dragover" || (event.type === "dragleave" && Boolean(event.relatedTarget)),
    true,
  );
  if (event.type !== "drop") return;
  const files = droppedFiles(event.dataTransfer);
  const onto = (event.target as Element).closest?.<HTMLElement>("[data-node]")?.dataset.node;
  void attempt(async () => receiveFiles(await files, onto, { x: event.clientX, y: event.clientY }));
}

/** Returns the function that stops listening. */
export function listenToPage(): () => void {
  const controller = new AbortController();
  const { signal } = controller;
  for (const type of ["pointerdown", "keydown"])
    addEventListener(type, () => (canvas.fitting = false), { signal, capture: true });
  addEventListener("keydown", onKeyDown, { signal });
  addEventListener(
    "keyup",
    ({ key, target }) =>
      key.startsWith("Arrow") && (target as Element).closest?.(".react-flow") && endGesture(),
    { signal },
  );
  for (const type of ["copy", "cut"] as const) document.addEventListener(type, onCopy, { signal });
  document.addEventListener("paste", onPaste, { signal });
  for (const type of ["dragover", "dragleave", "drop"] as const) addEventListener(type, onDrag, { signal });
  return () => controller.abort();
}
