// The file beside each output that says how it was made, and proves that it is still whole.
import { createHash } from "node:crypto";
import { createReadStream } from "node:fs";
import { rm } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { catalogue } from "../../nodes/catalogue.ts";
import { version } from "../../package.json";
import { lineageOf } from "../../runtime/engine/lineage.ts";
import type { Wire } from "../../runtime/engine/step.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { mapFiles } from "../../runtime/graph/files.ts";
import type { FileRef } from "../../runtime/params.ts";
import { mapValues } from "../../runtime/records.ts";
import { type SavedFiles, writeBeside } from "../save.ts";
import { provenancePath, readJson, writeJson } from "./folders.ts";

interface Provenance {
  key: string;
  files: FileRef[];
}

/** Scans are often called after the patient, so an input goes by its content alone. */
const unnamed = ({ size, sha256 }: FileRef): FileRef => ({ name: sha256.slice(0, 12), size, sha256 });

/** What computes, without the title, the notebook and the names of files. */
export const bareGraph = ({ version, nodes }: Graph): Graph => ({
  version,
  nodes: mapFiles(nodes, unnamed, catalogue),
});

async function sha256Of(parts: Iterable<Uint8Array> | AsyncIterable<Uint8Array>): Promise<string> {
  const hash = createHash("sha256");
  for await (const part of parts) hash.update(part);
  return hash.digest("hex");
}

async function provenanceOf(output: string): Promise<Provenance | undefined> {
  const found = await readJson<Provenance>(provenancePath(output));
  const whole = Array.isArray(found?.files) && found.files.every((file) => typeof file?.name === "string");
  return whole && found.files.length > 0 ? found : undefined;
}

/** The provenance goes first and comes back last, so that it never describes other files than those beside it. */
export async function writeOutput(output: string, saved: SavedFiles, { step, port }: Wire, graph: Graph) {
  const earlier = await provenanceOf(output);
  await rm(provenancePath(output), { force: true });
  await writeBeside(output, saved);
  // A DICOM series may have become shorter.
  for (const { name } of earlier?.files ?? [])
    if (!saved.some((file) => file.name === name))
      await rm(join(dirname(output), basename(name)), { force: true });
  const files: FileRef[] = [];
  for (const { name, parts } of saved)
    files.push({
      name,
      size: parts.reduce((sum, part) => sum + part.length, 0),
      sha256: await sha256Of(parts),
    });
  await writeJson(provenancePath(output), {
    kwire: version,
    created: new Date().toISOString(),
    output: `${step.node}.${port}`,
    key: `${step.key}.${port}`,
    files,
    inputs: step.files.map(({ size, sha256 }) => ({ size, sha256 })),
    steps: lineageOf(step).map((ancestor) => ({
      ...ancestor,
      params: mapValues(ancestor.params, (value, name) =>
        catalogue.get(ancestor.type)!.params[name]?.kind === "files"
          ? (value as FileRef[]).map(unnamed)
          : value,
      ),
    })),
    graph,
  });
}

/** Why an output is not the result with this key, if it is not. */
export async function faultOf(output: string, key: string): Promise<string | undefined> {
  const provenance = await provenanceOf(output);
  if (!provenance) return `${basename(output)} or its provenance is missing.`;
  if (provenance.key !== key) return "Its input, its parameters or the graph have changed.";
  for (const { name, sha256 } of provenance.files) {
    const found = await sha256Of(createReadStream(join(dirname(output), basename(name)))).catch(
      () => undefined,
    );
    if (found !== sha256) return `${name} is ${found ? "damaged" : "missing"}.`;
  }
}
