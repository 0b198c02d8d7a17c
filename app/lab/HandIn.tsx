import { downloadGraph } from "../library/downloads.ts";
import { isComputing, useStatuses } from "../engine/statuses.ts";
import { edit, endGesture, useEditor } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { useDone } from "./verdicts.ts";

export function HandIn() {
  const student = useEditor(({ graph }) => graph.work?.student ?? "");
  const busy = useStatuses((statuses) => [...statuses.values()].some(isComputing));
  const left = useDone().flatMap((done, i) => (done ? [] : i + 1));
  const rename = (name: string) =>
    edit((graph) => ({ ...graph, work: { ...graph.work, student: name } }), "student");
  return (
    <section className="hand-in unprinted" aria-label="Hand in">
      <h2>Hand in</h2>
      <p className="quiet">
        The report is one page with your figures, your answers and the graph. It opens in any browser.
      </p>
      {left.length > 0 && (
        <p>
          Still to do: {left.length > 1 ? "tasks" : "task"} {left.join(", ")}. Settings count as they stand
          when you hand in.
        </p>
      )}
      <div className="row wrap">
        <input
          className="grow"
          type="text"
          aria-label="Your name"
          placeholder="Your name"
          value={student}
          onChange={({ target }) => rename(target.value)}
          onBlur={endGesture}
        />
        <button
          className="primary"
          disabled={busy}
          onClick={() => attempt(async () => (await import("./report.ts")).downloadReport())}
        >
          Download the report
        </button>
        <button onClick={downloadGraph}>Download the graph</button>
      </div>
    </section>
  );
}
