import type { Graph, Ref } from "../../runtime/graph/document.ts";
import { printGraph } from "../../runtime/graph/file.ts";
import type { Table } from "../../workers/views/types.ts";
import { askToExport } from "../engine/sync.ts";
import { currentGraph } from "../state/editor.ts";

const URL_LIFE_MS = 60_000;

export function download(name: string, blob: Blob): void {
  const href = URL.createObjectURL(blob);
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), URL_LIFE_MS);
}

export const fileStem = (title: string | undefined): string =>
  (title ?? "")
    .toLowerCase()
    .match(/[\p{L}\p{N}]+/gu)
    ?.join("-")
    .slice(0, 80) || "graph";

/** A submission carries its student's name, so that a class's files can share a folder. */
export const documentStem = ({ title, work }: Graph): string =>
  fileStem(`${work?.student?.slice(0, 40) ?? ""} ${title ?? ""}`);

export const documentName = (graph: Graph): string => `${documentStem(graph)}.kwire.json`;

export const downloadGraph = (): void => downloadDocument(currentGraph());

export function downloadDocument(graph: Graph): void {
  download(documentName(graph), new Blob([printGraph(graph)], { type: "application/json" }));
}

/** In the format of the name's extension. */
export async function downloadValue(what: Ref | Table, name: string): Promise<void> {
  for (const file of (await askToExport((session) => session.exports.value(what, name))) ?? [])
    download(file.name, file.blob);
}

/** A copy of the Bruker study that an image was made from, with the image as a new processing number. */
export async function downloadStudy(ref: Ref): Promise<void> {
  const file = await askToExport((session) => session.exports.study(ref));
  if (file) download(file.name, file.blob);
}
