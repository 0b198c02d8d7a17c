import { Pencil, Plus, Trash2 } from "lucide-react";
import { useEffect } from "react";
import type { Ref } from "../../../runtime/graph/document.ts";
import { parseNumber } from "../../../runtime/numbers.ts";
import type { PlaneView } from "../../../workers/views/types.ts";
import { useStatus } from "../../engine/statuses.ts";
import { watch } from "../../engine/sync.ts";
import { useView } from "../../engine/useView.ts";
import { edit, useEditor } from "../../state/editor.ts";
import { IconButton } from "../../ui/IconButton.tsx";
import { TextEntry } from "../../ui/TextEntry.tsx";
import { Chart } from "../Chart.tsx";
import { overlayInk } from "../colours.ts";
import { DataTable } from "../DataTable.tsx";
import { ExportMenu } from "../ExportMenu.tsx";
import type { Tool } from "../Pane.tsx";
import { Section } from "../SidePanel.tsx";
import { canGoThrough, changeRegion, checkRegionName, isDrawn, measureNodeOf } from "./in-graph.ts";
import { useOutlines, type useRegions } from "./useRegions.ts";

const HINTS: Partial<Record<Tool, string>> = {
  polygon: "Click each corner. Click the first or the last one again to close the polygon.",
  brush: "Drag to add voxels to the region.",
  erase: "Drag to take voxels out of the region.",
};

/** An output of a Measure node, which is computed for as long as it is on show. */
function Measured({ source, title }: { source: Ref; title: string }) {
  useEffect(() => watch(source), [source]);
  const table = useView(source, {});
  if (table?.kind !== "table") return null;
  const plotted = Boolean(table.plot?.marks.length);
  return (
    <Section
      title={title}
      tools={
        <ExportMenu
          label={`Export the ${title.toLowerCase()}`}
          stem={source}
          data={table}
          figure={plotted ? undefined : false}
        />
      }
    >
      {plotted ? (
        <div className="small-chart">
          <Chart data={table} label={title} />
        </div>
      ) : (
        <DataTable table={table} label={title} />
      )}
    </Section>
  );
}

interface Props {
  regions: ReturnType<typeof useRegions>;
  plane: PlaneView;
  tool: Tool;
  /** Adds the box or the ellipse on show to the region, if there is one. */
  onKeep?(): void;
}

export function RegionsPanel({ regions: { node, outlined, pen, setPen }, plane, tool, onKeep }: Props) {
  const names = useOutlines(outlined, plane)?.drawings.map(({ name = "" }) => name) ?? [];
  const measure = useEditor(({ graph }) => measureNodeOf(graph, node)?.id);
  const status = useStatus(node?.id ?? "");
  if (!node && !onKeep && !HINTS[tool]) return null;
  const isSeries = plane.axes.some(
    ({ name, size }) => size > 1 && ["echo", "frame", "phase", "set"].includes(name),
  );

  function rename(name: string, typed: string): void {
    const next = checkRegionName(typed);
    if (node) edit((graph) => changeRegion(graph, node, name, next));
    if (name === pen.name) setPen({ ...pen, name: next });
  }
  function startAnother(): void {
    let number = names.length + 1;
    while (names.includes(`region ${number}`)) number++;
    setPen({ ...pen, name: `region ${number}` });
  }
  function setRadius(typed: string): void {
    const radius = parseNumber(typed);
    if (!(radius >= 0.5 && radius <= 1000))
      throw new Error("The radius must be between 0.5 and 1000 voxels.");
    setPen({ ...pen, radius });
  }
  return (
    <>
      <Section
        title="Named ROIs"
        tools={<IconButton icon={Plus} label="New region" onClick={startAnother} />}
      >
        <ul className="regions">
          {[...new Set([...names, pen.name])].map((name, i) => {
            const drawn = Boolean(node && isDrawn(node, name));
            return (
              <li key={name} className="row tight wrap">
                <i style={{ background: overlayInk(i) }} />
                <TextEntry
                  aria-label={`Name of ${name}`}
                  value={name}
                  readOnly={!drawn && names.includes(name)}
                  onCommit={(typed) => rename(name, typed)}
                />
                <IconButton
                  icon={Pencil}
                  label={`Draw in ${name}`}
                  pressed={name === pen.name}
                  onClick={() => setPen({ ...pen, name })}
                />
                <IconButton
                  icon={Trash2}
                  label={`Delete the shapes of ${name}`}
                  disabled={!drawn}
                  onClick={() => node && edit((graph) => changeRegion(graph, node, name))}
                />
              </li>
            );
          })}
        </ul>
        {status.state === "failed" && <p className="problem">{status.message}</p>}
        {(tool === "brush" || tool === "erase") && (
          <div className="row pair">
            <label>
              Radius in voxels
              <TextEntry value={String(pen.radius)} onCommit={setRadius} />
            </label>
          </div>
        )}
        {canGoThrough(plane) && (
          <label className="row">
            <input
              type="checkbox"
              checked={pen.through}
              onChange={({ target }) => setPen({ ...pen, through: target.checked })}
            />
            Draw through all slices
          </label>
        )}
        {onKeep && <button onClick={onKeep}>Add to {pen.name}</button>}
        {HINTS[tool] && <p className="quiet">{HINTS[tool]}</p>}
      </Section>
      {measure && isSeries && <Measured source={`${measure}.curves`} title="Curves" />}
      {measure && <Measured source={`${measure}.statistics`} title="Statistics" />}
    </>
  );
}
