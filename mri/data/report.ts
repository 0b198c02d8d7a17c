/** How the library tells its caller what it assumed, and what looks wrong. */
export interface Report {
  note(message: string): void;
  warn(message: string): void;
  /** Long reads call it now and then. It throws if nobody wants the result any more. */
  progress?(done: number, total: number): Promise<void>;
}

/** A report that drops all notes and warnings. */
export const SILENT: Report = { note() {}, warn() {} };

/** With commas between thousands. toLocaleString would take 20 ms to load its tables. */
export const counted = (count: number): string => String(count).replace(/\B(?=(\d{3})+$)/g, ",");

export const plural = (count: number, noun: string): string =>
  `${counted(count)} ${noun}${count === 1 ? "" : "s"}`;

export const rounded = (value: number): string => String(Number(value.toPrecision(4)));

export const formatSize = (bytes: number): string =>
  bytes < 2 ** 30 ? `${rounded(bytes / 2 ** 20)} MB` : `${rounded(bytes / 2 ** 30)} GB`;
