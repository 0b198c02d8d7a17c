// An undersampled volume that is stored with zeros for its gaps is mostly zeros. This keeps only the lines that were
// measured, and never holds the whole array.
import { bareHeader, bareReadouts, countersFrom, type KSpace } from "../../data/kspace.ts";
import { product } from "../../data/matrix.ts";
import { counted, type Report } from "../../data/report.ts";
import type { Variable } from "./stored-array.ts";

const LEAST_BYTES = 128 * 2 ** 20;
/** Above this share of measured lines, too little is gained. */
const MOST_MEASURED = 0.6;
const PIECE_ITEMS = 2 ** 17;

function isBlank(line: Float32Array): boolean {
  for (let i = 0; i < line.length; i++) if (line[i] !== 0) return false;
  return true;
}

/** Calls `take` with each line of a coil that is not all zeros. It stops, and returns false, as soon as `take` does. */
function eachMeasuredLine(
  variable: Variable,
  coil: number,
  take: (line: number, values: Float32Array) => boolean,
): boolean {
  const [, nz, ny, nx] = variable.shape;
  const step = Math.ceil(PIECE_ITEMS / nx);
  for (let first = 0; first < ny * nz; first += step) {
    const count = Math.min(step, ny * nz - first);
    const piece = variable.readItems?.((coil * ny * nz + first) * nx, count * nx);
    for (let i = 0; piece && i < count; i++) {
      const values = piece.subarray(2 * i * nx, 2 * (i + 1) * nx);
      if (!isBlank(values) && !take(first + i, values)) return false;
    }
  }
  return true;
}

/** For a large array (coil, z, y, x). Nothing if most of its lines were measured, or not the same ones by all coils. */
export function sparseScan(variable: Variable, format: string, report: Report): KSpace | undefined {
  const { shape, complex, readItems } = variable;
  if (!readItems || !complex || shape.length !== 4 || shape.includes(1) || 8 * product(shape) < LEAST_BYTES)
    return undefined;
  const [coils, nz, ny, nx] = shape;
  const ofFirstCoil = new Map<number, Float32Array>();
  const few = eachMeasuredLine(
    variable,
    0,
    (line, values) => ofFirstCoil.set(line, values.slice()).size <= MOST_MEASURED * ny * nz,
  );
  if (!few || ofFirstCoil.size === 0) return undefined;
  const lines = Int32Array.from(ofFirstCoil.keys());
  const readoutOf = new Map([...lines].map((line, readout) => [line, readout]));
  const data = new Float32Array(2 * coils * lines.length * nx);
  function keep(coil: number, line: number, values: Float32Array): boolean {
    const readout = readoutOf.get(line);
    if (readout !== undefined) data.set(values, 2 * (coil * lines.length + readout) * nx);
    return readout !== undefined;
  }
  for (const [line, values] of ofFirstCoil) keep(0, line, values);
  ofFirstCoil.clear();
  for (let coil = 1; coil < coils; coil++)
    if (!eachMeasuredLine(variable, coil, (line, values) => keep(coil, line, values))) return undefined;

  const counters = countersFrom((counter) =>
    lines.map((line) =>
      counter === "line" ? line % ny : counter === "partition" ? Math.floor(line / ny) : 0,
    ),
  );
  const starts = Uint32Array.from({ length: lines.length + 1 }, (_, readout) => readout * nx);
  report.note(`Kept the ${counted(lines.length)} of ${counted(ny * nz)} lines that are not all zeros.`);
  return {
    kind: "kspace",
    header: bareHeader(format, "unknown", { matrix: [nx, ny, nz] }),
    readouts: bareReadouts({ starts, counters }, data),
    aside: {},
  };
}
