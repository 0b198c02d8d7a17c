import type { FigureLook } from "../../runtime/lab/schema.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import type { Table, View } from "../../workers/views/types.ts";
import { Chart } from "./Chart.tsx";
import { DataTable } from "./DataTable.tsx";

const isPlottable = ({ columns }: Table) =>
  columns.length > 1 &&
  columns.slice(0, 2).every(({ values }) => values.every((value) => typeof value === "number"));

export function Facts({ table }: { table: Table }) {
  return (
    <dl className="facts">
      {table.columns.map(({ name, values: [value] }) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{typeof value === "number" ? formatNumber(value) : value}</dd>
        </div>
      ))}
    </dl>
  );
}

/** Whatever is not a plane: a plot, a table, or a number. */
export function Picture({
  view,
  label,
  look,
}: {
  view: Exclude<View, { kind: "plane" }>;
  label: string;
  look?: FigureLook;
}) {
  if (view.kind === "number")
    return (
      <output className="big-number" aria-label={label}>
        {formatNumber(view.value, look && 3)}
      </output>
    );
  if (view.kind === "table" && !view.plot && !isPlottable(view) && view.columns[0]?.values.length > 1)
    return <DataTable table={view} label={label} />;
  if (
    view.kind === "table" &&
    !view.plot &&
    (!isPlottable(view) || (view.columns[0].values.length < 2 && view.columns[0].name !== "iteration"))
  )
    return <Facts table={view} />;
  return (
    <>
      <Chart data={view} label={label} look={look} />
      {view.kind === "curves" && view.caption && <small className="corner">{view.caption}</small>}
    </>
  );
}
