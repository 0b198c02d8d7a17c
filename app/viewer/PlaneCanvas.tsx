import { type ComponentProps, type CSSProperties, useLayoutEffect, useRef } from "react";
import type { PlaneView, Range } from "../../workers/views/types.ts";
import { type ColourMap, colourMapFor } from "./colours.ts";
import { aspectOf, paint } from "./paint.ts";

interface Props extends Pick<
  ComponentProps<"canvas">,
  "className" | "onPointerDown" | "onPointerMove" | "onPointerUp"
> {
  plane: PlaneView;
  label: string;
  window?: Range;
  map?: ColourMap;
  /** By default it is `fitted`. */
  style?: CSSProperties;
}

/** The size at which a plane fills a square parent as far as its aspect allows. */
export const fitted = (plane: PlaneView): CSSProperties => ({
  width: `${100 * Math.min(1, aspectOf(plane))}%`,
  height: `${100 / Math.max(1, aspectOf(plane))}%`,
});

export function PlaneCanvas({
  plane,
  label,
  window: [low, high] = plane.window,
  map = colourMapFor(plane),
  style,
  ...rest
}: Props) {
  const ref = useRef<HTMLCanvasElement>(null);
  useLayoutEffect(() => void paint(ref.current!, plane, [low, high], map), [plane, low, high, map]);
  return <canvas {...rest} ref={ref} role="img" aria-label={label} style={style ?? fitted(plane)} />;
}
