// A table with headings from a CSV file.
import Papa from "papaparse";
import type { Table } from "../data/table.ts";
import { numberIn } from "./arrays/csv-array.ts";
import type { Source } from "./source.ts";
import { decodeText } from "./text.ts";

const MISSING = /^(|n\/?a|nan|null|#n\/a)$/i;
/** With a leading zero, a number is a name, such as that of animal 007. */
const PADDED = /^0\d/;
const GROUPED = /^-?[1-9]\d{0,2},\d{3}$/;

/** A column is of numbers if all of its cells that are not missing are. */
function valuesOf(cells: string[], where: string): (number | string)[] {
  const present = cells.filter((cell) => !MISSING.test(cell));
  if (present.some((cell) => PADDED.test(cell) || numberIn(cell) === undefined)) return cells;
  const withComma = present.filter((cell) => cell.includes(","));
  if (withComma.length > 0 && withComma.every((cell) => GROUPED.test(cell)))
    throw new Error(
      `${where} has "${withComma[0]}", which could be a fraction or thousands. Save the numbers with decimal points and no separators.`,
    );
  return cells.map((cell) => numberIn(cell) ?? "");
}

/** The first line has the headings. Cells are separated by whichever of tab, semicolon and comma it has. */
export function readCsvTable(source: Source): Table {
  const { name } = source;
  const whole = decodeText(source.read(0, source.size));
  if (whole.includes("\0")) throw new Error(`${name} is not a text file. Save the table as CSV.`);
  const [declaration = "", declared] = /^sep=(.)\r?\n/i.exec(whole) ?? [];
  const text = whole
    .slice(declaration.length)
    .replace(/\r\n?/g, "\n")
    .replace(/^\s*\n/, "");
  const firstLine = text.split("\n", 1)[0].replace(/"[^"]*"/g, "");
  const delimiter = declared ?? ["\t", ";", ","].find((candidate) => firstLine.includes(candidate)) ?? ";";
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  if (errors.length > 0)
    throw new Error(
      `Row ${(errors[0].row ?? 0) + 1} of ${name} has a quotation mark that is not closed. Mend that row.`,
    );
  // A leading apostrophe is how spreadsheets, and kwire's own files, keep text from being run as a formula.
  const plain = (cell: string) =>
    cell
      .normalize("NFC")
      .trim()
      .replace(/^'(?=[=+\-@])/, "");
  const [head, ...body] = data
    .map((cells, row) => ({ cells: cells.map(plain), row }))
    .filter(({ cells }) => cells.some(Boolean));
  if (!head || head.cells.every((cell) => !cell || numberIn(cell) !== undefined))
    throw new Error(`${name} has no headings. Put a name for each column into its first line.`);
  const width = head.cells.findLastIndex(Boolean) + 1;
  const odd = body.find(({ cells }) => cells.length < width || cells.slice(width).some(Boolean));
  if (odd)
    throw new Error(
      `Row ${odd.row + 1} of ${name} has ${odd.cells.length} cells, and there are ${width} headings. ` +
        `Mend that row, or put text with commas into quotation marks.`,
    );
  const headings = head.cells.slice(0, width).map((heading, i) => heading || `column ${i + 1}`);
  const twice = headings.find((heading, i) => headings.indexOf(heading) < i);
  if (twice) throw new Error(`${name} has two columns called ${twice}. Rename one.`);
  const columns = headings.map((heading, i) => ({
    name: heading,
    values: valuesOf(
      body.map(({ cells }) => cells[i]),
      `The column ${heading} of ${name}`,
    ),
  }));
  return { kind: "table", columns, plot: { marks: [] } };
}
