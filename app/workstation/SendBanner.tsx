import { useState } from "react";
import { LARGE_FILE_BYTES } from "../../runtime/fingerprint.ts";
import { filesOf } from "../../runtime/graph/files.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import { catalogue } from "../catalogue.ts";
import { useStatuses } from "../engine/statuses.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { useKeptFiles } from "../library/files.ts";
import { useEditor } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { onlyInBrowser, sendFiles } from "./files.ts";

const namesOf = (files: FileRef[]) => [...new Set(files.map(({ name }) => name.split("/")[0]))].join(", ");

/** A file in this browser goes to the workstation only when the user says so here. */
export function SendBanner() {
  const named = useEditor(({ graph }) => JSON.stringify(filesOf(graph, catalogue)));
  const waiting = useStatuses((statuses) => [...statuses.values()].some(({ state }) => state === "waiting"));
  const kept = useKeptFiles();
  const [busy, setBusy] = useState(false);
  const answer = useAnswer(`${named}${busy}${waiting}${kept}`, async () => ({
    named,
    files: waiting ? await onlyInBrowser(JSON.parse(named)) : [],
  }));
  const files = answer?.named === named ? answer.files : [];
  if (files.length === 0) return null;
  const small = files.filter(({ size }) => size <= LARGE_FILE_BYTES);
  const large = files.filter(({ size }) => size > LARGE_FILE_BYTES);
  return (
    <section className="banner unprinted" aria-label="Files to send">
      <span className="grow">
        The workstation lacks files that are in this browser: <code>{namesOf(files)}</code>
        {large.length > 0 &&
          `No file of more than ${formatBytes(LARGE_FILE_BYTES)} is sent, so copy ${namesOf(large)} to the workstation yourself.`}
      </span>
      {small.length > 0 && (
        <button
          className="primary"
          disabled={busy}
          onClick={async () => {
            setBusy(true);
            await attempt(() => sendFiles(small));
            setBusy(false);
          }}
        >
          {busy
            ? "Sending…"
            : `Send ${formatBytes(small.reduce((sum, { size }) => sum + size, 0))} to the workstation`}
        </button>
      )}
    </section>
  );
}
