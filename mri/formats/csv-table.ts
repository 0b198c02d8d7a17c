// A table with headings from a CSV file.
import Papa from "papaparse";
import { type Report, SILENT } from "../data/report.ts";
import type { Table } from "../data/table.ts";
import { numberIn } from "./arrays/csv-array.ts";
import type { Source } from "./source.ts";
import { decodeText } from "./text.ts";

const MISSING = /^(|n\/?a|nan|null|#n\/a)$/i;
/** With a leading zero, a number is a name, such as that of animal 007. */
const PADDED = /^0\d/;
const GROUPED = /^-?[1-9]\d{0,2},\d{3}$/;

/** A column is of numbers if all of its cells that are not missing are. */
function valuesOf(cells: string[], where: string, report: Report): (number | string)[] {
  const present = cells.filter((cell) => !MISSING.test(cell));
  const texts = present.filter((cell) => numberIn(cell) === undefined);
  if (texts.length > 0 && 2 * texts.length <= present.length)
    report.warn(
      `${where} was read as text, because of "${texts[0].slice(0, 30)}". If it is a column of numbers, mend or empty that cell.`,
    );
  if (texts.length > 0 || present.some((cell) => PADDED.test(cell))) return cells;
  const withComma = present.filter((cell) => cell.includes(","));
  if (withComma.length > 0 && withComma.every((cell) => GROUPED.test(cell)))
    throw new Error(
      `${where} has "${withComma[0]}", which could be a fraction or thousands. Save the numbers with decimal points and no separators.`,
    );
  return cells.map((cell) => numberIn(cell) ?? "");
}

/** The headings are on the first line that has a tab, a semicolon or a comma, and the first of those separates the cells. */
export function readCsvTable(source: Source, report: Report = SILENT): Table {
  const { name } = source;
  const whole = decodeText(source.read(0, source.size));
  if (whole.includes("\0")) throw new Error(`${name} is not a text file. Save the table as CSV.`);
  const [declaration = "", declared] = /^sep=(.)\r?\n/i.exec(whole) ?? [];
  const lines = whole.slice(declaration.length).split(/\r\n?|\n/);
  const titles = Math.max(
    0,
    lines.findIndex((line) => /[^\s,;][^\t,;]*[\t,;]+\s*[^\s,;]/.test(line)),
  );
  if (lines.slice(0, titles).some((line) => /[^\s,;]/.test(line)))
    report.note(`The headings of ${name} were taken from line ${titles + 1}.`);
  const text = lines
    .map((line, i) => (i < titles ? "" : i === titles ? line.replace(/^# /, "") : line))
    .join("\n");
  const firstLine = lines[titles].replace(/"[^"]*"/g, "");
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
      report,
    ),
  }));
  return { kind: "table", columns, plot: { marks: [] } };
}
