// A CSV file as spreadsheets save it, down to its headings and cells.
import Papa from "papaparse";
import { decodeText, fileAt } from "../../workers/disk-files.ts";
import { say } from "../terminal.ts";

const MAX_BYTES = 64 * 2 ** 20;
const DELIMITERS = [",", ";", "\t", "|"];
/** Titles and remarks may take so many rows above the headings. */
const MAX_LEAD = 20;

export interface Row {
  line: number;
  cells: string[];
  /** A quote was opened and not closed as it should be. */
  broken: boolean;
}

export interface Sheet {
  delimiter: string;
  heading: Row;
  rows: Row[];
}

function textAt(path: string): string {
  const file = fileAt(path);
  if (file.size > MAX_BYTES) throw new Error("It is too large for a list of jobs. Is it a scan?");
  const bytes = file.read(0, file.size);
  const text = decodeText(bytes);
  if (text.startsWith("PK\x03") || text.includes("\0"))
    throw new Error('It is not text. In the spreadsheet, save it as "CSV UTF-8".');
  try {
    return decodeText(bytes, true);
  } catch {
    const line = text.slice(0, text.indexOf("\ufffd")).split("\n").length;
    // Excel's plain CSV. Under another code page the scan is not found, so no job gets a wrong one.
    say(
      `warning: line ${line} of ${file.name} is not UTF-8, and was read as Windows-1252. ` +
        'If letters come out wrong, save it as "CSV UTF-8".',
    );
    return decodeText(Buffer.from(new TextDecoder("windows-1252").decode(bytes)));
  }
}

/** A quote after a space is not one for the parser. */
const tidy = (cell: string) =>
  cell
    .replace(/[\u200b\ufeff]/g, "")
    .replace(/^\s+"(.*)"\s*$/, "$1")
    .trim();

function rowsOf(text: string, delimiter: string): Row[] {
  const { data, errors } = Papa.parse<string[]>(text, { delimiter, newline: "\n" });
  const broken = new Set(errors.map(({ row }) => row));
  let next = 1;
  return data
    .map((cells, index) => {
      const line = next;
      next += cells.join("").split("\n").length;
      return { line, cells: cells.map(tidy), broken: broken.has(index) };
    })
    .filter(({ cells }) => cells.some(Boolean));
}

/** The separator and the row of headings are those with which most headings are known. */
export function readSheet(path: string, isKnown: (heading: string) => boolean): Sheet {
  const text = textAt(path).replace(/^"?sep=.*/i, "");
  const readings = DELIMITERS.flatMap((delimiter) => {
    const rows = rowsOf(text, delimiter);
    return rows.slice(0, MAX_LEAD).map((heading, at) => ({ delimiter, heading, at, rows }));
  });
  if (readings.length === 0)
    throw new Error("It is empty. Give it a row of headings, and a row for each job.");
  const known = ({ cells }: Row) => cells.filter(isKnown).length;
  const width = ({ cells }: Row) => cells.filter(Boolean).length;
  const [{ delimiter, heading, at, rows }] = readings.sort(
    (a, b) => known(b.heading) - known(a.heading) || width(b.heading) - width(a.heading),
  );
  // Lists that were joined repeat their headings.
  return {
    delimiter,
    heading,
    rows: rows.slice(at + 1).filter(({ cells }) => String(cells) !== String(heading.cells)),
  };
}
