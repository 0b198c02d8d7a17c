import { tableOf } from "../../mri/data/table.ts";
import { writeCsv } from "../../mri/formats/csv.ts";

export type Cells = Record<string, number | string | undefined>;

/** A study's table as the text of a CSV file. */
export function studyCsv(rows: Cells[], columns: string[]): string {
  const filled = rows.map((row) => Object.fromEntries(columns.map((name) => [name, row[name] ?? ""])));
  const text = writeCsv(tableOf(filled, columns));
  // Without the mark, Excel reads letters beyond ASCII in the local code page.
  return /\P{ASCII}/u.test(text) ? `\ufeff${text}` : text;
}
