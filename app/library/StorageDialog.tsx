import { Trash2 } from "lucide-react";
import { useState } from "react";
import { type ResultRecord, storedBytes } from "../../runtime/cache/store.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import { onWorkstation } from "../engine/engine-build.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { attempt } from "../state/notices.ts";
import { prefer, usePreferences } from "../state/preferences.ts";
import { Dialog } from "../ui/Dialog.tsx";
import { formatParams, formatTime } from "../ui/format.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { db } from "./database.ts";
import { forgetFile } from "./files.ts";

const SHOWN_ROWS = 200;
const BUDGETS = [16, 128, 512, 1024, 2048, 8192];
const NO_FILTER = { node: "", param: "", file: "", from: "", to: "" };

function matches(record: ResultRecord, { node, param, file, from, to }: typeof NO_FILTER): boolean {
  const squeezed = (text: string) =>
    text
      .toLowerCase()
      .replace(/[\s=]+/g, " ")
      .trim();
  return (
    squeezed(`${record.node} ${record.type}`).includes(squeezed(node)) &&
    squeezed(formatParams(record.params)).includes(squeezed(param)) &&
    (!file || record.files.some(({ sha256 }) => sha256 === file)) &&
    (!from || record.created >= new Date(`${from}T00:00`).getTime()) &&
    (!to || record.created <= new Date(`${to}T23:59:59.999`).getTime())
  );
}

export function StorageDialog() {
  const [changes, setChanges] = useState(0);
  const [filter, setFilter] = useState(NO_FILTER);
  const preferences = usePreferences();
  const storage = useAnswer(changes, () => ask((session) => session.storage.usage()));
  const files = useAnswer(changes, () => db.files.toArray());
  const persisted = useAnswer(0, async () => navigator.storage.persisted());
  const change = (work: () => Promise<unknown>) => attempt(work).then(() => setChanges((count) => count + 1));
  const free = (records: ResultRecord[]) =>
    change(() => ask((session) => session.storage.free(records.map(({ key }) => key))));

  const all = storage?.records.toSorted((a, b) => b.created - a.created) ?? [];
  const found = all.filter((record) => matches(record, filter));
  const total = (records: ResultRecord[]) =>
    formatBytes(records.reduce((sum, record) => sum + storedBytes(record), 0));
  const sources = new Map(
    all.flatMap((record) => record.files.map(({ sha256, name }) => [sha256, name] as const)),
  );
  const field = (name: keyof typeof filter) => ({
    value: filter[name],
    onChange: (event: { target: { value: string } }) => setFilter({ ...filter, [name]: event.target.value }),
  });
  const budget = (name: "memoryMegabytes" | "storeMegabytes", label: string) => (
    <select
      aria-label={label}
      value={preferences[name]}
      onChange={({ target }) => {
        prefer({ [name]: Number(target.value) });
        const { memoryMegabytes, storeMegabytes } = usePreferences.getState();
        void change(() =>
          ask((session) => session.storage.setBudgets(memoryMegabytes * 2 ** 20, storeMegabytes * 2 ** 20)),
        );
      }}
    >
      {BUDGETS.map((megabytes) => (
        <option key={megabytes} value={megabytes}>
          {formatBytes(megabytes * 2 ** 20)}
        </option>
      ))}
    </select>
  );
  return (
    <Dialog title="Storage" size="wide">
      <h3>Cached results{onWorkstation && " on the workstation"}</h3>
      <p className="row" data-testid="usage">
        Stored: {total(all)} of{" "}
        {onWorkstation
          ? `${formatBytes(storage?.storeBudget ?? 0)}.`
          : budget("storeMegabytes", "Budget for stored results")}{" "}
        In memory: {formatBytes(storage?.memoryBytes ?? 0)} of{" "}
        {onWorkstation
          ? `${formatBytes(storage?.memoryBudget ?? 0)}.`
          : budget("memoryMegabytes", "Budget for results in memory")}
      </p>
      <div className="row filters">
        <label>
          Node <input type="search" {...field("node")} />
        </label>
        <label>
          Parameter <input type="search" placeholder="lambda 0.01" {...field("param")} />
        </label>
        <label>
          Depends on
          <select {...field("file")}>
            <option value="">any file or none</option>
            {[...sources].map(([sha256, name]) => (
              <option key={sha256} value={sha256}>
                {name}
              </option>
            ))}
          </select>
        </label>
        <label>
          From <input type="date" {...field("from")} />
        </label>
        <label>
          To <input type="date" {...field("to")} />
        </label>
      </div>
      <div className="scroll" tabIndex={0} role="group" aria-label="Cached results">
        <table>
          <thead>
            <tr>
              <th>Node</th>
              <th>Parameters</th>
              <th>Made</th>
              <th>Size</th>
              <th>Free</th>
            </tr>
          </thead>
          <tbody>
            {found.slice(0, SHOWN_ROWS).map((record) => (
              <tr key={record.key}>
                <td>{record.node}</td>
                <td className="wrap">{formatParams(record.params)}</td>
                <td>{formatTime(record.created)}</td>
                <td>{formatBytes(storedBytes(record))}</td>
                <td>
                  <IconButton
                    icon={Trash2}
                    label={`Free this result of ${record.node}`}
                    onClick={() => free([record])}
                  />
                </td>
              </tr>
            ))}
          </tbody>
        </table>
      </div>
      <div className="row">
        <span className="grow quiet">
          {found.length > SHOWN_ROWS && `The newest ${SHOWN_ROWS} are listed. `}A freed result is computed
          again when it is needed.
        </span>
        <button disabled={found.length === 0} onClick={() => free(found)}>
          Free {found.length} {found.length === 1 ? "result" : "results"} ({total(found)})
        </button>
      </div>
      <h3>Your files and graphs</h3>
      <p className="quiet">
        These are never freed with the cache.{" "}
        {persisted
          ? "The browser has promised to keep them."
          : "The browser has refused to promise to keep them, and may clear them if the disk runs full: download what matters."}
      </p>
      <ul className="plain">
        {files?.map(({ sha256, name, blob }) => (
          <li key={sha256} className="row">
            <span className="grow">{name}</span> {formatBytes(blob.size)}
            <IconButton
              icon={Trash2}
              label={`Remove ${name} from this browser`}
              onClick={() => change(() => forgetFile(sha256))}
            />
          </li>
        ))}
      </ul>
    </Dialog>
  );
}
