import { useState } from "react";
import { filesOf, mapFiles } from "../../runtime/graph/files.ts";
import type { FileRef } from "../../runtime/params.ts";
import { fetchFile } from "../../runtime/share/fetch-file.ts";
import { catalogue } from "../catalogue.ts";
import { retry } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { edit, useEditor } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { useStatuses } from "../engine/statuses.ts";
import { blobOf, keepFile } from "./files.ts";

async function fetchAll(files: FileRef[]): Promise<void> {
  for (const wanted of files) {
    const { ref, blob } = await fetchFile(wanted);
    keepFile(ref, blob);
    if (wanted.sha256 !== ref.sha256)
      edit((graph) => ({
        ...graph,
        nodes: mapFiles(
          graph.nodes,
          (file) => (file.url === wanted.url && file.sha256 === wanted.sha256 ? ref : file),
          catalogue,
        ),
      }));
  }
  retry();
}

/** A graph fetches nothing by itself. This says what it would fetch, and from where. */
export function FetchBanner() {
  const named = useEditor(({ graph }) => JSON.stringify(filesOf(graph, catalogue).filter(({ url }) => url)));
  const waiting = useStatuses(
    (statuses) => [...statuses.values()].filter(({ state }) => state === "waiting").length,
  );
  const [busy, setBusy] = useState(false);
  const missing = useAnswer(`${named}${busy}${waiting}`, async () => {
    const files = JSON.parse(named) as FileRef[];
    const blobs = await Promise.all(files.map(({ sha256 }) => blobOf(sha256)));
    return files.filter((_, i) => !blobs[i]);
  });
  if (!missing?.length) return null;
  return (
    <section className="banner" aria-label="Files to fetch">
      <span className="grow">
        This graph would like to fetch{" "}
        {missing.map(({ url }, i) => (
          <code key={i}>{url}</code>
        ))}{" "}
        That site will see your request. Nothing of yours is sent.
      </span>
      <button
        className="primary"
        disabled={busy}
        onClick={async () => {
          setBusy(true);
          await attempt(() => fetchAll(missing));
          setBusy(false);
        }}
      >
        {busy ? "Fetching…" : "Fetch"}
      </button>
    </section>
  );
}
