import { type KeyboardEvent, useState } from "react";
import type { Ref } from "../../runtime/graph/document.ts";
import { setParam } from "../../runtime/graph/edit.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import type { PlaneView, Range } from "../../workers/views/types.ts";
import { edit } from "../state/editor.ts";
import { Segmented } from "../ui/Segmented.tsx";
import { Select } from "../ui/Select.tsx";
import { AxisSliders } from "./AxisSliders.tsx";
import { type ColourMap, colourMapFor, colourStops } from "./colours.ts";
import { planeFigure } from "./export-figure.ts";
import { ExportMenu } from "./ExportMenu.tsx";
import { cellOf, type Mark, type Spot, valueAt, valueLabel } from "./measure.ts";
import { type Controls, Pane, type Tool, WHOLE, zoomed } from "./Pane.tsx";
import { Facts } from "./Picture.tsx";
import { Section, SidePanel } from "./SidePanel.tsx";
import { RegionsPanel } from "./regions/RegionsPanel.tsx";
import { isDrawable } from "./regions/in-graph.ts";
import { useRegions } from "./regions/useRegions.ts";
import { type Layout, type Shown, useCompared, usePanels } from "./usePanels.ts";
import { type Look, useShown } from "./useShown.ts";
import { ViewerToolbar } from "./ViewerToolbar.tsx";

function ColourBar({ window: [low, high], map, label }: { window: Range; map: ColourMap; label: string }) {
  return (
    <div className="colour-bar" role="group" aria-label="Colour bar">
      <i style={{ background: `linear-gradient(to top, ${colourStops(map).join()})` }} />
      <div>
        {[high, (low + high) / 2, low].map((value, i) => (
          <span key={i}>{formatNumber(value, 3)}</span>
        ))}
      </div>
      <small>{label}</small>
    </div>
  );
}

function readout(panels: Shown[], spot: Spot): string {
  const [{ plane }] = panels;
  const place = cellOf(plane, spot).map((index, axis) => `${plane.across[axis]} ${index % plane.tile[axis]}`);
  const unit = plane.unit && plane.part !== "log" && plane.part !== "phase" ? ` ${plane.unit}` : "";
  return `${place.join(", ")}: ${panels.map((panel) => formatNumber(valueAt(panel.plane, spot), 5)).join(" against ")}${unit}`;
}

const focus = (stage: HTMLElement | null) => stage?.focus();

