import { formatNumber } from "../../runtime/numbers.ts";
import type { PlaneView, Range } from "../../workers/views/types.ts";
import { askToExport } from "../engine/sync.ts";
import { download } from "../library/downloads.ts";
import type { ChartData } from "./charts.ts";
import { type ColourMap, colourStops, overlayInk } from "./colours.ts";
import { roundLength, valueLabel } from "./measure.ts";
import { aspectOf, paint } from "./paint.ts";

const SIDE = 512;
const PNG_SCALE = 2;

function element(
  name: string,
  attributes: Record<string, string | number>,
  ...children: (Node | string)[]
): SVGElement {
  const made = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.append(...children);
  return made;
}

function overlayOver(
  { width, height, drawings }: NonNullable<PlaneView["overlay"]>,
  box: Record<string, number>,
): SVGElement[] {
  const paths = drawings.map(({ path }, i) =>
    element("path", { d: path, fill: "none", stroke: overlayInk(i), "vector-effect": "non-scaling-stroke" }),
  );
  const names = drawings.flatMap(({ name = "", anchor }, i) =>
    anchor
      ? element(
          "text",
          {
            x: box.x + (anchor[0] * box.width) / width,
            y: box.y + (anchor[1] * box.height) / height - 3,
            fill: overlayInk(i),
            "text-anchor": "middle",
          },
          name,
        )
      : [],
  );
  return [
    element("svg", { ...box, viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: "none" }, ...paths),
    ...names,
  ];
}

export interface Panel {
  plane: PlaneView;
  label: string;
  window: Range;
}

/** Planes side by side, each under its label, with a scale bar, and one colour bar for them all. */
export function planeFigure(panels: Panel[], window: Range, map: ColourMap): SVGElement {
  const margin = 12;
  const top = 32;
  let x = margin;
  const parts = panels.flatMap(({ plane, label, window: own }) => {
    const width = Math.round(SIDE * Math.min(2, aspectOf(plane)));
    const left = x;
    const height = width / aspectOf(plane);
    x += width + margin;
    const href = paint(document.createElement("canvas"), plane, own, map).toDataURL();
    const mm = roundLength((plane.width * plane.pixel[0]) / 5);
    const bar = [
      element("path", {
        d: `M${left + 14} ${top + height - 14}h${(mm / (plane.width * plane.pixel[0])) * width}`,
        stroke: "#fff",
        "stroke-width": 2,
      }),
      element("text", { x: left + 14, y: top + height - 20, fill: "#fff" }, `${mm} mm`),
    ];
    return [
      element("text", { x: left, y: top - 10 }, label),
      element("image", {
        x: left,
        y: top,
        width,
        height,
        href,
        preserveAspectRatio: "none",
        "image-rendering": "pixelated",
      }),
      ...(plane.overlay ? overlayOver(plane.overlay, { x: left, y: top, width, height }) : []),
      ...(plane.metric ? bar : []),
    ];
  });
  const stops = colourStops(map).map((colour, i, all) =>
    element("stop", { offset: i / (all.length - 1), "stop-color": colour }),
  );
  const ticks = [0, 0.5, 1].map((share) =>
    element(
      "text",
      { x: x + 22, y: top + SIDE - share * (SIDE - 10) },
      formatNumber(window[0] + share * (window[1] - window[0]), 3),
    ),
  );
  return element(
    "svg",
    { width: x + 110, height: top + SIDE + margin, "font-size": 13 },
    element("linearGradient", { id: "colours", x1: 0, y1: 1, x2: 0, y2: 0 }, ...stops),
    ...parts,
    element("rect", { x, y: top, width: 16, height: SIDE, fill: "url(#colours)", stroke: "#888" }),
    element("text", { x, y: top - 10 }, valueLabel(panels[0].plane)),
    ...ticks,
  );
}

export const chartFigure = async (data: ChartData): Promise<SVGElement> =>
  (await import("./charts.ts")).drawChart(data, 720, 480);

/** Black on white whatever the theme. A PNG carries the graph. */
export async function exportFigure(figure: SVGElement, stem: string, format: "svg" | "png"): Promise<void> {
  Object.assign(figure.style, { background: "#fff", color: "#000", fontFamily: "sans-serif" });
  const svg = new XMLSerializer().serializeToString(figure).replace(/var\(--[\w-]+, (#\w+)\)/g, "$1");
  if (format === "svg") return download(`${stem}.svg`, new Blob([svg], { type: "image/svg+xml" }));
  const image = Object.assign(new Image(), { src: `data:image/svg+xml,${encodeURIComponent(svg)}` });
  await image.decode();
  const width = image.width * PNG_SCALE;
  const height = image.height * PNG_SCALE;
  const context = new OffscreenCanvas(width, height).getContext("2d")!;
  context.drawImage(image, 0, 0, width, height);
  const png = await askToExport((session) =>
    session.exports.picture(context.getImageData(0, 0, width, height)),
  );
  if (png) download(`${stem}.png`, png);
}
