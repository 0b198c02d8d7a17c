import type { Ref } from "../../runtime/graph/document.ts";
import type { FileRef } from "../../runtime/params.ts";
import { outputOf, useStatuses } from "../engine/statuses.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { download } from "../library/downloads.ts";
import { formatParams } from "../ui/format.ts";

export function Lineage({ source }: { source: Ref }) {
  const key = useStatuses((statuses) => outputOf(statuses, source)?.key);
  const lineage = useAnswer(key, () => ask((session) => session.results.lineage(source)));
  if (!key || !lineage) return <p className="quiet">There is no result yet.</p>;
  return (
    <>
      <ol className="lineage" aria-label="Lineage">
        {lineage.slice(0, 100).map(({ key, node, type, version, params, inputs }) => (
          <li key={key}>
            <strong>{node}</strong>{" "}
            <span className="quiet">
              {type}, version {version}
            </span>{" "}
            <code title={key}>{key.slice(0, 8)}</code>
            <div>{formatParams(params)}</div>
            {(params.file as FileRef[] | undefined)?.slice(0, 3).map(({ sha256 }) => (
              <div key={sha256} className="quiet">
                SHA-256 <code title={sha256}>{sha256.slice(0, 16)}</code>
              </div>
            ))}
            <div className="quiet">
              {Object.entries(inputs)
                .map(([name, [wire]]) => `${name} ← ${wire.node}.${wire.port}`)
                .join(", ")}
            </div>
          </li>
        ))}
      </ol>
      <button
        onClick={() => download(`${source}.lineage.json`, new Blob([JSON.stringify(lineage, null, 2)]))}
      >
        Export as JSON
      </button>
    </>
  );
}
