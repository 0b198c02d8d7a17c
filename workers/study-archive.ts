import { Zip, ZipPassThrough } from "fflate";
import { formatSize } from "../mri/data/report.ts";
import type { Graph, Ref } from "../runtime/graph/document.ts";
import type { NamedBlob } from "./blob-file.ts";
import { type GraphSource, nextNumber, studyResult } from "./study-result.ts";

/** kwire opens no larger archive. */
const MAX_BYTES = 2 * 2 ** 30;
const CHUNK_BYTES = 2 ** 24;

/** A zip of the study that an image was made from, with the image as its experiment's next processing number. */
export async function studyArchive(graph: Graph, ref: Ref, source: GraphSource): Promise<NamedBlob> {
  const study = await studyResult(graph, ref, source);
  const files = [...study.files, ...study.processing(nextNumber(study.taken))];
  const bytes = files.reduce((sum, { size }) => sum + size, 0);
  if (bytes > MAX_BYTES)
    throw new Error(
      `The copy of the study would take ${formatSize(bytes)}, and a download may take ${formatSize(MAX_BYTES)}. ` +
        "Give only the experiment's folder, or use kwire run with --save-study.",
    );
  // The copy's folder has a name of its own, so unpacking it beside the original changes nothing there.
  const folder = `${study.name ?? "study"}_kwire`;
  const parts: Blob[] = [];
  const zip = new Zip((error, chunk) => {
    if (error) throw error;
    parts.push(new Blob([chunk as BlobPart]));
  });
  for (const file of files) {
    const member = new ZipPassThrough(`${folder}/${file.name}`);
    zip.add(member);
    for (let at = 0; at < file.size; at += CHUNK_BYTES) member.push(file.read(at, CHUNK_BYTES));
    member.push(new Uint8Array(), true);
  }
  zip.end();
  return { name: `${folder}.zip`, blob: new Blob(parts) };
}
