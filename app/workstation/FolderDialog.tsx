import { File, Folder } from "lucide-react";
import { Fragment, useEffect, useRef, useState } from "react";
import { messageOf } from "../../runtime/node.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FolderEntry } from "../../workers/workstation/root-folder.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { closeDialog } from "../state/ui.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { formatTime } from "../ui/format.ts";
import { askFolder, prepareChoice, useBrowsing } from "./files.ts";
import { useLink } from "./link.ts";

const SHOWN_ROWS = 500;

const isFolder = ({ size }: FolderEntry) => size === undefined;

/** Folders come first, and experiment 2 before experiment 10. */
const inOrder = (a: FolderEntry, b: FolderEntry) =>
  Number(isFolder(b)) - Number(isFolder(a)) || a.name.localeCompare(b.name, undefined, { numeric: true });

async function listingOf(path: string): Promise<{ path: string; entries: FolderEntry[]; problem?: string }> {
  try {
    return { path, entries: (await askFolder((folder) => folder.list(path))).sort(inOrder) };
  } catch (error) {
    return { path, entries: [], problem: messageOf(error) };
  }
}

/** Lets the user choose a file, or the folder of one scan, under the workstation's root. */
export function FolderDialog() {
  const { folder, target } = useBrowsing();
  const { state, greeting } = useLink();
  const [filter, setFilter] = useState("");
  const [choice, setChoice] = useState<{ reading?: string; problem?: string }>({});
  const isOpen = useRef(true);
  useEffect(() => {
    isOpen.current = true;
    return () => void (isOpen.current = false);
  }, []);
  const answer = useAnswer(folder, () => listingOf(folder));
  const listing = answer?.path === folder ? answer : undefined;
  const found =
    listing?.entries.filter(({ name }) => name.toLowerCase().includes(filter.toLowerCase())) ?? [];
  const names = folder.split("/").filter(Boolean);
  const problem = choice.problem ?? listing?.problem;
  const busy = choice.reading !== undefined;

  function goTo(path: string): void {
    useBrowsing.setState({ folder: path });
    setFilter("");
    setChoice({});
  }

  async function choose(path: string): Promise<void> {
    setChoice({ reading: path });
    try {
      const apply = await prepareChoice(path, target);
      if (!isOpen.current) return;
      closeDialog();
      apply();
    } catch (error) {
      setChoice({ problem: messageOf(error) });
    }
  }

  return (
    <Dialog title={target ? `Choose a file for ${target.node}` : "Open a scan on the workstation"}>
      <div className="row">
        <nav className="grow crumbs" aria-label="Folder">
          {[greeting?.root ?? "Workstation", ...names].map((name, depth) => (
            <Fragment key={depth}>
              {depth > 0 && "/"}
              <button className="bare" disabled={busy} onClick={() => goTo(names.slice(0, depth).join("/"))}>
                {name}
              </button>
            </Fragment>
          ))}
        </nav>
        <input
          type="search"
          aria-label="Filter by name"
          placeholder="Filter by name"
          data-autofocus
          value={filter}
          onChange={(event) => setFilter(event.target.value)}
        />
      </div>
      <div className="scroll listing" role="group" aria-label="Files on the workstation">
        <table>
          <thead>
            <tr>
              <th>Name</th>
              <th>Size</th>
              <th>Changed</th>
            </tr>
          </thead>
          <tbody>
            {found.slice(0, SHOWN_ROWS).map((entry) => (
              <tr key={entry.name}>
                <td className="wrap">
                  <button
                    className="bare"
                    disabled={busy}
                    onClick={() => (isFolder(entry) ? goTo : choose)([...names, entry.name].join("/"))}
                  >
                    {isFolder(entry) ? <Folder /> : <File />} {entry.name}
                  </button>
                </td>
                <td>{entry.size !== undefined && formatBytes(entry.size)}</td>
                <td>{formatTime(entry.modified)}</td>
              </tr>
            ))}
          </tbody>
        </table>
        {found.length === 0 && (
          <p className="empty">{listing ? "There is no file to show here." : "Loading…"}</p>
        )}
      </div>
      {problem && (
        <p className="message failed" role="alert">
          {problem}
        </p>
      )}
      {state !== "connected" && (
        <p className="message warning">This waits until the workstation is connected.</p>
      )}
      <div className="row">
        <span className="grow quiet" role="status">
          {found.length > SHOWN_ROWS && `The first ${SHOWN_ROWS} of ${found.length} are listed. `}
          {busy
            ? `Reading ${choice.reading || "the folder"}…`
            : "Click a file, or go into the folder of one scan."}
        </span>
        <button disabled={busy || !listing?.entries.length} onClick={() => choose(folder)}>
          Choose this folder
        </button>
      </div>
    </Dialog>
  );
}
