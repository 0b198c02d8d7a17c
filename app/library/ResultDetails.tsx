import { type Graph, nodeOf } from "../../runtime/graph/document.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import { fragmentOf } from "../../runtime/share/link.ts";
import type { EarlierResult } from "../../workers/earlier/earlier-results.ts";
import { withPositions } from "../canvas/layout.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { select } from "../state/editor.ts";
import { attempt, notify } from "../state/notices.ts";
import { closeDialog, useUi } from "../state/ui.ts";
import { formatParams } from "../ui/format.ts";
import { PlaneCanvas } from "../viewer/PlaneCanvas.tsx";
import { openGraph, type Origin } from "./autosave.ts";

const SHOWN_FILES = 5;
const SHOWN_CHARACTERS = 300;

/** The graph opens as a link does, and joins the library at its first edit. One too large for a link joins it at once. */
function originOf(graph: Graph): Origin {
  try {
    return { address: location.pathname + fragmentOf(graph) };
  } catch {
    return { keep: true };
  }
}

async function reopen(key: string): Promise<void> {
  const { graph, output, rebuilt, cached } = await ask((session) => session.earlier.reopen(key));
  const placed = await withPositions(graph);
  closeDialog();
  useUi.setState({ view: "graph" });
  openGraph(placed, originOf(placed));
  select([nodeOf(output)]);
  if (rebuilt)
    notify({ level: "info", text: "This graph was put together from the steps that made the result." });
  if (!cached)
    notify({ level: "warning", text: "This version of kwire may have to compute the result again." });
}

/** The source of a cell would fill the panel. */
const shortened = (text: string) =>
  text.length > SHOWN_CHARACTERS ? `${text.slice(0, SHOWN_CHARACTERS)}…` : text;

/** A picture of a stored result, and the files and the steps that made it. */
export function ResultDetails({ result: { key, label, summary } }: { result: EarlierResult }) {
  const making = useAnswer(key, () => ask((session) => session.earlier.describe(key)));
  const picture = useAnswer(key, () => ask((session) => session.earlier.picture(key)));
  const files = making?.files ?? [];
  return (
    <section className="made" aria-label="What made the result">
      <div className="row">
        <div className={`thumbnail${picture ? "" : " blank"}`}>
          {picture && <PlaneCanvas plane={picture} label={`Picture of ${label}`} />}
        </div>
        <div className="grow">
          <h3>{label}</h3>
          <p className="quiet">{summary}</p>
          <button className="primary" onClick={() => attempt(() => reopen(key))}>
            Open its graph
          </button>
        </div>
      </div>
      <ol className="lineage" tabIndex={0} aria-label="Files and steps">
        {files.slice(0, SHOWN_FILES).map(({ name, size, sha256 }) => (
          <li key={sha256}>
            <strong>{name}</strong> <span className="quiet">{formatBytes(size)}</span>{" "}
            <code title={sha256}>{sha256.slice(0, 8)}</code>
          </li>
        ))}
        {files.length > SHOWN_FILES && <li>and {files.length - SHOWN_FILES} more files</li>}
        {making?.steps.map((step) => (
          <li key={step.key}>
            <strong>{step.node}</strong> <span className="quiet">{step.type}</span>
            <div>{shortened(formatParams(step.params))}</div>
          </li>
        ))}
        {making?.complete === false && <li className="quiet">Further steps have left the cache.</li>}
      </ol>
    </section>
  );
}
