import type { CSSProperties } from "react";
import type { PlaneView } from "../../workers/views/types.ts";
import { overlayInk } from "./colours.ts";

/** The outlines, arrows or grid of a plane. `style` gives it the place and the size of the plane's canvas. */
export function Overlay({ overlay, style }: { overlay: PlaneView["overlay"]; style: CSSProperties }) {
  if (!overlay) return null;
  const { width, height, drawings } = overlay;
  return (
    <svg className="overlay" style={style} aria-hidden>
      <svg viewBox={`0 0 ${width} ${height}`} preserveAspectRatio="none">
        {drawings.map(({ path, name }, i) => (
          <path key={i} d={path} stroke={overlayInk(i)} strokeWidth={name ? 1.5 : 1} data-region={name} />
        ))}
      </svg>
      {drawings.map(
        ({ name, anchor }, i) =>
          anchor && (
            <text
              key={i}
              x={`${(100 * anchor[0]) / width}%`}
              y={`${(100 * anchor[1]) / height}%`}
              dy={-3}
              fill={overlayInk(i)}
            >
              {name}
            </text>
          ),
      )}
    </svg>
  );
}
