import { contentOf, peekHeader } from "../../mri/formats/read.ts";
import { identify } from "../../runtime/hash.ts";
import type { FileRef } from "../../runtime/params.ts";
import { inputFile, type NamedBlob } from "../blob-file.ts";
import { holdsGraph, openDocument } from "../documents.ts";
import { headerLine } from "../scan-details.ts";

/** Reads the files that the user drops on the page, before any node has them. */
export class DroppedFiles {
  /** Says what a set of files holds. */
  async classify(blobs: NamedBlob[]): Promise<"graph" | "scan" | "trajectory" | "image"> {
    const files = blobs.map(inputFile);
    if (files.length === 1 && holdsGraph(files[0])) return "graph";
    return contentOf(files);
  }

  /** Hashes the files, which gives the references that a graph names them by. */
  identify(blobs: NamedBlob[]): Promise<FileRef[]> {
    return Promise.all(blobs.map(inputFile).map((file) => identify(file, file.read)));
  }

  /** Describes a scan in one line from its header alone, to be shown while a large file is checked. */
  async peek(blob: NamedBlob): Promise<string | undefined> {
    const header = await peekHeader(inputFile(blob)).catch(() => undefined);
    return header && headerLine(header);
  }

  /** A bundle's results are not sent to the page. The page hands the bundle to `Session.begin` to use them. */
  async openDocument(blob: NamedBlob) {
    const { graph, files, results } = await openDocument(inputFile(blob));
    return {
      graph,
      files: files.map(({ ref, bytes }) => ({ ref, blob: new Blob([bytes as BlobPart]) })),
      hasResults: results.length > 0,
    };
  }
}
