import { Copy, History, Plus, Trash2 } from "lucide-react";
import { useState } from "react";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { catalogue } from "../catalogue.ts";
import { randomId } from "../engine/client.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { edit } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { closeDialog } from "../state/ui.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { FileButton } from "../ui/FileButton.tsx";
import { formatTime } from "../ui/format.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { keepVersion, saveNow } from "./autosave.ts";
import { db, type StoredDocument } from "./database.ts";
import { destroy, listDocuments, saveDraft, setDeleted } from "./documents.ts";
import { receiveFiles } from "./dropping.ts";
import { openEmpty, openStored } from "./opening.ts";

async function duplicate({ title, text, bundle, thumbnail }: StoredDocument): Promise<void> {
  const id = randomId();
  const copy = { ...parseGraph(text, catalogue), title: `${title} (copy)` };
  await saveDraft({ id, writer: id, revision: 0, title: copy.title, text: printGraph(copy), bundle });
  await db.documents.update(id, { thumbnail });
}

/** Going back is an edit like any other, and what it replaces is kept as a version too. */
function Versions({ document }: { document: StoredDocument }) {
  const versions = useAnswer(document.id, () =>
    db.versions.where({ document: document.id }).reverse().toArray(),
  );
  const restore = (text: string) => {
    openStored(document);
    keepVersion();
    edit(() => parseGraph(text, catalogue));
    closeDialog();
  };
  return (
    <ul className="versions" aria-label={`Earlier versions of ${document.title}`}>
      {versions?.length === 0 && <li className="quiet">No earlier versions yet.</li>}
      {versions?.map(({ number, time, text }) => (
        <li key={number}>
          {formatTime(time)}
          <button onClick={() => attempt(() => restore(text))}>Go back to this</button>
        </li>
      ))}
    </ul>
  );
}

export function LibraryDialog() {
  const [search, setSearch] = useState("");
  const [changes, setChanges] = useState(0);
  const [showing, setShowing] = useState<string>();
  const documents = useAnswer(changes, () =>
    saveNow()
      .then(listDocuments)
      .catch(() => null),
  );
  const change = (work: () => Promise<unknown>) => () =>
    attempt(work).then(() => setChanges((count) => count + 1));
  const words = search.toLowerCase().split(/\s+/);
  const found = documents?.filter(({ title, text }) =>
    words.every((word) => `${title} ${text}`.toLowerCase().includes(word)),
  );
  return (
    <Dialog title="Library" size="wide">
      <div className="row">
        <input
          className="grow"
          type="search"
          data-autofocus
          aria-label="Search the library"
          placeholder="Search titles, notes and file names"
          value={search}
          onChange={(event) => setSearch(event.target.value)}
        />
        <FileButton
          onFiles={(files) => {
            closeDialog();
            return receiveFiles(files);
          }}
        >
          Open a file…
        </FileButton>
        <button
          onClick={() => {
            openEmpty();
            closeDialog();
          }}
        >
          <Plus /> New graph
        </button>
      </div>
      {documents === null && (
        <p className="empty">
          The browser does not let kwire use IndexedDB, so there is no library. Download graphs to keep them.
        </p>
      )}
      {found?.length === 0 && (
        <p className="empty">
          {search ? "Nothing matches." : "Graphs that you edit are kept here, in this browser."}
        </p>
      )}
      <ul className="documents">
        {found?.map((document) => (
          <li key={document.id} className={document.deleted ? "deleted" : undefined}>
            <div className="row">
              <button
                className="document grow"
                disabled={Boolean(document.deleted)}
                onClick={() =>
                  attempt(() => {
                    openStored(document);
                    closeDialog();
                  })
                }
              >
                {document.thumbnail ? <img src={document.thumbnail} alt="" /> : <span className="blank" />}
                <strong>{document.title}</strong>
                <small>
                  {document.deleted ? "Deleted. It stays here for 30 days." : formatTime(document.updated)}
                </small>
              </button>
              {document.deleted ? (
                <>
                  <button onClick={change(() => setDeleted(document.id, false))}>Undo</button>
                  <button onClick={change(() => destroy([document.id]))}>Delete for good</button>
                </>
              ) : (
                <>
                  <IconButton
                    icon={History}
                    label="Earlier versions"
                    pressed={showing === document.id}
                    onClick={() => setShowing(showing === document.id ? undefined : document.id)}
                  />
                  <IconButton icon={Copy} label="Duplicate" onClick={change(() => duplicate(document))} />
                  <IconButton
                    icon={Trash2}
                    label="Delete"
                    onClick={change(() => setDeleted(document.id, true))}
                  />
                </>
              )}
            </div>
            {showing === document.id && <Versions document={document} />}
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
