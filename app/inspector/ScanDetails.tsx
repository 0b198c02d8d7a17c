import { useState } from "react";
import type { Ref } from "../../runtime/graph/document.ts";
import { outputOf, useStatuses } from "../engine/statuses.ts";
import { ask } from "../engine/sync.ts";
import { useAnswer } from "../engine/useAnswer.ts";
import { DataTable } from "../viewer/DataTable.tsx";

const PAGE = 20;

export function ScanDetails({ source }: { source: Ref }) {
  const [first, setFirst] = useState(0);
  const key = useStatuses((statuses) => outputOf(statuses, source)?.key);
  const details = useAnswer(key && `${key} ${first}`, () =>
    ask((session) => session.results.scanDetails(source, first, PAGE)),
  );
  if (!details) return null;
  const { facts, table, total } = details;
  return (
    <>
      <dl className="facts">
        {facts.map(([name, value]) => (
          <div key={name}>
            <dt>{name}</dt>
            <dd>{value}</dd>
          </div>
        ))}
      </dl>
      <DataTable table={table} label="Readouts" />
      <div className="row">
        <span className="grow quiet">
          Readouts {first} to {Math.min(total, first + PAGE) - 1} of {total}
        </span>
        <button disabled={first === 0} onClick={() => setFirst(first - PAGE)}>
          Earlier
        </button>
        <button disabled={first + PAGE >= total} onClick={() => setFirst(first + PAGE)}>
          Later
        </button>
      </div>
    </>
  );
}
