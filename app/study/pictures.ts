// The pictures of a study's scans, and the contact sheet that shows them side by side.
import { formatNumber } from "../../runtime/numbers.ts";
import type { PlaneView } from "../../workers/views/types.ts";
import type { Picture, StoredScan } from "../library/database.ts";
import { aspectOf, paint } from "../viewer/paint.ts";

const TILE = 256;
const GAP = 12;
const LINE = 18;
const CAPTION = 2 * LINE + 4;
/** Browsers refuse much larger canvases, so the tiles of a large study are drawn smaller. */
const MAX_SIDE = 8192;

/** Each picture has a window of its own, which its `range` states. */
export function pictureOf(plane: PlaneView | undefined): Picture | undefined {
  if (!plane) return undefined;
  const painted = paint(document.createElement("canvas"), plane);
  const aspect = aspectOf(plane);
  const width = Math.max(1, Math.round(TILE * Math.min(1, aspect)));
  const height = Math.max(1, Math.round(TILE * Math.min(1, 1 / aspect)));
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d")!.drawImage(painted, 0, 0, width, height);
  const range = plane.window.map((value) => formatNumber(value, 3)).join(" to ");
  return { url: canvas.toDataURL("image/png"), range: plane.unit ? `${range} ${plane.unit}` : range };
}

export interface Tile {
  scan: StoredScan;
  title: string;
  caption: string;
  picture?: Picture;
}

/** Once a graph has been `run`, the sheet shows its results alone, so that no thumbnail passes for one. */
export function tilesOf(scans: StoredScan[], run: boolean): Tile[] {
  return scans.map((scan) => {
    const { name, header, outcome, thumbnail, problem } = scan;
    const title = [name, header?.protocol].filter(Boolean).join(" · ");
    if (!run) return { scan, title, picture: thumbnail, caption: problem ? "cannot be read" : "preview" };
    const caption =
      outcome?.picture?.range ?? (outcome?.state === "done" ? "no image" : (outcome?.state ?? "not run"));
    return { scan, title, picture: outcome?.picture, caption };
  });
}

/** The end of a name tells scans apart, so a long one loses its middle. */
function fitted(context: CanvasRenderingContext2D, text: string): string {
  const letters = [...text];
  let shown = text;
  for (let half = letters.length >> 1; half > 1 && context.measureText(shown).width > TILE; half--)
    shown = `${letters.slice(0, half - 1).join("")}…${letters.slice(-half).join("")}`;
  return shown;
}

/** The tiles in rows, each above its title and caption, as a PNG. */
export async function contactSheet(tiles: Tile[]): Promise<Blob> {
  const across = Math.ceil(Math.sqrt(tiles.length));
  const width = GAP + across * (TILE + GAP);
  const height = GAP + Math.ceil(tiles.length / across) * (TILE + CAPTION + GAP);
  const scale = Math.min(1, MAX_SIDE / Math.max(width, height));
  const canvas = Object.assign(document.createElement("canvas"), {
    width: width * scale,
    height: height * scale,
  });
  const context = canvas.getContext("2d")!;
  context.scale(scale, scale);
  context.fillStyle = "#fff";
  context.fillRect(0, 0, width, height);
  context.font = '13px "Inter Variable", system-ui, sans-serif';
  for (const [index, { title, caption, picture }] of tiles.entries()) {
    const x = GAP + (index % across) * (TILE + GAP);
    const y = GAP + Math.floor(index / across) * (TILE + CAPTION + GAP);
    context.fillStyle = picture ? "#000" : "#eef1f4";
    context.fillRect(x, y, TILE, TILE);
    if (picture) {
      const image = Object.assign(new Image(), { src: picture.url });
      await image.decode();
      context.drawImage(image, x + ((TILE - image.width) >> 1), y + ((TILE - image.height) >> 1));
    }
    context.fillStyle = "#19212a";
    context.fillText(fitted(context, title), x, y + TILE + LINE);
    context.fillStyle = "#566270";
    context.fillText(fitted(context, caption), x, y + TILE + 2 * LINE);
  }
  return new Promise((resolve, reject) =>
    canvas.toBlob((blob) =>
      blob ? resolve(blob) : reject(new Error("The sheet is too large for this browser. Narrow the query.")),
    ),
  );
}
