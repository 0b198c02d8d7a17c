// What a model's names stand for, and the lines in which a user says otherwise.

export interface Quantity {
  unit?: string;
  /** An unknown that is real and lies within these ends. */
  range?: [low: number, high: number];
  /** An unknown that the signal is proportional to. */
  amplitude?: "complex" | "real" | "positive";
  /** Known: the same everywhere, or the name of the map that holds it. */
  value?: number | string;
}

export type Quantities = Map<string, Quantity>;

const NUMBER = String.raw`[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?`;
/** One word, so that a decimal comma or a second entry cannot pass for it. */
const UNIT = String.raw`(?: ?((?:1/|[\p{L}%°])[\p{L}\p{N}/^*·-]*))?`;
const RANGE = new RegExp(String.raw`^(?:from )?(${NUMBER}) to (${NUMBER})${UNIT}$`, "iu");
const VALUE = new RegExp(String.raw`^= ?(?:(${NUMBER})${UNIT}|([a-z]\w*))$`, "iu");
const AMPLITUDES = ["complex", "real", "positive"] as const;

function unitOf(name: string, own: string | undefined, typed: string | undefined): string | undefined {
  if (own && typed && typed.normalize("NFKC").replace("^", "").toLowerCase() !== own.toLowerCase())
    throw new Error(`${name} is in ${own}, not ${typed}. Give it in ${own}.`);
  return own ?? typed;
}

function parseQuantity(name: string, rest: string, usual: Quantity): Quantity {
  const range = RANGE.exec(rest);
  const value = VALUE.exec(rest);
  const amplitude = AMPLITUDES.find((kind) => kind === rest.toLowerCase());
  if (amplitude) return { amplitude };
  if (!range && !value)
    throw new Error(
      `"${name} ${rest}" does not parse. Write "${name} from 0.5 to 2000", ` +
        `"${name} = 1" or "${name} real", with decimal points, and semicolons between the entries.`,
    );
  const typedUnit = range ? range[3] : value![2];
  if (typedUnit && !usual.unit && (value || !usual.amplitude))
    throw new Error(`${name} takes no unit here. Give it as a plain number, without ${typedUnit}.`);
  const unit = unitOf(name, usual.unit, typedUnit);
  if (!range) return { unit, value: value![3]?.toLowerCase() ?? Number(value![1]) };
  const low = Number(range[1]);
  const high = Number(range[2]);
  if (!(low < high && Number.isFinite(high - low)))
    throw new Error(`The range of ${name} is empty. Put the lower end first, or write "${name} = ${low}".`);
  const least = usual.range?.[0] ?? 0;
  if (least > 0 && low < 0) throw new Error(`${name} cannot be negative. Begin its range at 0 or above.`);
  // A time or a rate is sought by its logarithm, so it stops short of zero.
  return { unit, range: [least > 0 && low === 0 ? Math.min(least, high / 100) : low, high] };
}

/** From text such as "T1 from 100 to 3000; B1 = 0.9; M0 real". */
export function withTyped(usual: Quantities, typed: string): Quantities {
  const quantities = new Map(usual);
  for (const line of typed
    .replace(/[\u2212\u2013]/g, "-")
    .split(/[;\r\n]/)
    .filter((part) => part.trim())) {
    const [, word, rest] = /^(\w*) ?(.*)$/.exec(line.trim().replace(/\s+/g, " "))!;
    const name = [word, ...usual.keys()].find(
      (own) => usual.has(own) && own.toLowerCase() === word.toLowerCase(),
    );
    if (!name)
      throw new Error(`The model has no ${word || line.trim()}. It has ${[...usual.keys()].join(", ")}.`);
    quantities.set(name, parseQuantity(name, rest, usual.get(name)!));
  }
  return quantities;
}