const ARROWS: Record<string, Spot> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** `overview` is a small plane of the same output, which says what axes there are. */
export function ImageViewer({ source: ref, overview }: { source: Ref; overview: PlaneView }) {
  const { source, display, ...saved } = useShown(ref);
  const compares = useCompared(source).length > 0;
  const [ownLook, setOwnLook] = useState<Look>(saved);
  const [layout, setLayout] = useState<Layout>(compares ? "pair" : "plane");
  const [at, setAt] = useState<Record<string, number>>({});
  const [tool, setTool] = useState<Tool>("window");
  const [camera, setCamera] = useState(WHOLE);
  const [chosenWindow, setWindow] = useState<Range>();
  const [wipe, setWipe] = useState(0.5);
  const [hover, setHover] = useState<{ pane: number; spot: Spot }>();
  const middle = (overview.axes.at(-2)!.size >> 1) + 0.5;
  const [marked, setMarked] = useState<{ pane: number; mark: Mark } | undefined>(
    overview.role && {
      pane: 0,
      mark: { shape: "line", from: [0, middle], to: [overview.axes.at(-1)!.size, middle] },
    },
  );

  const further = overview.axes
    .filter(
      ({ name, size }) => size > 1 && !overview.across.includes(name) && !overview.fixed?.includes(name),
    )
    .map(({ name }) => name);
  const [tiled, setTiled] = useState(further.includes("coil") ? "coil" : further.at(-1));
  const volume = ["x", "y", "z"].every((axis) => overview.axes.some(({ name }) => name === axis));
  // A display node keeps its look in the document.
  const look = display ? saved : ownLook;
  const { panels, metrics } = usePanels(source, layout, { part: look.part, at }, tiled);
  const linked = layout === "pair" || layout === "wipe";
  const lead = (linked ? panels[1] : panels[0])?.plane ?? overview;
  const window = chosenWindow ?? lead.window;
  const map = colourMapFor(lead, look.colours);

  const regions = useRegions(source);
  const canDraw = (layout === "plane" || layout === "orthogonal") && isDrawable(lead);
  function keepShape(pane: number, mark: Mark): void {
    if (panels[pane]) regions.add(mark, panels[pane].plane);
    setMarked(undefined);
  }

  function changeTool(next: Tool): void {
    if (marked?.mark.path) setMarked(undefined);
    setTool(next);
  }

  function changeLook(change: Partial<Look>): void {
    if (change.part) setWindow(undefined);
    setOwnLook({ ...look, ...change });
    for (const [name, value] of display ? Object.entries(change) : [])
      edit((graph) => setParam(graph, display!, name, value === "auto" ? undefined : value));
  }
  function changeLayout(next: Layout): void {
    if ((next === "difference") !== (layout === "difference")) setWindow(undefined);
    if (!compares) setMarked(undefined);
    setTool(
      next === "orthogonal"
        ? "locate"
        : ["locate", "polygon", "brush", "erase"].includes(tool)
          ? "window"
          : tool,
    );
    setLayout(next);
  }
  function onKeyDown({ key }: KeyboardEvent): void {
    if (key === "0") setCamera(WHOLE);
    if (["+", "=", "-"].includes(key)) setCamera(zoomed(camera, key === "-" ? 1 / Math.SQRT2 : Math.SQRT2));
    if (key in ARROWS)
      setCamera({
        ...camera,
        centre: camera.centre.map((share, axis) => share + (0.1 * ARROWS[key][axis]) / camera.zoom) as Spot,
      });
  }
  const controlsFor = (pane: number): Controls => ({
    ...{ tool, camera, window, map, onCamera: setCamera, onWindow: setWindow },
    mark: linked || marked?.pane === pane ? marked?.mark : undefined,
    onMark: (mark) => setMarked({ pane, mark }),
    outlined: canDraw ? regions.outlined : undefined,
    brushRadius: regions.pen.radius,
    onShape: (mark) => keepShape(pane, mark),
  });
  const hidden =
    layout === "orthogonal"
      ? []
      : [...lead.across, ...(layout === "projection" ? ["z"] : layout === "montage" ? [tiled] : [])];
  const layouts: Partial<Record<Layout, string | false>> = compares
    ? { pair: "Side by side", wipe: "Wipe", difference: "Difference" }
    : {
        plane: "Plane",
        montage: further.length > 0 && "Montage",
        orthogonal: volume && "Three planes",
        projection: volume && "Maximum",
      };
  const figure = () =>
    planeFigure(
      panels.map(({ gain = 1, ...panel }) => ({ ...panel, window: [window[0] / gain, window[1] / gain] })),
      window,
      map,
    );

  return (
    <div className="viewer">
      <ViewerToolbar
        look={look}
        controls={controlsFor(0)}
        canLocate={layout === "orthogonal"}
        onLook={changeLook}
        canDraw={canDraw}
        onTool={changeTool}
        exportMenu={<ExportMenu label="Export the figure" stem={source} figure={figure} />}
      >
        {(compares || further.length > 0) && (
          <Segmented label="Layout" value={layout} options={layouts} onChange={changeLayout} />
        )}
        {layout === "montage" && further.length > 1 && (
          <Select aria-label="Axis to lay out" value={tiled!} options={further} onChange={setTiled} />
        )}
      </ViewerToolbar>
      <div className="stage" tabIndex={0} ref={focus} role="group" aria-label="Image" onKeyDown={onKeyDown}>
        <div className="panes">
          {panels.slice(0, layout === "wipe" ? 1 : undefined).map((panel, pane) => {
            const { plane } = panel;
            const cross = plane.across.map(
              (axis) => plane.axes.find(({ name }) => name === axis)!.index + 0.5,
            ) as Spot;
            return (
              <Pane
                key={pane}
                {...panel}
                controls={controlsFor(pane)}
                wipe={layout === "wipe" && panels[1] ? { ...panels[1], from: wipe } : undefined}
                cross={layout === "orthogonal" ? cross : undefined}
                onHover={(spot) => setHover(spot && { pane, spot })}
                onLocate={(spot) =>
                  setAt({
                    ...at,
                    [plane.across[0]]: cellOf(plane, spot)[0],
                    [plane.across[1]]: cellOf(plane, spot)[1],
                  })
                }
              >
                {layout === "wipe" && (
                  <input
                    className="wipe"
                    type="range"
                    aria-label="Wipe"
                    max={100}
                    value={100 * wipe}
                    onKeyDown={(event) => event.stopPropagation()}
                    onChange={({ target }) => setWipe(target.valueAsNumber / 100)}
                  />
                )}
              </Pane>
            );
          })}
        </div>
        <ColourBar window={window} map={map} label={valueLabel(lead)} />
      </div>
      <div className="viewer-foot">
        <AxisSliders axes={lead.axes.filter(({ name }) => !hidden.includes(name))} at={at} onChange={setAt} />
        <output aria-label="Pixel" aria-live="off">
          {hover && panels[hover.pane]
            ? readout(linked ? panels : [panels[hover.pane]], hover.spot)
            : `${lead.tile.join(" × ")}, zoom ${formatNumber(camera.zoom, 2)}`}
        </output>
      </div>
      <div className="viewer-side">
        {metrics && (
          <Section
            title="Scores"
            tools={<ExportMenu label="Export the scores" stem="scores" data={metrics} figure={false} />}
          >
            <Facts table={metrics} />
          </Section>
        )}
        {canDraw && (
          <RegionsPanel
            {...{ regions, tool }}
            plane={lead}
            onKeep={
              marked && ["box", "ellipse"].includes(marked.mark.shape)
                ? () => keepShape(marked.pane, marked.mark)
                : undefined
            }
          />
        )}
        <SidePanel
          plane={panels[marked?.pane ?? 0]?.plane ?? lead}
          window={window}
          mark={marked?.mark}
          onWindow={setWindow}
        />
      </div>
    </div>
  );
}
