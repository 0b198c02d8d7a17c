import { rgb } from "d3-color";
import {
  interpolateMagma,
  interpolateRainbow,
  interpolateRdBu,
  interpolateTurbo,
  interpolateViridis,
} from "d3-scale-chromatic";
import type { COLOUR_MAPS } from "../../nodes/view/display.ts";
import type { PlaneView } from "../../workers/views/types.ts";

export type ColourMap = (typeof COLOUR_MAPS)[number];

const SCALES: Record<ColourMap, (share: number) => string> = {
  grey: (share) => rgb(255 * share, 255 * share, 255 * share).formatRgb(),
  viridis: interpolateViridis,
  magma: interpolateMagma,
  turbo: interpolateTurbo,
  diverging: (share) => interpolateRdBu(1 - share),
  cyclic: interpolateRainbow,
};

export function colourMapFor(
  { part, window: [low] }: PlaneView,
  chosen: ColourMap | "auto" = "auto",
): ColourMap {
  if (chosen !== "auto") return chosen;
  return part === "phase" ? "cyclic" : low < 0 && part !== "log" ? "diverging" : "grey";
}

export const colourStops = (map: ColourMap): string[] =>
  Array.from({ length: 33 }, (_, i) => SCALES[map](i / 32));

const tables = new Map<ColourMap, Uint32Array>();

/** 256 opaque pixels. */
export function colourTable(map: ColourMap): Uint32Array {
  if (!tables.has(map)) {
    const bytes = Array.from({ length: 256 }, (_, i) => rgb(SCALES[map](i / 255))).flatMap(({ r, g, b }) => [
      r,
      g,
      b,
      255,
    ]);
    tables.set(map, new Uint32Array(new Uint8ClampedArray(bytes).buffer));
  }
  return tables.get(map)!;
}

const OVERLAY_INKS = ["#4fd8eb", "#ffb054", "#c3a2ff", "#7ee081", "#ff7d73", "#ff9bd6", "#d9b38c"];

/** The colour of a region's outline. It is a lighter shade of the colour of the region's curve. */
export const overlayInk = (index: number): string => OVERLAY_INKS[index % OVERLAY_INKS.length];
