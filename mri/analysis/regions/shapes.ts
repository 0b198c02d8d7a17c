// The shapes of regions as text, one to a line: `liver: ellipse (40, 52) (64, 70) at slice 3`.

export type Point = [number, number];

const FORMS = {
  ellipse: { least: 2, most: 2, example: "ellipse (10, 20) (30, 40)" },
  box: { least: 2, most: 2, example: "box (10, 20) (30, 40)" },
  polygon: { least: 3, most: Infinity, example: "polygon (10, 20) (30, 20) (20, 40)" },
  brush: { least: 1, most: Infinity, example: "brush 3 (10, 20) (30, 20)" },
  erase: { least: 1, most: Infinity, example: "erase 3 (10, 20) (30, 20)" },
};

export interface RegionShape {
  name: string;
  form: keyof typeof FORMS;
  /** In voxels, with a voxel's centre at its index. An ellipse is given by two opposite corners of its box. */
  points: Point[];
  /** Of a brush or an eraser, in voxels. */
  radius: number;
  /** The plane that it lies on. It goes through all indices of the axes that are not named. */
  at: Record<string, number>;
}

const NUMBER = String.raw`[+-]?(?:\d+\.?\d*|\.\d+)`;
const POINT = new RegExp(String.raw`\(\s*(${NUMBER})\s*,\s*(${NUMBER})\s*\)`, "g");
const HEAD = new RegExp(String.raw`^([a-z]+)\s*(${NUMBER})?$`);
const INDEX = /^([a-z][a-z\d]*)(?:\s+|\s*=\s*)(\d+)$/;

function shapeIn(line: string): RegionShape {
  const refuse = (problem: string) => new Error(`The shape "${line.slice(0, 60)}" ${problem}`);
  const colon = line.indexOf(":");
  if (colon < 1) throw refuse(`has no name. Write it like liver: ${FORMS.ellipse.example}.`);
  const text = line
    .slice(colon + 1)
    .toLowerCase()
    .replace(/[−–]/g, "-");
  const [drawn, place, ...more] = text.split(/\bat\b/);
  const [, form, radius] = HEAD.exec(drawn.split("(")[0].trim()) ?? [];
  if (!Object.hasOwn(FORMS, form ?? ""))
    throw refuse(
      `does not start with one of ${Object.keys(FORMS).join(", ")}. Write it like liver: ${FORMS.ellipse.example}.`,
    );
  const { least, most, example } = FORMS[form as RegionShape["form"]];
  const points = [...drawn.matchAll(POINT)].map(([, x, y]): Point => [Number(x), Number(y)]);
  const rest = drawn.slice(drawn.indexOf("(")).replace(POINT, "");
  const stroked = form === "brush" || form === "erase";
  if (
    /[^\s,]/.test(rest) ||
    points.length < least ||
    points.length > most ||
    (stroked ? !(Number(radius) > 0) : radius !== undefined)
  )
    throw refuse(
      `does not have the numbers that it needs. Write it like ${example}, with points as decimal marks.`,
    );
  const indices = (place?.split(",") ?? []).map((part) => INDEX.exec(part.trim()));
  const at = Object.fromEntries(indices.flatMap((index) => (index ? [[index[1], Number(index[2])]] : [])));
  if (more.length > 0 || Object.keys(at).length < indices.length)
    throw refuse("does not say clearly where it lies. End it like at slice 3, or like at slice 0, z 12.");
  return {
    name: line.slice(0, colon).trim().replace(/\s+/g, " "),
    form: form as RegionShape["form"],
    points,
    radius: Number(radius ?? 0),
    at,
  };
}

/** A semicolon also ends a shape, for a command line. Lines that start with # are comments. */
export function parseShapes(text: string): RegionShape[] {
  const lines = text
    .normalize("NFC")
    .split(/[\n\r]/)
    .filter((line) => !line.trim().startsWith("#"));
  return lines
    .flatMap((line) => line.split(";"))
    .map((line) => line.trim())
    .filter(Boolean)
    .map(shapeIn);
}

function inPolygon(corners: Point[], x: number, y: number): boolean {
  let inside = false;
  corners.forEach(([x1, y1], i) => {
    const [x2, y2] = corners[(i + 1) % corners.length];
    if (y1 > y !== y2 > y && x < x1 + ((y - y1) * (x2 - x1)) / (y2 - y1)) inside = !inside;
  });
  return inside;
}

function distanceToSegment([x1, y1]: Point, [x2, y2]: Point, x: number, y: number): number {
  const along = ((x - x1) * (x2 - x1) + (y - y1) * (y2 - y1)) / ((x2 - x1) ** 2 + (y2 - y1) ** 2 || 1);
  const share = Math.max(0, Math.min(1, along));
  return Math.hypot(x - x1 - share * (x2 - x1), y - y1 - share * (y2 - y1));
}

/** Calls `visit` for the pixels of a plane whose centres lie in the shape. */
export function eachPixelIn(
  { form, points, radius }: RegionShape,
  sizes: number[],
  visit: (x: number, y: number) => void,
): void {
  function scan(corners: Point[], holds: (x: number, y: number) => boolean): void {
    const [[left, right], [top, bottom]] = [0, 1].map((axis) => [
      Math.max(
        0,
        Math.ceil(corners.reduce((least, point) => Math.min(least, point[axis]), Infinity) - radius),
      ),
      Math.min(
        sizes[axis] - 1,
        corners.reduce((most, point) => Math.max(most, point[axis]), -Infinity) + radius,
      ),
    ]);
    for (let y = top; y <= bottom; y++) for (let x = left; x <= right; x++) if (holds(x, y)) visit(x, y);
  }
  const [from, to] = points;
  const offCentre = (position: number, axis: number) =>
    (2 * position - from[axis] - to[axis]) / (to[axis] - from[axis]);
  if (form === "box") scan(points, () => true);
  else if (form === "ellipse") scan(points, (x, y) => offCentre(x, 0) ** 2 + offCentre(y, 1) ** 2 <= 1);
  else if (form === "polygon") scan(points, (x, y) => inPolygon(points, x, y));
  else
    points.forEach((end, i) => {
      const start = points[Math.max(0, i - 1)];
      scan([start, end], (x, y) => distanceToSegment(start, end, x, y) <= radius);
    });
}
