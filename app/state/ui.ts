import { create } from "zustand";
import type { Ref } from "../../runtime/graph/document.ts";
import { unfinishedStudy } from "../study/unfinished.ts";

/** A wire with one loose end: from an output, or into an input. */
export type LooseWire = { source: Ref } | { node: string; input: string };

export type OpenDialog =
  | { name: "gallery" | "library" | "share" | "shortcuts" | "storage" | "log" | "results" | "workstation" }
  | { name: "study" }
  | { name: "viewer"; source: Ref }
  | { name: "add"; at: { x: number; y: number }; wire?: LooseWire }
  | { name: "wire"; node: string; source?: Ref };

interface Ui {
  view: "graph" | "notebook";
  /** The notebook alone: its controls work, but nothing is edited or saved. */
  readOnly: boolean;
  dialog?: OpenDialog;
  /** The node whose title is being typed. */
  renaming?: string;
}

const query = new URLSearchParams(location.search);
const readOnly = query.get("view") === "read";

export const useUi = create<Ui>(() => ({
  readOnly,
  // The dialog takes up the run that a reload has interrupted.
  dialog: unfinishedStudy() && !readOnly ? { name: "study" } : undefined,
  view: readOnly || query.get("view") === "notebook" ? "notebook" : "graph",
}));

export const openDialog = (dialog: OpenDialog): void => useUi.setState({ dialog });
export const closeDialog = (): void => useUi.setState({ dialog: undefined });
