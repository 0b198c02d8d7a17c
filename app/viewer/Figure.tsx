import { createContext, memo, type ReactNode, useContext, useMemo, useState } from "react";
import { COLOUR_MAPS, PARTS } from "../../nodes/view/display.ts";
import { nodeOf, type Ref } from "../../runtime/graph/document.ts";
import type { FigureLook } from "../../runtime/lab/schema.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import type { PlaneView } from "../../workers/views/types.ts";
import { isComputing, outputOf, useStatuses } from "../engine/statuses.ts";
import { useView } from "../engine/useView.ts";
import { AxisSliders } from "./AxisSliders.tsx";
import { Overlay } from "./Overlay.tsx";
import { type ColourMap, colourMapFor, colourStops } from "./colours.ts";
import { Picture } from "./Picture.tsx";
import { fitted, PlaneCanvas } from "./PlaneCanvas.tsx";
import { useBrush } from "./useBrush.ts";
import { useShown } from "./useShown.ts";

const MAX_SIZE = 640;
/** Up to this width the voxels are drawn as squares, since smoothing would make blobs of them. */
const COARSE_SIZE = 64;

type Place = Record<string, number>;
const SharedPlace = createContext<[Place, (at: Place) => void] | undefined>(undefined);

/** The figures within show the same coil, slice or frame. */
export function InStep({ children }: { children: ReactNode }) {
  return <SharedPlace value={useState<Place>({})}>{children}</SharedPlace>;
}

function ColourScale({ plane: { window, part, unit }, map }: { plane: PlaneView; map: ColourMap }) {
  const [low, high] = window.map((end) => formatNumber(part === "log" ? 10 ** end : end, 2));
  return (
    <div className="colour-scale">
      {low}
      <i style={{ background: `linear-gradient(to right, ${colourStops(map).join()})` }} />
      {high} {part === "log" ? "(log)" : part === "phase" ? "rad" : unit}
    </div>
  );
}

/**
 * A live square picture of any output, for a display node, the inspector and the notebook. A lab's figure has a
 * `look`. That, or a unit, brings a colour scale.
 */
export const Figure = memo(function Figure({ source: ref, look }: { source: Ref; look?: FigureLook }) {
  const { source, ...shown } = useShown(ref);
  const part = PARTS.find((name) => name === look?.part) ?? shown.part;
  const colours = COLOUR_MAPS.find((name) => name === look?.colours) ?? shown.colours;
  const ownPlace = useState<Place>({});
  const [at, setAt] = useContext(SharedPlace) ?? ownPlace;
  const given = useView(source, { part, at, maxSize: MAX_SIZE });
  const view = useMemo(
    () => (given?.kind === "plane" && look?.window ? { ...given, window: look.window } : given),
    [given, look],
  );
  // A slice that has yet to be computed leaves the last one on show.
  const behind =
    given?.kind === "plane" &&
    given.axes.some(({ name, size, index }) => Math.min(size - 1, at[name] ?? index) !== index);
  const final = useStatuses((statuses) => {
    const output = outputOf(statuses, source);
    if (given?.finalPartOf) return Boolean(output?.inParts) && output?.key === given.finalPartOf && !behind;
    return Boolean(output?.final) && output?.revision === given?.revision;
  });
  const computing = useStatuses((statuses) => isComputing(statuses.get(nodeOf(source))));
  const held = useStatuses((statuses) => Boolean(statuses.get(nodeOf(source))?.waitCause));
  const brush = useBrush(source);
  const label = `Picture of ${source}`;
  return (
    <div className="figure" data-final={final}>
      <div className={`frame ${view?.kind ?? "blank"}`}>
        {view?.kind === "plane" ? (
          <PlaneCanvas
            plane={view}
            label={label}
            map={colourMapFor(view, colours)}
            className={view.width <= COARSE_SIZE ? "coarse" : undefined}
            {...brush}
          />
        ) : (
          view && <Picture view={view} label={label} look={look} />
        )}
        {view?.kind === "plane" && <Overlay overlay={view.overlay} style={fitted(view)} />}
        {!view && <span className="quiet">{computing ? "Computing…" : "Nothing to show yet"}</span>}
        {view && !final && <small className="corner">{held ? "stale" : "updating"}</small>}
      </div>
      {view?.kind === "plane" && (look || view.unit) && (
        <ColourScale plane={view} map={colourMapFor(view, colours)} />
      )}
      {view?.kind === "plane" && (
        <AxisSliders
          axes={view.axes.filter(({ name }) => !view.across.includes(name))}
          at={at}
          onChange={setAt}
        />
      )}
    </div>
  );
});
