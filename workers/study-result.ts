// Finds the Bruker study that an image was made from, for the command line and the editor to write a copy of.
import { processingFiles } from "../mri/formats/bruker/processing.ts";
import { checksumOf } from "../mri/formats/bruker/parameters.ts";
import {
  experimentsIn,
  experimentWith,
  type StudyCopy,
  studyCopy,
  unpackedStudy,
} from "../mri/formats/bruker/study-copy.ts";
import type { Source } from "../mri/formats/source.ts";
import { catalogue } from "../nodes/catalogue.ts";
import type { Value } from "../nodes/ports.ts";
import type { Engine } from "../runtime/engine/engine.ts";
import { type Graph, type GraphNode, nodeOf, type Ref } from "../runtime/graph/document.ts";
import { upstream } from "../runtime/graph/wiring.ts";
import type { FileRef } from "../runtime/params.ts";
import { studyReaders } from "./study-readers.ts";

export { nextNumber } from "../mri/formats/bruker/study-copy.ts";

/** Where the values and the files of a graph come from. */
export interface GraphSource {
  engine: Pick<Engine, "value">;
  open(file: FileRef): Source | Promise<Source>;
}

export interface StudyResult extends StudyCopy {
  /** The node that read the experiment. */
  reader: GraphNode;
  /** The image's files, by their paths within the study, for the processing number that it gets. */
  processing(number: number): Source[];
}

/** A DICOM UID under the root for random numbers. */
function newUid(): string {
  const bytes = crypto.getRandomValues(new Uint8Array(16));
  return `2.25.${bytes.reduce((sum, byte) => 256n * sum + BigInt(byte), 0n)}`;
}

/** The experiment that each load node has read, among the files that it was given. */
async function experimentsBehind(graph: Graph, ref: Ref, { engine, open }: GraphSource) {
  const found: { node: GraphNode; files: Source[]; acqp: Source }[] = [];
  for (const { node, files: refs } of studyReaders(upstream(graph, nodeOf(ref)), catalogue)) {
    const files = await unpackedStudy(await Promise.all(refs.map(open)));
    const [only, another] = experimentsIn(files);
    if (!only) continue;
    const read = another ? ((await engine.value(node.id)) as Value) : undefined;
    const origin = typeof read === "object" && read.kind === "kspace" ? read.header.paravision : undefined;
    found.push({ node, files, acqp: another ? experimentWith(files, origin?.checksum) : only });
  }
  return found;
}

/**
 * The study of the experiment that an image was made from. If it was made from several, such as a scan and its
 * reference, it belongs to that of the node raw.
 */
export async function studyResult(graph: Graph, ref: Ref, source: GraphSource): Promise<StudyResult> {
  const image = (await source.engine.value(ref)) as Value;
  if (typeof image === "number" || image.kind !== "image")
    throw new Error(`${ref} is not an image, and only an image can be added to a study.`);
  const found = await experimentsBehind(graph, ref, source);
  if (found.length === 0)
    throw new Error(
      `${ref} is not made from a Bruker experiment. Give its load node the folder of an experiment or a study.`,
    );
  const named = found.find(({ node }) => node.id === "raw");
  if (!named && new Set(found.map(({ acqp }) => checksumOf(acqp))).size > 1)
    throw new Error(
      `${ref} is made from the experiments of ${found.map(({ node }) => node.id).join(" and ")}. ` +
        "Give the id raw to the node whose experiment is to receive it.",
    );
  const { node, files, acqp } = named ?? found[0];
  const study = studyCopy(files, acqp);
  const identity = {
    uid: newUid(),
    date: new Date(),
    comment: `kwire: ${ref} of ${graph.title ?? "a graph"}`,
  };
  return {
    ...study,
    reader: node,
    processing: (number) =>
      processingFiles(image, study.files, study.visu, { ...identity, number }).map((file) => ({
        ...file,
        name: `${study.experiment}/pdata/${number}/${file.name}`,
      })),
  };
}
