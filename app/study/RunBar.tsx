import { Play, Square } from "lucide-react";
import type { Graph } from "../../runtime/graph/document.ts";
import type { StoredScan } from "../library/database.ts";
import { useEditor } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { Select } from "../ui/Select.tsx";
import { meaningOf, run, scanInput, stop } from "./running.ts";
import { useStudy } from "./state.ts";

/** The graph that a study is run with. Nothing if the steps are chosen for each scan. */
export function useStudyGraph(): Graph | undefined {
  const graph = useEditor((editor) => editor.graph);
  const auto = useStudy((state) => state.auto);
  return auto || !scanInput(graph) ? undefined : graph;
}

function Progress({ graph }: { graph?: Graph }) {
  const { study, scans, activity, current, step } = useStudy();
  const inRun = scans.filter(({ name }) => study?.run?.names.includes(name));
  const count = (state?: string) => inRun.filter(({ outcome }) => outcome?.state === state).length;
  const reading = activity === "reading";
  const total = reading ? scans.length : inRun.length;
  const done = reading ? scans.filter(({ described }) => described).length : total - count(undefined);
  const tally = Object.entries({ done: count("done"), failed: count("failed"), left: count(undefined) })
    .flatMap(([state, number]) => (number > 0 ? `${number} ${state}` : []))
    .join(", ");
  return (
    <>
      {activity && <progress aria-label="Scans finished" value={done} max={total} />}
      <output className="grow" aria-label="Progress of the study">
        {reading ? `Reading headers: ${done} of ${total}` : tally}
        {current && <span className="quiet">{` · ${current}: ${step}`}</span>}
        {study?.run && study.run.meaning !== meaningOf(graph) && (
          <span className="warning"> · These results are from other steps than those chosen here.</span>
        )}
      </output>
    </>
  );
}

export function RunBar({ matches }: { matches: StoredScan[] }) {
  const open = useEditor((editor) => editor.graph);
  const graph = useStudyGraph();
  const activity = useStudy((state) => state.activity);
  const hasFiles = useStudy(({ files }) => Boolean(files));
  const names = matches.map(({ name }) => name);
  return (
    <div className="row run-bar">
      <Select
        aria-label="Steps"
        value={graph ? "graph" : "auto"}
        options={scanInput(open) ? ["graph", "auto"] : ["auto"]}
        label={(option) =>
          option === "auto" ? "Steps chosen for each scan" : `The graph: ${open.title || "Untitled"}`
        }
        disabled={activity === "running"}
        onChange={(option) => useStudy.setState({ auto: option === "auto" })}
      />
      {activity === "running" ? (
        <button onClick={stop}>
          <Square /> Stop
        </button>
      ) : (
        <button
          className="primary"
          disabled={Boolean(activity) || !hasFiles || names.length === 0}
          onClick={() => attempt(() => run(names, graph))}
        >
          <Play /> Run on {names.length} {names.length === 1 ? "scan" : "scans"}
        </button>
      )}
      <Progress graph={graph} />
    </div>
  );
}
