// The rows of a study's table: which scans match the query, and what their cells hold.
import { messageOf } from "../../runtime/node.ts";
import { filledColumns, scanQuery } from "../../workers/study/query.ts";
import type { StoredScan } from "../library/database.ts";
import { download, fileStem } from "../library/downloads.ts";
import { askWorker } from "./worker.ts";

export interface Selection {
  matches: StoredScan[];
  /** The names of the scans that the query cannot judge, by the reason. */
  undecided: Map<string, string[]>;
  /** What is wrong with the query. Nothing matches then. */
  problem?: string;
}

export function selectScans(scans: StoredScan[], query: string): Selection {
  const selection: Selection = { matches: [], undecided: new Map() };
  try {
    const judge = scanQuery(query);
    for (const scan of scans) {
      const { matches, lacks } = judge(scan.name, scan.header);
      if (matches) selection.matches.push(scan);
      if (!lacks || !scan.described) continue;
      const reason = scan.header ? `no ${lacks.join(", ") || "answer"}` : "no header that can be read";
      selection.undecided.set(reason, [...(selection.undecided.get(reason) ?? []), scan.name]);
    }
    return selection;
  } catch (error) {
    return { matches: [], undecided: new Map(), problem: messageOf(error) };
  }
}

export const columnsOf = (scans: StoredScan[]) => ({
  metrics: [...new Set(scans.flatMap(({ outcome }) => Object.keys(outcome?.metrics ?? {})))],
  header: filledColumns(scans.map(({ header }) => header)),
});

export const noteOf = ({ outcome, problem }: StoredScan): string =>
  (outcome ? outcome.message : problem) ?? "";

export async function downloadTable(title: string, scans: StoredScan[]): Promise<void> {
  const { metrics, header } = columnsOf(scans);
  const rows = scans.map((scan) => ({
    scan: scan.name,
    state: scan.outcome?.state,
    seconds: scan.outcome?.ms === undefined ? undefined : scan.outcome.ms / 1000,
    ...scan.outcome?.metrics,
    ...scan.header,
    note: noteOf(scan),
  }));
  const ofRun = scans.some(({ outcome }) => outcome) ? ["state", "seconds", ...metrics] : [];
  const text = await askWorker(({ studies }) => studies.csv(rows, ["scan", ...ofRun, ...header, "note"]));
  download(`${fileStem(title)}.csv`, new Blob([text], { type: "text/csv" }));
}
