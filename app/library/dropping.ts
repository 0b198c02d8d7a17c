// Works out what dropped files are, and where they should go.
import { isCellFile } from "../../runtime/cells/cell-file.ts";
import { editorHints } from "../../runtime/graph/describe.ts";
import { allNodes, findNode, type Graph, type GraphNode } from "../../runtime/graph/document.ts";
import { addNodes, createNode, setParam } from "../../runtime/graph/edit.ts";
import { fileParamOf, filesOf } from "../../runtime/graph/files.ts";
import type { FileRef } from "../../runtime/params.ts";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { flowPoint } from "../canvas/viewport.ts";
import { catalogue } from "../catalogue.ts";
import { importCell } from "../code/cell-files.ts";
import { ask, retry } from "../engine/sync.ts";
import { currentGraph, edit } from "../state/editor.ts";
import { notify } from "../state/notices.ts";
import { useUi } from "../state/ui.ts";
import { openGraphForScan } from "./auto-graph.ts";
import { identifyAndKeep, noteHandles } from "./identifying.ts";
import { openFile } from "./opening.ts";

export async function giveFiles(id: string, param: string, files: NamedBlob[]): Promise<void> {
  const refs = await identifyAndKeep(files);
  edit((graph) => setParam(graph, id, param, refs));
  retry();
}

const LOOSE_PARTS = /^(acqp|method|reco|visu_pars|fid|traj|2dseq|rawdata\.job\d)$|\.(dcm|ima)$/i;

/** A folder is one set, and so are a .cfl and its .hdr, the files of a Bruker experiment, and DICOM files. */
function intoSets(files: NamedBlob[]): NamedBlob[][] {
  const sets = new Map<string, NamedBlob[]>();
  for (const file of files) {
    const key = file.name.includes("/")
      ? file.name.split("/")[0]
      : LOOSE_PARTS.test(file.name)
        ? "/"
        : file.name.replace(/\.(cfl|hdr)$/i, ".cfl");
    sets.set(key, [...(sets.get(key) ?? []), file]);
  }
  return [...sets.values()];
}

/**
 * For each kind of dropped file, the `reads` of the nodes that may take it, in order of preference. Complex images
 * and maps look like k-space, so what seems a scan goes to whichever load node is still empty.
 */
const READERS = { scan: ["scan", "image", "maps"], trajectory: ["trajectory"], image: ["image", "maps"] };
type Kind = keyof typeof READERS;

/** The nodes that read one of these kinds of content and have no file yet, in the order of the kinds. */
function emptyReaders(nodes: GraphNode[], kinds: string[]): GraphNode[] {
  const empty = nodes.filter((node) => filesOf({ nodes: [node] }, catalogue).length === 0);
  return kinds.flatMap((kind) => empty.filter((node) => editorHints(node, catalogue).reads === kind));
}

function withImage(graph: Graph, refs: FileRef[], [x, y]: [number, number]): Graph {
  const load = { ...createNode(graph, "load-image", catalogue, [x, y]), params: { file: refs } };
  return addNodes(graph, [
    load,
    { ...createNode(graph, "display", catalogue, [x + 190, y]), inputs: { value: `${load.id}.image` } },
  ]);
}

const mayBeStudy = (set: NamedBlob[]) =>
  /\.(zip|PvDatasets)$/i.test(set[0].name) || (set.length > 1 && set[0].name.includes("/"));

/** If a folder or an archive among the files holds several scans, this opens all the scans as a study. It returns the rest. */
async function withoutStudy(files: NamedBlob[]): Promise<NamedBlob[]> {
  const inDialog = useUi.getState().dialog?.name === "study";
  if (!inDialog && !intoSets(files).some(mayBeStudy)) return files;
  const { findIn, openStudy } = await import("../study/opening.ts");
  const found = await findIn(files);
  const rootOf = ({ name }: { name: string }) => name.split("/")[0];
  const roots = new Set(found.scans.map(rootOf));
  if (!inDialog && roots.size === found.scans.length) return files;
  await openStudy(files, found);
  return files.filter(
    ({ name }) => !name.includes("/") && (isCellFile(name) || /\.kwire(\.json)?$/i.test(name)),
  );
}

export async function receiveFiles(
  dropped: NamedBlob[],
  onto?: string,
  at?: { x: number; y: number },
): Promise<void> {
  // A node that is given a whole study chooses among its scans with its own parameter.
  const node = onto === undefined ? undefined : findNode(currentGraph(), onto);
  const given = node && fileParamOf(node, catalogue) ? dropped : await withoutStudy(dropped);
  const cells = given.filter(({ name }) => isCellFile(name) && !name.includes("/"));
  const files = given.filter((file) => !cells.includes(file));
  const sets = await Promise.all(
    intoSets(files).map(async (set) => ({ set, kind: await ask((session) => session.files.classify(set)) })),
  );
  const document = sets.find(({ kind }) => kind === "graph");
  const target = document ? undefined : node;
  const param = target && fileParamOf(target, catalogue);
  if (param && sets.length === 1) return giveFiles(target.id, param, files);
  if (document) await openFile(document.set[0]);
  for (const file of cells) await importCell(file, cells.length === 1 ? target : undefined, at);

  const named = new Set(filesOf(currentGraph(), catalogue).map(({ sha256 }) => sha256));
  const fresh: { kind: Kind; refs: FileRef[] }[] = [];
  for (const { set, kind } of sets) {
    if (kind === "graph") continue;
    const refs = await identifyAndKeep(set);
    if (refs.some(({ sha256 }) => named.has(sha256)))
      notify({ level: "info", text: `Recognised ${set[0].name} as a file of this graph.` });
    else fresh.push({ kind, refs });
  }
  retry();

  const scan = fresh.find(({ kind }) => kind === "scan");
  const anew = scan && emptyReaders(allNodes(currentGraph().nodes), READERS.scan).length === 0;
  if (anew) openGraphForScan(scan.refs[0].name.split("/")[0].replace(/\.\w+$/, ""));
  for (const { kind, refs } of fresh) {
    const kinds = /map|sens|coil/i.test(refs[0].name) ? ["maps", ...READERS[kind]] : READERS[kind];
    const [reader] = emptyReaders(currentGraph().nodes, kinds);
    const fileParam = reader && fileParamOf(reader, catalogue);
    if (fileParam) edit((graph) => setParam(graph, reader.id, fileParam, refs), "drop");
    else if (kind === "image") edit((graph) => withImage(graph, refs, flowPoint(at)));
    else
      notify({
        level: "warning",
        text: `No node is waiting for ${refs[0].name}. Drop it on the node that should read it.`,
      });
  }
}

async function filesIn(entry: FileSystemEntry): Promise<NamedBlob[]> {
  if (entry.name.startsWith(".")) return [];
  if (entry.isFile)
    return [
      {
        name: entry.fullPath.slice(1),
        blob: await new Promise<File>((resolve, reject) =>
          (entry as FileSystemFileEntry).file(resolve, reject),
        ),
      },
    ];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const found = [] as NamedBlob[];
  for (
    let batch;
    (batch = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject)))
      .length > 0;
  ) {
    for (const child of batch) found.push(...(await filesIn(child)));
  }
  return found;
}

export const namedBlobs = (files: Iterable<File>): NamedBlob[] =>
  [...files].map((blob) => ({ name: blob.webkitRelativePath || blob.name, blob }));

/** Folders too. Call it during the event: the items are gone afterwards. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<NamedBlob[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (entries.some(({ isDirectory }) => isDirectory)) return (await Promise.all(entries.map(filesIn))).flat();
  const list = [...files];
  noteHandles(items, list);
  return namedBlobs(list);
}
