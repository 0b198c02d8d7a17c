import { type PointerEvent, type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import type { Ref } from "../../runtime/graph/document.ts";
import type { PlaneView, Range } from "../../workers/views/types.ts";
import { useSize } from "../ui/useSize.ts";
import { Overlay } from "./Overlay.tsx";
import type { ColourMap } from "./colours.ts";
import { type Mark, roundLength, type Spot } from "./measure.ts";
import { aspectOf } from "./paint.ts";
import { PlaneCanvas } from "./PlaneCanvas.tsx";
import { useOutlines } from "./regions/useRegions.ts";

export type Tool = "window" | "pan" | "locate" | Mark["shape"];

/** `centre` is the point of the image, from 0 to 1 on each axis, that lies in the middle of the pane. */
export interface Camera {
  zoom: number;
  centre: Spot;
}

export const WHOLE: Camera = { zoom: 1, centre: [0.5, 0.5] };

/** Panes that are given the same controls are linked. */
export interface Controls {
  tool: Tool;
  camera: Camera;
  window: Range;
  map: ColourMap;
  mark?: Mark;
  onCamera(camera: Camera): void;
  onWindow(window: Range): void;
  onMark(mark: Mark): void;
  /** The output that has the outlines of the regions. */
  outlined?: Ref;
  brushRadius: number;
  /** Is called with a polygon once it is closed, and with a brush's stroke once it ends. */
  onShape(mark: Mark): void;
}

interface Props {
  plane: PlaneView;
  label: string;
  controls: Controls;
  /** This plane's values are shown multiplied by it. */
  gain?: number;
  /** Drawn over the right part, from a share of the pane's width on. */
  wipe?: { plane: PlaneView; label: string; from: number };
  cross?: Spot;
  onHover(spot: Spot | undefined): void;
  onLocate?(spot: Spot): void;
  children?: ReactNode;
}

const WINDOW_DRAG_PIXELS = 300;
/** A click this near to a polygon's first or last corner closes it. */
const CLOSING_PIXELS = 7;

export const zoomed = ({ zoom, centre }: Camera, factor: number, about: Spot = centre): Camera => {
  const next = Math.max(0.25, Math.min(64, zoom * factor));
  return {
    zoom: next,
    centre: [0, 1].map((axis) => about[axis] + ((centre[axis] - about[axis]) * zoom) / next) as Spot,
  };
};

export function Pane({ plane, label, controls, gain = 1, wipe, cross, onHover, onLocate, children }: Props) {
  const { tool, camera, window, map, mark } = controls;
  const ref = useRef<HTMLDivElement>(null);
  const drag = useRef<{ x: number; y: number; spot: Spot; tool: Tool; camera: Camera; window: Range }>(
    undefined,
  );
  const size = useSize(ref);
  const outlines = useOutlines(controls.outlined, plane);
  /** A stroke grows with each event, and those can come faster than renders. */
  const stroke = useRef<Mark>(undefined);
  const width = Math.min(size[0], size[1] * aspectOf(plane)) * camera.zoom;
  const extent = [width, width / aspectOf(plane)];
  const [left, top] = extent.map((length, axis) => size[axis] / 2 - camera.centre[axis] * length);
  const toPane = ([x, y]: Spot) => [
    left + (x / plane.width) * extent[0],
    top + (y / plane.height) * extent[1],
  ];

  function shareOf({ clientX, clientY }: { clientX: number; clientY: number }): Spot {
    const box = ref.current!.getBoundingClientRect();
    return [(clientX - box.left - left) / extent[0], (clientY - box.top - top) / extent[1]];
  }
  const spotOf = (event: PointerEvent): Spot => [
    shareOf(event)[0] * plane.width,
    shareOf(event)[1] * plane.height,
  ];

  const onWheel = useEffectEvent((event: WheelEvent) => {
    event.preventDefault();
    controls.onCamera(zoomed(camera, Math.exp(-event.deltaY / (event.deltaMode ? 15 : 400)), shareOf(event)));
  });
  useEffect(() => {
    const element = ref.current!;
    const listener = (event: WheelEvent) => onWheel(event);
    element.addEventListener("wheel", listener, { passive: false });
    return () => element.removeEventListener("wheel", listener);
  }, []);

  function addCorner(spot: Spot): void {
    const path = mark?.shape === "polygon" ? (mark.path ?? []) : [];
    const near = (corner?: Spot) =>
      corner &&
      Math.hypot(...toPane(corner).map((value, axis) => value - toPane(spot)[axis])) < CLOSING_PIXELS;
    if (!near(path[0]) && !near(path.at(-1)))
      controls.onMark({ shape: "polygon", from: spot, to: spot, path: [...path, spot] });
    else if (mark && path.length >= 3) controls.onShape(mark);
  }

  function extendStroke(shape: "brush" | "erase", spot: Spot): void {
    const radius = controls.brushRadius;
    const path = stroke.current?.path ?? [];
    const last = path.at(-1);
    if (last && Math.hypot(spot[0] - last[0], spot[1] - last[1]) < Math.max(0.5, radius / 3)) return;
    stroke.current = { shape, from: spot, to: spot, path: [...path, spot], radius };
    controls.onMark(stroke.current);
  }

  function endDrag(): void {
    if (stroke.current) controls.onShape(stroke.current);
    stroke.current = undefined;
    drag.current = undefined;
  }

  function onPointerDown(event: PointerEvent): void {
    if ((event.target as Element).closest("input")) return;
    event.currentTarget.setPointerCapture(event.pointerId);
    const used = event.button === 2 ? "window" : event.button === 1 || event.shiftKey ? "pan" : tool;
    drag.current = { x: event.clientX, y: event.clientY, spot: spotOf(event), tool: used, camera, window };
    if (used === "locate") onLocate?.(spotOf(event));
    if (used === "polygon") addCorner(spotOf(event));
    if (used === "brush" || used === "erase") extendStroke(used, spotOf(event));
  }

  function onPointerMove(event: PointerEvent): void {
    const spot = spotOf(event);
    const start = drag.current;
    onHover(shareOf(event).every((share) => share >= 0 && share < 1) ? spot : undefined);
    if (!start) return;
    const moved = [event.clientX - start.x, event.clientY - start.y];
    if (start.tool === "pan")
      controls.onCamera({
        ...camera,
        centre: start.camera.centre.map((share, axis) => share - moved[axis] / extent[axis]) as Spot,
      });
    else if (start.tool === "locate") onLocate?.(spot);
    else if (start.tool === "window") {
      // As in radiology viewers: sideways widens the window, downwards raises its level.
      const [low, high] = start.window;
      const level = (low + high) / 2 + ((high - low) * moved[1]) / WINDOW_DRAG_PIXELS;
      const half = ((high - low) / 2) * Math.exp(moved[0] / WINDOW_DRAG_PIXELS);
      controls.onWindow([level - half, level + half]);
    } else if (start.tool === "brush" || start.tool === "erase") extendStroke(start.tool, spot);
    else if (start.tool !== "polygon") controls.onMark({ shape: start.tool, from: start.spot, to: spot });
  }

  const style = {
    position: "absolute",
    left,
    top,
    width: extent[0],
    height: extent[1],
    imageRendering: extent[0] > 1.5 * plane.width ? "pixelated" : "auto",
  } as const;
  const own: Range =
    plane.part === "log"
      ? [window[0] - Math.log10(gain), window[1] - Math.log10(gain)]
      : plane.part === "phase"
        ? window
        : [window[0] / gain, window[1] / gain];
  const perMm = extent[0] / (plane.width * plane.pixel[0]);
  const bar = plane.metric && width > 0 ? roundLength(size[0] / 5 / perMm) : 0;
  const [x1, y1] = toPane(mark?.from ?? [0, 0]);
  const [x2, y2] = toPane(mark?.to ?? [0, 0]);
  const box = {
    x: Math.min(x1, x2),
    y: Math.min(y1, y2),
    width: Math.abs(x2 - x1),
    height: Math.abs(y2 - y1),
  };
  return (
    <div
      ref={ref}
      className={`pane tool-${tool}`}
      {...{ onPointerDown, onPointerMove }}
      onLostPointerCapture={endDrag}
      onPointerLeave={() => onHover(undefined)}
      onContextMenu={(event) => event.preventDefault()}
    >
      <PlaneCanvas {...{ plane, label, map, style }} window={own} />
      {wipe && (
        <div className="wiped" style={{ clipPath: `inset(0 0 0 ${100 * wipe.from}%)` }}>
          <PlaneCanvas plane={wipe.plane} label={wipe.label} {...{ window, map, style }} />
          <span className="pane-label right">{wipe.label}</span>
        </div>
      )}
      <Overlay overlay={outlines ?? plane.overlay} style={style} />
      <svg className="marks" aria-hidden>
        {mark?.path && (
          <polyline
            className={mark.shape}
            points={[mark.path[0], ...mark.path].map(toPane).join(" ")}
            style={{ strokeWidth: mark.radius && (2 * mark.radius * extent[0]) / plane.width }}
          />
        )}
        {mark?.shape === "polygon" &&
          mark.path?.map(toPane).map(([cx, cy], i) => <circle key={i} {...{ cx, cy }} r={3} />)}
        {mark?.shape === "line" && <line {...{ x1, y1, x2, y2 }} />}
        {mark?.shape === "box" && <rect {...box} />}
        {mark?.shape === "ellipse" && (
          <ellipse cx={(x1 + x2) / 2} cy={(y1 + y2) / 2} rx={box.width / 2} ry={box.height / 2} />
        )}
        {cross && width > 0 && (
          <path className="cross" d={`M${toPane(cross)[0]} 0V${size[1]}M0 ${toPane(cross)[1]}H${size[0]}`} />
        )}
        {wipe && <path className="divider" d={`M${wipe.from * size[0]} 0V${size[1]}`} />}
      </svg>
      <span className="pane-label">{label}</span>
      {bar > 0 && (
        <span className="scale-bar" style={{ width: bar * perMm }}>
          {bar} mm
        </span>
      )}
      {children}
    </div>
  );
}
