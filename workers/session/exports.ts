import type { Table } from "../../mri/data/table.ts";
import { joinBytes } from "../../mri/formats/source.ts";
import { type Writable, writeValue, type WrittenFile } from "../../mri/formats/write.ts";
import type { Graph, Ref } from "../../runtime/graph/document.ts";
import { packGraph } from "../../runtime/share/link.ts";
import { GRAPH_KEYWORD } from "../../runtime/share/picture.ts";
import type { NamedBlob } from "../blob-file.ts";
import { type BundleContents, bundleOf, type BundleSource } from "./bundling.ts";

const asBlob = ({ name, parts }: WrittenFile): NamedBlob => ({ name, blob: new Blob(parts as BlobPart[]) });

async function zip(files: WrittenFile[], name: string): Promise<WrittenFile> {
  const { zipSync } = await import("fflate");
  // Bruker's image file is recognised only under the bare name 2dseq.
  const members = files.map((file) => [file.name.replace(/.*2dseq$/, "2dseq"), joinBytes(file.parts)]);
  return { name: `${name}.zip`, parts: [zipSync(Object.fromEntries(members), { level: 0 })] };
}

/** Writes the files that the page offers as downloads. */
export class Exports {
  private graph?: Graph;

  constructor(private readonly source: BundleSource) {}

  /** Sets the graph that exported pictures carry. Moving a node or editing text sends no update, so the page calls this. */
  setDocument(graph: Graph): void {
    this.graph = graph;
  }

  /** Writes an output, or a table that the page has made, in the format that the name's extension says. */
  async value(what: Ref | Table, name: string): Promise<NamedBlob[]> {
    const value = typeof what === "string" ? ((await this.source.engine.value(what)) as Writable) : what;
    const files = await writeValue(value, name, { text: this.pngText() });
    if (files.length === 1 || name.endsWith(".cfl")) return files.map(asBlob);
    // A DICOM series would be too many downloads, and a browser might rename Bruker's two files.
    return [asBlob(await zip(files, name))];
  }

  /** A zip of the Bruker study that an image was made from, with the image as a new processing number. */
  async study(ref: Ref): Promise<NamedBlob> {
    if (!this.graph) throw new Error("There is no graph to export from.");
    return (await import("../study-archive.ts")).studyArchive(this.graph, ref, this.source);
  }

  async picture({ width, height, data }: ImageData): Promise<Blob> {
    const { writeColourPng } = await import("../../mri/formats/images/png.ts");
    const png = writeColourPng(width, height, data, this.pngText());
    return new Blob([png as BlobPart], { type: "image/png" });
  }

  async bundle(graph: Graph, contents: BundleContents): Promise<Blob> {
    const bytes = await bundleOf(graph, contents, this.source);
    return new Blob([bytes as BlobPart]);
  }

  private pngText(): Record<string, string> | undefined {
    return this.graph && { [GRAPH_KEYWORD]: packGraph(this.graph) };
  }
}
