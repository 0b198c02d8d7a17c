// The colours of a chart's curves, and the key that names them.
import * as Plot from "@observablehq/plot";

export const INK = "var(--accent, #0f6f7c)";
export const LIMIT_INK = "#d1453b";
const SERIES_INKS = [INK, "#d9822b", "#8a63d2", "#3d9a50", LIMIT_INK, "#c4559b", "#8a6a4a"];

export const seriesInk = (index: number): string => SERIES_INKS[index % SERIES_INKS.length];

/** Places the names of a key from left to right, in as many rows as the width asks for. Lengths are in pixels. */
function keyPlaces(names: string[], width: number, fontSize: number): { dx: number; row: number }[] {
  let dx = 0;
  let row = 0;
  return names.map((name) => {
    const length = 0.58 * fontSize * name.length;
    if (dx > 0 && dx + length > width) {
      dx = 0;
      row++;
    }
    const place = { dx, row };
    dx += length + fontSize;
    return place;
  });
}

/** A mark for each name, above the plot and `raised` by so many rows, and the height of the margin that they need. */
export function keyOf(
  names: string[],
  inks: string[],
  width: number,
  ticks: number,
  raised = 0,
): { marks: Plot.Markish[]; height: number } {
  const fontSize = ticks > 4 ? 12 : 10;
  const rowHeight = fontSize + 3;
  // The key starts above the labels of the ticks, so that it has nearly the whole width.
  const indent = 3.6 * fontSize;
  const places = keyPlaces(names, width - 2 * fontSize, fontSize);
  const rows = places[places.length - 1].row + 1 + raised;
  const marks = places.map(({ dx, row }, i) =>
    Plot.text([names[i]], {
      frameAnchor: "top-left",
      dx: dx - indent,
      dy: (row + raised - rows) * rowHeight - 3,
      fill: inks[i],
      fontWeight: 600,
    }),
  );
  return { marks, height: rows * rowHeight + 9 };
}
