// A recording from a CSV file: a column of times, or a fixed rate, and a column for each channel.
import { type Report, rounded } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import type { Table } from "../data/table.ts";
import { numberIn, splitRows } from "../formats/arrays/csv-array.ts";
import type { Source } from "../formats/source.ts";
import { decodeText } from "../formats/text.ts";
import { median, signalOf } from "./signal.ts";

export interface SignalFileOptions {
  /** A heading, or a number from 1. Without it, every column but the times. */
  column: string;
  timeUnit: "auto" | "ms" | "s";
  /** In Hz, for a file without times. */
  sampleRate: number;
  /** When the file's time 0 was, in ms after the first readout. */
  start: number;
}

interface Row {
  cells: string[];
  line: number;
}

const TIME = /^(t|ms|msec|s|secs?|(milli)?seconds|time.*|zeit.*|temps.*|t[\s_([].*)$/i;
const UNITS: [RegExp, number][] = [
  [/(^|[^a-z])(ms|msec|milliseconds)([^a-z]|$)|timems/i, 1],
  [/(^|[^a-z])(us|µs|μs|microseconds)([^a-z]|$)/i, 1e-3],
  [/(^|[^a-z])(s|secs?|seconds)([^a-z]|$)/i, 1000],
  [/(^|[^a-z])(min|minutes)([^a-z]|$)/i, 60_000],
];
/** Not a spreadsheet's error value, such as #DIV/0!. */
const COMMENT = /^[#%](?!N\/A|[A-Z/\d]+[!?])/;
const CLOCK = /^(?:(\d+):)?(\d\d?):(\d\d(?:[.,]\d+)?)$/;
/** A step between these could be a useful one in either unit. */
const MOST_SECONDS = 0.2;
const FEWEST_MS = 1;

/** A time of day becomes seconds. */
function valueIn(cell = ""): number | undefined {
  const [, hours = "0", minutes, seconds] = CLOCK.exec(cell) ?? [];
  return seconds ? 3600 * Number(hours) + 60 * Number(minutes) + numberIn(seconds)! : numberIn(cell);
}

const width = ({ cells }: Row) => cells.findLastIndex(Boolean) + 1;

/** The numbers start where a row is followed by one like it, and the row above them heads them if it is as wide. */
function tableIn(source: Source): { headings: string[]; body: Row[] } {
  const rows = splitRows(decodeText(source.read(0, source.size)))
    .map((cells, index) => ({ cells, line: index + 1 }))
    .filter(({ cells }) => cells.some(Boolean));
  const numeric = ({ cells }: Row) =>
    !COMMENT.test(cells[0]) && cells.some((cell) => valueIn(cell) !== undefined);
  const kinds = (row?: Row) => row?.cells.map((cell) => Number(valueIn(cell) !== undefined)).join("");
  const leads = (row: Row) => valueIn(row.cells.find(Boolean)) !== undefined;
  const isHeading = (row: Row) => row?.cells.some((cell) => TIME.test(cell));
  // Numbers right below a heading are data even if their time is spoilt, so that the fault is reported.
  const first = rows.findIndex(
    (row, i) =>
      numeric(row) &&
      (leads(row) ||
        kinds(row) === kinds(rows[i + 1]) ||
        (!isHeading(row) && isHeading(rows[i - 1]) && width(row) === width(rows[i - 1]))),
  );
  if (first < 0)
    throw new Error(
      `${source.name} has no rows of numbers. A signal needs a column of times and one of values.`,
    );
  const above = rows
    .slice(0, first)
    .filter(
      (row) =>
        width(row) >= width(rows[first]) || (width(row) > 1 && isHeading(row) && row === rows[first - 1]),
    );
  // A row of units may follow the names.
  const named = above.findLastIndex(({ cells }) =>
    cells.some((cell) => TIME.test(cell) && !/^m?s$/i.test(cell)),
  );
  const headings = (above.at(-1)?.cells ?? []).map((_, column) =>
    above
      .slice(named)
      .map(({ cells }) => cells[column] ?? "")
      .join(" ")
      .replace(/^[#%]\s*/, "")
      .trim(),
  );
  return {
    headings,
    body: rows.slice(first).filter(({ cells }) => !COMMENT.test(cells[0])),
  };
}

/** Among whole numbers in the hundreds, 1,024 is more likely a thousand than a fraction. */
function checkThousands(name: string, body: Row[], column: number): void {
  const matching = (pattern: RegExp) => body.filter(({ cells }) => pattern.test(cells[column] ?? ""));
  const grouped = matching(/^-?[1-9]\d{0,2}[.,]\d{3}$/);
  const whole = matching(/^-?\d{1,3}$/);
  if (grouped.length > 0 && grouped.length + whole.length === body.length && matching(/^-?\d{3}$/).length > 0)
    throw new Error(
      `Line ${grouped[0].line} of ${name} has "${grouped[0].cells[column]}", ` +
        "which could be a fraction or thousands. Save the numbers without thousands separators.",
    );
}

function msPerUnit(name: string, heading: string, times: number[], report: Report): number {
  const stated = UNITS.find(([pattern]) => pattern.test(heading));
  if (stated) return stated[1];
  const step = median(times.slice(1).map((time, i) => time - times[i]));
  if (step > MOST_SECONDS && step < FEWEST_MS)
    throw new Error(`The times in ${name} go up by ${rounded(step)}, which could be s or ms. Set timeUnit.`);
  report.note(
    `Took the times in ${name} to be in ${step < FEWEST_MS ? "s" : "ms"}. Set timeUnit if they are not.`,
  );
  return step < FEWEST_MS ? 1000 : 1;
}

/** Times count from the first of the `readoutMs`, unless they are on the scanner's clock already. */
export function readSignalFile(
  source: Source,
  options: SignalFileOptions,
  report: Report,
  readoutMs?: Float64Array,
): Table {
  const { name } = source;
  const { headings, body } = tableIn(source);
  const crowded = body.find((row) => width(row) > (headings.length || width(body[0])));
  if (crowded)
    throw new Error(
      `Line ${crowded.line} of ${name} has more cells than there are columns. If commas are its decimal marks, save it with semicolons.`,
    );
  function read(column: number): number[] {
    checkThousands(name, body, column);
    return body.map(({ cells, line }) => {
      const value = valueIn(cells[column]);
      if (Number.isFinite(value)) return value!;
      throw new Error(
        `Line ${line} of ${name} has "${(cells[column] ?? "").slice(0, 40)}" where a plain number should be. Mend or remove that line.`,
      );
    });
  }
  const filled = [...body[0].cells.keys()].filter((column) =>
    body.some(({ cells }) => valueIn(cells[column]) !== undefined),
  );
  const timely = [...headings.keys()].filter((column) => TIME.test(headings[column]));
  const headed =
    timely.find((column) => filled.includes(column)) ?? (options.sampleRate > 0 ? undefined : timely[0]);
  const clock = headed ?? (options.sampleRate > 0 || filled.length < 2 ? undefined : filled[0]);
  if (clock === undefined && options.sampleRate === 0)
    throw new Error(`${name} has no column of times. Head one "time (ms)" or "time (s)", or set sampleRate.`);

  function times(column: number): number[] {
    const given = read(column);
    const back = given.findIndex((time, i) => time < given[i - 1]);
    if (back > 0)
      throw new Error(
        `The time goes back on line ${body[back].line} of ${name}, to ${body[back].cells[column]}. ` +
          "Sort the rows and write times without thousands separators, or set sampleRate if the file has no times.",
      );
    const unit = CLOCK.test(body[0].cells[column])
      ? 1000
      : { ms: 1, s: 1000, auto: 0 }[options.timeUnit] ||
        msPerUnit(name, headings[column] ?? "", given, report);
    return given.map((time) => time * unit);
  }
  const own = clock === undefined ? body.map((_, i) => (1000 * i) / options.sampleRate) : times(clock);
  const [first, last] = readoutMs ? extent(readoutMs) : [0, 0];
  const onScannerClock = own[0] > last - first && own[0] < last && own.at(-1)! > first;
  if (onScannerClock) report.note(`Took the times in ${name} to be on the scanner's clock.`);
  const ms = own.map((time) => time + options.start + (onScannerClock ? 0 : first));

  const asked = options.column.trim().toLowerCase();
  // Row numbers, as a spreadsheet or a data frame adds them, are no channel.
  const counts = (column: number) => read(column).every((value, i, all) => value === all[0] + i);
  const channels = filled.filter((column) => column !== clock);
  const chosen = channels.filter((column) =>
    asked
      ? String(column + 1) === asked || headings[column]?.toLowerCase().startsWith(asked)
      : !counts(column),
  );
  const label = (column: number) => headings[column] || `column ${column + 1}`;
  if (chosen.length === 0)
    throw new Error(
      asked
        ? `${name} has no column "${options.column.trim()}". Set column to one of: ${channels.map(label).join(", ")}.`
        : `${name} has times but no values. Add a column with the signal.`,
    );
  return signalOf(chosen.map((column) => [label(column), { ms, values: read(column) }]));
}
