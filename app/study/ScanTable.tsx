import { formatMs, formatNumber } from "../../runtime/numbers.ts";
import type { StoredScan } from "../library/database.ts";
import { useStudy } from "./state.ts";
import { columnsOf, noteOf } from "./table.ts";

interface Props {
  /** The columns are those of all scans, so they stay in place while a query is typed. */
  all: StoredScan[];
  shown: StoredScan[];
  onOpen(scan: StoredScan): void;
}

const TEXTS = ["protocol", "sequence", "format"];
const alignment = (column: string) => (TEXTS.includes(column) ? undefined : "number");
const metricText = (value?: number | string) => (typeof value === "number" ? formatNumber(value) : value);

export function ScanTable({ all, shown, onOpen }: Props) {
  const current = useStudy((state) => state.current);
  const hasRun = useStudy(({ study }) => Boolean(study?.run));
  const { metrics, header } = columnsOf(all);
  return (
    <table>
      <thead>
        <tr>
          <th>scan</th>
          {hasRun && <th>result</th>}
          {[...metrics, ...header].map((column) => (
            <th key={column} className={alignment(column)}>
              {column}
            </th>
          ))}
          <th>note</th>
        </tr>
      </thead>
      <tbody>
        {shown.map((scan) => {
          const { name, thumbnail, outcome, found } = scan;
          const state = name === current ? "running" : outcome?.state;
          const failed = outcome ? outcome.state === "failed" : Boolean(scan.problem);
          return (
            <tr key={name} data-scan={name} data-outcome={state}>
              <td>
                <button
                  className="bare scan"
                  title="Open this scan in the graph"
                  onClick={() => onOpen(scan)}
                >
                  {thumbnail ? <img src={thumbnail.url} alt="" /> : <span className="blank" />}
                  <span>
                    {name}
                    {found.companion && <small>with {found.companion.split("/").at(-1)}</small>}
                  </span>
                </button>
              </td>
              {hasRun && (
                <td>
                  <span className="row">
                    {outcome?.picture ? <img src={outcome.picture.url} alt="" /> : <span className="blank" />}
                    <span className={state === "failed" ? "error" : undefined}>
                      {state}
                      {outcome?.ms !== undefined && <small>{formatMs(outcome.ms)}</small>}
                    </span>
                  </span>
                </td>
              )}
              {metrics.map((column) => (
                <td key={column} className="number">
                  {metricText(outcome?.metrics?.[column])}
                </td>
              ))}
              {header.map((column) => (
                <td key={column} className={alignment(column)}>
                  {scan.header?.[column]}
                </td>
              ))}
              <td className={`wrap ${failed ? "error" : "warning"}`}>{noteOf(scan)}</td>
            </tr>
          );
        })}
      </tbody>
    </table>
  );
}
