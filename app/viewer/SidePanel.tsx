import { type ReactNode, useMemo } from "react";
import { formatNumber, parseNumber } from "../../runtime/numbers.ts";
import type { PlaneView, Range, Table } from "../../workers/views/types.ts";
import { TextEntry } from "../ui/TextEntry.tsx";
import { Chart } from "./Chart.tsx";
import { ExportMenu } from "./ExportMenu.tsx";
import { histogramOf, type Mark, profileAlong, regionStatistics } from "./measure.ts";
import { Facts } from "./Picture.tsx";

export function Section({
  title,
  tools,
  children,
}: {
  title: string;
  tools?: ReactNode;
  children: ReactNode;
}) {
  return (
    <section aria-label={title}>
      <div className="row">
        <h3 className="grow">{title}</h3>
        {tools}
      </div>
      {children}
    </section>
  );
}

interface Props {
  plane: PlaneView;
  window: Range;
  mark?: Mark;
  onWindow(window: Range | undefined): void;
}

export function SidePanel({ plane, window: [low, high], mark, onWindow }: Props) {
  const bins = useMemo(() => histogramOf(plane), [plane]);
  const histogram = useMemo(
    () => ({ kind: "histogram" as const, ...bins, window: [low, high] as Range }),
    [bins, low, high],
  );
  const profile = useMemo(() => mark?.shape === "line" && profileAlong(plane, mark), [plane, mark]);
  const region = useMemo((): Table | undefined => {
    if (mark?.shape !== "box" && mark?.shape !== "ellipse") return undefined;
    return {
      kind: "table",
      columns: Object.entries(regionStatistics(plane, mark)).map(([name, value]) => ({
        name,
        values: [value],
      })),
    };
  }, [plane, mark]);
  const level = (low + high) / 2;
  const width = high - low;
  function set(nextLevel: number, nextWidth: number): void {
    if (nextWidth <= 0) throw new Error("The window must be wider than zero.");
    onWindow([nextLevel - nextWidth / 2, nextLevel + nextWidth / 2]);
  }
  return (
    <>
      <Section title="Window" tools={<button onClick={() => onWindow(undefined)}>Auto</button>}>
        <div className="row pair">
          <label>
            Level <TextEntry value={formatNumber(level)} onCommit={(text) => set(parseNumber(text), width)} />
          </label>
          <label>
            Width <TextEntry value={formatNumber(width)} onCommit={(text) => set(level, parseNumber(text))} />
          </label>
        </div>
      </Section>
      <Section
        title="Histogram"
        tools={<ExportMenu label="Export the histogram" stem="histogram" data={histogram} />}
      >
        <div className="small-chart">
          <Chart data={histogram} label="Histogram of the plane" />
        </div>
      </Section>
      {profile && (
        <Section
          title="Profile"
          tools={<ExportMenu label="Export the profile" stem="profile" data={profile} />}
        >
          <div className="small-chart">
            <Chart data={profile} label="Values along the line" />
          </div>
        </Section>
      )}
      {region && (
        <Section
          title="Region"
          tools={<ExportMenu label="Export the statistics" stem="region" data={region} figure={false} />}
        >
          <Facts table={region} />
        </Section>
      )}
      {!mark && (
        <p className="quiet">
          Draw a line for a profile, or a box or an ellipse for statistics. Polygons and the brush make named
          regions. The wheel zooms; Shift-drag pans; right-drag sets the window.
        </p>
      )}
    </>
  );
}
