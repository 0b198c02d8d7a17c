import type { FigureLook } from "../../runtime/lab/schema.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import type { Table, View } from "../../workers/views/types.ts";
import { Chart } from "./Chart.tsx";
import { DataTable } from "./DataTable.tsx";

const isPlottable = ({ columns }: Table) =>
  columns.length > 1 &&
  columns.slice(0, 2).every(({ values }) => values.every((value) => typeof value === "number"));

/** A table is plotted as it asks to be. If it does not say, it is plotted if it starts with two columns of numbers. */
export function isPlotted(table: Table): boolean {
  if (table.plot) return table.plot.marks?.length > 0;
  const [first] = table.columns;
  return isPlottable(table) && (first.values.length > 1 || first.name === "iteration");
}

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
  if (view.kind === "table" && !isPlotted(view))
    return view.columns[0]?.values.length === 1 ? (
      <Facts table={view} />
    ) : (
      <DataTable table={view} label={label} />
    );
  return (
    <>
      <Chart data={view} label={label} look={look} />
      {view.kind === "curves" && view.caption && <small className="corner">{view.caption}</small>}
    </>
  );
}
