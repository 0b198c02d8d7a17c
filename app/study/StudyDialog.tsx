import { useEffect, useState } from "react";
import { formatBytes } from "../../runtime/numbers.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import type { StoredScan, StoredStudy } from "../library/database.ts";
import { download, fileStem } from "../library/downloads.ts";
import { attempt } from "../state/notices.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { FileButton } from "../ui/FileButton.tsx";
import { formatTime } from "../ui/format.ts";
import { Segmented } from "../ui/Segmented.tsx";
import { Select } from "../ui/Select.tsx";
import { COPIED_BYTES, forgetStudy, openScan, openStudy, reopenStudy, storedStudies } from "./opening.ts";
import { contactSheet, type Tile, tilesOf } from "./pictures.ts";
import { RunBar, useStudyGraph } from "./RunBar.tsx";
import { ScanTable } from "./ScanTable.tsx";
import { changeStudy, useStudy } from "./state.ts";
import { downloadTable, selectScans } from "./table.ts";

const COPIES = {
  copying: "Copying the files into this browser…",
  kept: "This browser keeps a copy of the files.",
  none: `After a reload, drop the files in again. This browser keeps a copy only up to ${formatBytes(COPIED_BYTES)}.`,
};

/** A line that opens to show a list of names. */
function Names({ summary, names, className }: { summary: string; names: string[]; className: string }) {
  return (
    <details className={className}>
      <summary>{summary}</summary>
      <p>{names.join(", ")}</p>
    </details>
  );
}

function Sheet({ tiles, onOpen }: { tiles: Tile[]; onOpen(scan: StoredScan): void }) {
  return (
    <ul className="gallery">
      {tiles.map(({ scan, title, caption, picture }) => (
        <li key={scan.name}>
          <button title="Open this scan in the graph" onClick={() => onOpen(scan)}>
            {picture ? <img src={picture.url} alt="" /> : <span className="blank" />}
            <strong>{title}</strong>
            <small className={caption === "failed" ? "error" : undefined}>{caption}</small>
          </button>
        </li>
      ))}
    </ul>
  );
}

function Scans({ study }: { study: StoredStudy }) {
  const scans = useStudy((state) => state.scans);
  const copy = useStudy((state) => state.copy);
  const graph = useStudyGraph();
  const [view, setView] = useState<"table" | "sheet">("table");
  const { matches, undecided, problem } = selectScans(scans, study.query);
  const tiles = tilesOf(matches, Boolean(study.run));
  const open = (scan: StoredScan) => void attempt(() => openScan(scan, !graph));
  const saveSheet = async () => download(`${fileStem(study.title)}.png`, await contactSheet(tiles));
  return (
    <>
      {!copy && (
        <p className="message warning">
          The files of {study.title} are not at hand. Drop its folder or archive in again to go on. What is
          done is kept.
        </p>
      )}
      <div className="row wrap">
        <input
          className="grow"
          type="text"
          aria-label="Query"
          aria-invalid={Boolean(problem)}
          placeholder={'All scans. Type a query, such as TR < 10 and coils >= 8, or protocol contains "RARE"'}
          spellCheck={false}
          data-autofocus
          value={study.query}
          onChange={({ target }) => changeStudy({ query: target.value })}
        />
        <output aria-label="Matches">
          {matches.length} of {scans.length} match
        </output>
        <Segmented<"table" | "sheet">
          label="Show"
          value={view}
          options={{ table: "Table", sheet: "Contact sheet" }}
          onChange={setView}
        />
        <button
          disabled={matches.length === 0}
          onClick={() => attempt(() => downloadTable(study.title, matches))}
        >
          Save table
        </button>
        <button disabled={matches.length === 0} onClick={() => attempt(saveSheet)}>
          Save sheet
        </button>
        {problem && <p className="problem">{problem}</p>}
      </div>
      {[...undecided].map(([reason, names]) => (
        <Names
          key={reason}
          className="warning"
          summary={`${names.length} left out for having ${reason}`}
          names={names}
        />
      ))}
      <RunBar matches={matches} />
      <div className="scroll" tabIndex={0} role="group" aria-label="Scans">
        {view === "table" ? (
          <ScanTable all={scans} shown={problem ? scans : matches} onOpen={open} />
        ) : (
          <Sheet tiles={tiles} onOpen={open} />
        )}
      </div>
      <div className="row quiet">
        <span className="grow">
          {study.others.length > 0 && (
            <Names
              className="quiet"
              summary={`Files that belong to no scan: ${study.others.length}`}
              names={study.others}
            />
          )}
        </span>
        {copy && <small data-copy={copy}>{COPIES[copy]}</small>}
      </div>
    </>
  );
}

export default function StudyDialog() {
  const study = useStudy((state) => state.study);
  const stored = useAnswer(study?.id ?? "", storedStudies) ?? [];
  useEffect(() => {
    if (!useStudy.getState().study) void attempt(() => reopenStudy());
  }, []);
  const labelOf = (id: string) => {
    const { title, opened } = stored.find((other) => other.id === id) ?? study!;
    return `${title}, ${formatTime(opened)}`;
  };
  return (
    <Dialog title={study ? `Study: ${study.title}` : "Study"} size="full">
      <div className="study">
        <div className="row">
          <FileButton folder onFiles={openStudy}>
            Folder…
          </FileButton>
          <FileButton onFiles={openStudy}>Archive or files…</FileButton>
          <span className="grow" />
          {study && stored.length > 1 && (
            <Select
              aria-label="Stored studies"
              value={study.id}
              options={stored.map(({ id }) => id)}
              label={labelOf}
              onChange={(id) => attempt(() => reopenStudy(id))}
            />
          )}
          {study && (
            <button
              title="Remove its table and its copy from this browser"
              onClick={() => attempt(forgetStudy)}
            >
              Forget this study
            </button>
          )}
        </div>
        {study ? (
          <Scans study={study} />
        ) : (
          <p className="empty">
            Drop a folder of scans, a Bruker study or a .PvDatasets archive here. You get a table of their
            headers, and can run a graph over those that match a query. The files stay on this machine.
          </p>
        )}
      </div>
    </Dialog>
  );
}
