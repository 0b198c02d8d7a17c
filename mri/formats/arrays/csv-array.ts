import Papa from "papaparse";
import type { Coordinates } from "../../data/kspace.ts";
import type { Report } from "../../data/report.ts";
import type { Source } from "../source.ts";
import { decodeText } from "../text.ts";
import type { StoredArray } from "./stored-array.ts";

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;
const HEADINGS = [/^(k[\s_-]?)?x\b|^re(al)?\b/i, /^(k[\s_-]?)?y\b|^im(ag)?\b/i, /^(k[\s_-]?)?z\b/i];

/** Neither a commented heading nor a spreadsheet's error value, such as #DIV/0!. */
const COMMENT = /^[#%](?!\s*[Kk]?[Xx]\b|N\/A|[A-Z/\d]+[!?])/;

export const numberIn = (cell: string) => {
  const plain = cell.replace(/[\u2212\u2013]/g, "-").replace(",", ".");
  return DECIMAL.test(plain) ? Number(plain) : undefined;
};

/** The separator is the first of these that the last line of numbers holds. */
export function splitRows(text: string): string[][] {
  const last = text.split("\n").findLast((line) => /\d/.test(line) && !/^\s*[#%]/.test(line)) ?? "";
  const unquoted = last.replace(/"[^"]*"/g, "").trim();
  const spaced = /^[^\s,]+(,\d+)?(\s+[^\s,]+(,\d+)?)+$/.test(unquoted);
  const delimiter =
    [";", "\t", "|"].find((candidate) => unquoted.includes(candidate)) ?? (spaced ? undefined : ",");
  const rows = delimiter
    ? Papa.parse<string[]>(text, { delimiter, newline: "\n" }).data
    : text.split("\n").map((line) => line.trim().split(/\s+/));
  return rows.map((row) => row.map((cell) => cell.trim().replace(/^"(.*)"$/, "$1")));
}

/** A cell that names a unit: of k-space, of time, or none. Brackets around it have been taken off. */
const UNIT_FORMS = [
  /|-|1|a\.?u\.?|normali[sz]ed|pixels?|px/,
  /[mµμun]?s(ec)?/,
  /(1|cycles?|cyc|rad(ians?)?)?\s*(\/|per)\s*\w+/,
  /[cm]?m\s*(\^?\(?[-−]1\)?|⁻¹)/,
  /rad(ians?)?|cycles?([ -]per[ -]\w+)?/,
];
const UNIT = new RegExp(`^(${UNIT_FORMS.map(({ source }) => source).join("|")})$`, "i");

const bare = (cell: string) => cell.replace(/^[[(]\s*(.*?)\s*[\])]$/, "$1");

const isUnitRow = (cells: string[]) =>
  cells.some((cell) => cell && numberIn(cell) === undefined) &&
  cells.every((cell) => !/^n\/a$/i.test(cell) && UNIT.test(bare(cell)));

/** The units that a cell states beyond doubt. Others are told from how far the trajectory reaches. */
function statedUnits(cell: string): Coordinates["units"] {
  if (/^(1|cycles?|cyc)?\s*(\/|per)\s*m(et(er|re))?$|^m\s*(\^?[-−]1|⁻¹)$/i.test(bare(cell)))
    return "per-metre";
  return /^(1|cycles?)[ -]?(\/|per)[ -]?fov$/i.test(bare(cell)) ? "cycles-per-fov" : undefined;
}

/** A row for each sample. Columns headed kx, ky and kz are found by name; without headings there are two to four. */
export function readCsvCoordinates(source: Source, report: Report): StoredArray & Pick<Coordinates, "units"> {
  const rows = splitRows(decodeText(source.read(0, source.size)))
    .map((cells, index) => ({ cells, line: index + 1 }))
    .filter(({ cells }) => cells.some(Boolean) && !COMMENT.test(cells[0]));
  const heading = rows.findIndex(({ cells }) =>
    HEADINGS.slice(0, 2).every((name) => cells.some((cell) => name.test(cell.replace(/^[#%]\s*/, "")))),
  );
  const numeric = ({ cells }: { cells: string[] }) =>
    cells.filter(Boolean).length > 1 && cells.every((cell) => !cell || numberIn(cell) !== undefined);
  const units = heading >= 0 && rows[heading + 1] && isUnitRow(rows[heading + 1].cells);
  if (units)
    report.note(`Line ${rows[heading + 1].line} of ${source.name} is a row of units, and no sample.`);
  const first = heading < 0 ? rows.findIndex(numeric) : heading + (units ? 2 : 1);
  if (first < 0 || first >= rows.length) {
    const hasNumbers = rows.some(({ cells }) => cells.some((cell) => numberIn(cell) !== undefined));
    throw new Error(
      `${source.name} has ${hasNumbers ? "no row with two numbers" : "no rows of numbers"}. ` +
        "Save it with a row for each sample, and columns for kx, ky and perhaps kz.",
    );
  }
  const filled = [...rows[first].cells.keys()].filter((column) => rows[first].cells[column]);
  const named = HEADINGS.map((name) =>
    rows[heading]?.cells.findIndex((cell) => name.test(cell.replace(/^[#%]\s*/, ""))),
  ).filter((column) => column >= 0);
  if (
    heading < 0 &&
    (filled.length > 4 || (first > 0 && rows[first - 1].cells.filter(Boolean).length === filled.length))
  ) {
    throw new Error(
      `It is not clear which columns of ${source.name} are the coordinates. Head them kx, ky and kz.`,
    );
  }
  const columns = heading < 0 ? filled : named;
  const body = rows.slice(first);
  const empty = columns.find((column) => body.every(({ cells }) => !cells[column]));
  if (empty !== undefined)
    throw new Error(
      `The column ${rows[heading].cells[empty]} of ${source.name} is empty. Save the table with a number in it for each sample.`,
    );
  const width = (cells: string[]) => cells.findLastIndex(Boolean) + 1;
  const data = new Float32Array(body.length * columns.length);
  body.forEach(({ cells, line }, row) => {
    if (width(cells) > width(rows[heading < 0 ? first : heading].cells))
      throw new Error(
        `Line ${line} of ${source.name} has more cells than there are columns. If commas are its decimal marks, save it with semicolons.`,
      );
    columns.forEach((column, i) => {
      const value = numberIn(cells[column] ?? "");
      if (value === undefined)
        throw new Error(
          `Line ${line} of ${source.name} has "${(cells[column] ?? "").slice(0, 40)}" where a number should be. Mend or remove that line.`,
        );
      data[row * columns.length + i] = value;
    });
  });
  return {
    shape: [body.length, columns.length],
    complex: false,
    data,
    units: units ? statedUnits(rows[heading + 1].cells[columns[0]] ?? "") : undefined,
  };
}
