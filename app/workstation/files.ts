// Gives the graph files that lie on the workstation, and sends it those that the user wants sent.
import { create } from "zustand";
import { setParam } from "../../runtime/graph/edit.ts";
import type { FileRef } from "../../runtime/params.ts";
import type { Folder } from "../../workers/workstation/folder.ts";
import type { Remote } from "../engine/client.ts";
import { ask, retry } from "../engine/sync.ts";
import { openGraphForScan } from "../library/auto-graph.ts";
import { blobOf } from "../library/files.ts";
import { edit } from "../state/editor.ts";
import { openDialog } from "../state/ui.ts";

/** As `ask`, for the field that only a workstation's session has. */
export const askFolder = <T>(call: (folder: Remote<Folder>) => Promise<T>): Promise<T> =>
  ask((session) => call((session as unknown as Remote<{ folder: Folder }>).folder));

/** The parameter that the chosen files are for. */
export interface Target {
  node: string;
  param: string;
}

/** The folder that the user has browsed to stays from one choice to the next. */
export const useBrowsing = create<{ folder: string; target?: Target }>(() => ({ folder: "" }));

/** Without a target, the scan that is chosen gets a new graph. */
export function browseWorkstation(target?: Target): void {
  useBrowsing.setState({ target });
  openDialog({ name: "workstation" });
}

/** Reading a large folder takes a while, so this gives a function that makes the edit, for if it is still wanted then. */
export async function prepareChoice(path: string, target: Target | undefined): Promise<() => void> {
  const content = target ? undefined : await askFolder((folder) => folder.classify(path));
  if (content && content !== "scan")
    throw new Error(
      `${path} holds ${content === "image" ? "an image" : "a trajectory"}, and no scan. ` +
        "Select the node that should read it, and choose it with that node's Workstation button.",
    );
  const refs = await askFolder((folder) => folder.choose(path));
  return () => {
    if (!target) openGraphForScan(refs[0].name.split("/")[0].replace(/\.\w+$/, ""));
    const { node, param } = target ?? { node: "raw", param: "file" };
    edit((graph) => setParam(graph, node, param, refs));
    retry();
  };
}

/** Those of these files that this browser has and the workstation lacks. */
export async function onlyInBrowser(refs: FileRef[]): Promise<FileRef[]> {
  const blobs = await Promise.all(refs.map(({ sha256 }) => blobOf(sha256)));
  const atHand = refs.filter((_, i) => blobs[i]);
  const lacking = atHand.length > 0 ? await askFolder((folder) => folder.lacking(atHand)) : [];
  return atHand.filter(({ sha256 }) => lacking.includes(sha256));
}

/** Call it only when the user has asked for these very files to be sent. */
export async function sendFiles(refs: FileRef[]): Promise<void> {
  for (const { name, sha256 } of refs) {
    const blob = await blobOf(sha256);
    if (!blob) throw new Error(`${name} is no longer in this browser. Drop it in again.`);
    const bytes = new Uint8Array(await blob.arrayBuffer());
    await askFolder((folder) => folder.receive(name, bytes));
  }
  retry();
}
