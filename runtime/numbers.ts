// Numbers as people type them.

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

const normalise = (text: string) => text.trim().replace(/[\u2212\u2013]/g, "-");

/** Takes 1e-3, 0.001 and 0,001. Refuses 1,000, which is one in some countries and a thousand in others. */
export function parseNumber(text: string): number {
  const typed = normalise(text);
  if (/^[+-]?[1-9]\d{0,2},\d{3}$/.test(typed)) {
    throw new Error(
      `"${text}" could be ${typed.replace(",", "")} or ${Number(typed.replace(",", "."))}. Write the one that you mean.`,
    );
  }
  const plain = typed.replace(",", ".");
  if (!DECIMAL.test(plain) || !Number.isFinite(Number(plain)))
    throw new Error(`"${text}" is not a number. Write it like 0.001 or 1e-3.`);
  return Number(plain);
}

/** Items are separated at semicolons if there are any, which frees the comma to be a decimal mark; else at commas and spaces. */
export function parseList(text: string): number[] {
  const inner = normalise(text).replace(/^[[(](.*)[\])]$/, "$1");
  if (!inner.includes(";") && /\d,\d/.test(inner) && /\d,?\s+\d/.test(inner) && /(^|\s)0,\d/.test(inner)) {
    throw new Error(
      `In "${text}" the commas seem to be decimal marks. Use points, or put semicolons between the values.`,
    );
  }
  const items = inner.split(inner.includes(";") ? ";" : /[\s,x×]+/).filter((item) => item.trim());
  const padded = items.find((item) => /^0\d/.test(item.trim()));
  if (padded)
    throw new Error(
      `"${text}" has the item ${padded}, as if a comma were a decimal mark. Use points, or put semicolons between the values.`,
    );
  return items.map(parseNumber);
}

/** Short, and without the noise of binary fractions. */
export function formatNumber(value: number, digits = 4): string {
  if (Number.isInteger(value) && Math.abs(value) < 1e7) return String(value);
  const short = Number(value.toPrecision(digits));
  return Math.abs(short) < 1e-4 || Math.abs(short) >= 1e7
    ? short.toExponential().replace("e+", "e")
    : String(short);
}

export function formatBytes(bytes: number): string {
  const power = Math.min(3, Math.floor(Math.log2(Math.max(1, bytes)) / 10));
  return `${Number((bytes / 1024 ** power).toPrecision(power === 0 ? 4 : 3))} ${["B", "kB", "MB", "GB"][power]}`;
}

export const formatMs = (ms: number): string =>
  ms < 999.5 ? `${Math.max(1, Math.round(ms))} ms` : `${(ms / 1000).toFixed(1)} s`;
