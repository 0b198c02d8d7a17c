// The columns of a study's table, and the query that chooses among its scans. The page loads this too.
import { parseQuery } from "../../mri/data/condition.ts";

/** What is known of every kind of scan. A query may leave out the unit in brackets. */
export const HEADER_COLUMNS = [
  "protocol",
  "sequence",
  "format",
  "TR (ms)",
  "TE (ms)",
  "TI (ms)",
  "flip (deg)",
  "coils",
  "nx",
  "ny",
  "nz",
  "slices",
  "echoes",
  "frames",
] as const;

/** A column that the scan's files do not fill is absent. */
export type ScanHeader = Partial<Record<(typeof HEADER_COLUMNS)[number], number | string>>;

export interface Verdict {
  matches: boolean;
  /** Set if the query could not tell. These are the columns that it asked for and the scan lacks. */
  lacks?: string[];
}

/** Throws if the query is malformed or names an unknown column. Its test throws if it orders a text and a number. */
export function scanQuery(text: string): (name: string, header?: ScanHeader) => Verdict {
  const test = parseQuery(text, ["scan", ...HEADER_COLUMNS]);
  return (name, header) => {
    const values: Record<string, number | string | undefined> = { scan: name, ...header };
    const lacks = new Set<string>();
    const answer = test((column) => {
      if (values[column] === undefined) lacks.add(column.replace(/ \(.*/, ""));
      return values[column];
    });
    return answer === undefined ? { matches: false, lacks: [...lacks] } : { matches: answer };
  };
}

/** The verdict as a cell of the table. */
export const verdictText = ({ matches, lacks }: Verdict): string =>
  matches ? "yes" : lacks ? `no ${lacks.join(", ") || "answer"}` : "no";

/** The columns that at least one of these scans fills. */
export const filledColumns = (headers: (ScanHeader | undefined)[]) =>
  HEADER_COLUMNS.filter((column) => headers.some((header) => header?.[column] !== undefined));
