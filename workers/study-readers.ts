import type { GraphNode } from "../runtime/graph/document.ts";
import { mapFiles } from "../runtime/graph/files.ts";
import type { Descriptions } from "../runtime/node.ts";
import type { FileRef } from "../runtime/params.ts";

/** Those of the nodes whose files are, by their names, a Bruker experiment or an archive. */
export function studyReaders(nodes: GraphNode[], catalogue: Descriptions) {
  return nodes.flatMap((node) => {
    // Files with the same content are all needed here, and filesOf lists only one of them.
    const files: FileRef[] = [];
    const listed = (file: FileRef) => {
      files.push(file);
      return file;
    };
    mapFiles([node], listed, catalogue);
    return files.some(({ name }) => /(^|\/)acqp$|\.(zip|PvDatasets)$/i.test(name)) ? [{ node, files }] : [];
  });
}
