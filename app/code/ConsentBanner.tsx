import { useState } from "react";
import { useShallow } from "zustand/react/shallow";
import { cellsIn, sourceOf } from "../../runtime/cells/in-graph.ts";
import { useEditor } from "../state/editor.ts";
import { runSources } from "./running.ts";
import { Source } from "./Source.tsx";
import { useStandings } from "./standings.ts";

/** Shows the code that came from elsewhere. Its button runs only the texts that are on show. */
export function ConsentBanner() {
  const standings = useStandings();
  const cells = useEditor(useShallow(({ graph }) => cellsIn(graph)));
  const opened = useEditor((editor) => editor.opened);
  const [foldedIn, setFoldedIn] = useState<number>();
  const waiting = cells.filter((cell) => standings.get(sourceOf(cell))?.stage === "foreign");
  if (waiting.length === 0) return null;
  const sources = [...new Set(waiting.map(sourceOf))];
  const idsOf = (source: string) =>
    waiting.flatMap((cell) => (sourceOf(cell) === source ? cell.id : [])).join(", ");
  const folded = foldedIn === opened;
  return (
    <section className="consent unprinted" aria-label="Code to allow">
      <div className="banner">
        <span className="grow">
          <strong>This graph holds code that you have not run before.</strong> It would run confined, with no
          network and no files, but it can give any result. The rest of the graph runs without it.
        </span>
        <button onClick={() => setFoldedIn(folded ? undefined : opened)}>
          {folded ? "Show the code" : "Not now"}
        </button>
        {!folded && (
          <button className="primary" onClick={() => runSources(sources)}>
            {sources.length === 1 ? "Run this code" : `Run these ${sources.length} cells`}
          </button>
        )}
      </div>
      {!folded && (
        <div className="consent-sources" tabIndex={0} role="group" aria-label="The code that waits">
          {sources.map((source, i) => (
            <div key={i} className="code-cell">
              <header>
                <code>{idsOf(source)}</code> <small>{source.trimEnd().split("\n").length} lines</small>
              </header>
              <Source source={source} label={`Waiting code of ${idsOf(source)}`} />
            </div>
          ))}
        </div>
      )}
    </section>
  );
}
