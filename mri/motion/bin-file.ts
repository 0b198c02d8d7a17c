// Bins from a file: a matrix with a row for each bin and a column for each readout, or the other way round.
import { realValues } from "../data/array.ts";
import { plural } from "../data/report.ts";
import { holdsArrays, withArrays } from "../formats/arrays/array-files.ts";
import { numberIn, splitRows } from "../formats/arrays/csv-array.ts";
import { ownShape, squeezed, type StoredArray } from "../formats/arrays/stored-array.ts";
import type { Source } from "../formats/source.ts";
import { decodeText } from "../formats/text.ts";

const TRUTHS = new Map([
  ["true", 1],
  ["false", 0],
]);

function csvMatrix(source: Source): StoredArray {
  const valueOf = (cell: string) => TRUTHS.get(cell.toLowerCase()) ?? numberIn(cell);
  const lines = splitRows(decodeText(source.read(0, source.size)).replace(/\r\n?/g, "\n"))
    .map((cells, index) => ({ cells: cells.slice(0, cells.findLastIndex(Boolean) + 1), line: index + 1 }))
    .filter(({ cells }) => cells.length > 0 && !/^[#%]/.test(cells[0]));
  const headed = lines[0]?.cells.every((cell) => valueOf(cell) === undefined);
  const body = lines.slice(headed ? 1 : 0);
  if (body.length === 0)
    throw new Error(`${source.name} has no rows of numbers. Save the matrix of bins into it.`);
  const width = body[0].cells.length;
  const odd = body.find(
    ({ cells }) => cells.length !== width || cells.some((cell) => valueOf(cell) === undefined),
  );
  if (odd)
    throw new Error(
      `Line ${odd.line} of ${source.name} is not a row of ${plural(width, "number")}. Mend or remove that line.`,
    );
  return {
    shape: [body.length, width],
    complex: false,
    data: Float32Array.from(
      body.flatMap(({ cells }) => cells),
      (cell) => valueOf(cell) ?? 0,
    ),
  };
}

function storedMatrix(sources: Source[], variable: string, readouts: number): Promise<StoredArray> {
  return withArrays(sources, ({ name, variables }) => {
    const fitting =
      variables.length === 1 ? variables : variables.filter(({ shape }) => shape.includes(readouts));
    const chosen = variable ? variables.filter((other) => other.name === variable) : fitting;
    if (chosen.length !== 1)
      throw new Error(
        `It is not clear which array of ${name} has the bins. Set variable to one of ${variables.map((other) => other.name).join(", ")}.`,
      );
    return chosen[0].read();
  });
}

/** For each bin, the weight of each readout in it, between 0 and 1. */
export async function readBinFile(
  sources: Source[],
  variable: string,
  readouts: number,
): Promise<Float32Array[]> {
  const [{ name }] = sources;
  const stored = squeezed(
    holdsArrays(sources[0]) ? await storedMatrix(sources, variable.trim(), readouts) : csvMatrix(sources[0]),
  );
  const [rows, columns = 1] = stored.shape;
  if (stored.shape.length > 2 || (rows === readouts) === (columns === readouts))
    throw new Error(
      `${name} has a size of ${ownShape(stored)}, and the scan has ${plural(readouts, "readout")}. ` +
        "Give a matrix with a row for each bin and a column for each readout that reaches this node, or its transpose.",
    );
  const values = realValues(stored);
  if (!values?.every((value) => value >= 0 && value <= 1))
    throw new Error(
      `${name} has values that are not between 0 and 1. Give each bin a row, ` +
        `with 1 or a smaller weight for its readouts and 0 for the others.`,
    );
  const bins = values.length / readouts;
  const at = (bin: number, readout: number) =>
    columns === readouts ? bin * readouts + readout : readout * bins + bin;
  return Array.from({ length: bins }, (_, bin) =>
    new Float32Array(readouts).map((__, readout) => values[at(bin, readout)]),
  );
}
