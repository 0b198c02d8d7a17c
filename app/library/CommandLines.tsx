import { cellsIn } from "../../runtime/cells/in-graph.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { defaultSaves, scanNode } from "../../runtime/graph/ends.ts";
import { filesOf } from "../../runtime/graph/files.ts";
import { commandLine } from "../../runtime/shell.ts";
import { catalogue } from "../catalogue.ts";
import { CopyField } from "../ui/CopyField.tsx";
import { documentName } from "./downloads.ts";

const flagged = (flag: string, values: string[]) => values.flatMap((value) => [flag, value]);

/** A graph finds the files that it names beside itself, so one run needs no --input for them. */
export function CommandLines({ graph }: { graph: Graph }) {
  const file = documentName(graph);
  const loader = scanNode(graph, catalogue);
  const saves = flagged("--save", defaultSaves(graph, catalogue));
  const [scan] = loader ? filesOf({ nodes: [loader] }, catalogue) : [];
  const code = cellsIn(graph).length > 0 ? ["--allow-code"] : [];
  const inputs = flagged("--input", loader && !scan ? [`${loader.id}=SCAN`] : []);
  const extension = /^[^/]*(\.\w+)$/.exec(scan?.name ?? "")?.[1] ?? "";
  const batch = ["kwire", "batch", file, loader ? `scans/*${extension}` : "jobs.csv", ...saves, ...code];
  return (
    <>
      <p className="quiet">
        With the downloaded graph{scan ? " and its input files" : ""} in one folder. A batch takes{" "}
        {loader ? "a glob of scans, or " : ""}a CSV file with a row for each job.
      </p>
      <CopyField label="Run" value={commandLine(["kwire", "run", file, ...inputs, ...saves, ...code])} />
      <CopyField label="Batch" value={commandLine(batch)} />
      <CopyField label="Batch on Slurm" value={commandLine([...batch, "--slurm", "--", "--mem=8G"])} />
    </>
  );
}
