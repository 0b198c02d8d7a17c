// The text of a Pulseq file, as tables of numbers and decompressed shapes.
import { damaged, type Source } from "../source.ts";
import { decodeText } from "../text.ts";

/** All shapes together. A run-length code could otherwise ask for any amount. */
const MAX_SHAPE_SAMPLES = 2 ** 26;

export interface Sequence {
  /** 102 for 1.2, 105 for 1.5. */
  version: number;
  definitions: Map<string, number[]>;
  blocks: number[][];
  /** The words after the id, of an event that must exist. */
  event(section: string, id: number): string[];
  has(section: string, id: number): boolean;
  shape(id: number): Float64Array;
  /** For each type of extension, its name. */
  extensions: Map<number, string>;
}

export const isPulseq = (source: Source): boolean =>
  /^\s*\[(VERSION|BLOCKS)\]/m.test(decodeText(source.read(0, 8192)));

/** A shape is stored as its derivative, where two equal values are followed by the number of further repeats. */
function decompress(source: Source, stored: number[], count: number): Float64Array {
  const runs: [number, number][] = [];
  for (let i = 0; i < stored.length;) {
    const repeated = stored[i] === stored[i + 1] && i + 2 < stored.length;
    runs.push([stored[i], repeated ? stored[i + 2] + 2 : 1]);
    i += repeated ? 3 : 1;
  }
  if (
    runs.some(([, length]) => !Number.isInteger(length) || length < 1) ||
    runs.reduce((sum, [, length]) => sum + length, 0) !== count
  ) {
    throw damaged(source, `a shape's ${count} samples disagree with its payload`);
  }
  const shape = new Float64Array(count);
  let at = 0;
  let value = 0;
  for (const [step, length] of runs) for (let i = 0; i < length; i++) shape[at++] = value += step;
  return shape;
}

export function parseSequence(source: Source): Sequence {
  const sections = new Map<string, string[][]>();
  const extensions = new Map<number, string>();
  let rows: string[][] = [];
  for (const line of decodeText(source.read(0, source.size)).split("\n")) {
    const words = line.split("#")[0].trim().split(/\s+/);
    const name =
      /^\[(\w+)\]$/.exec(words[0])?.[1] ?? (words[0] === "extension" ? `extension ${words[1]}` : undefined);
    if (words[0] === "extension") extensions.set(Number(words[2]), words[1]);
    if (name) sections.set(name, (rows = []));
    else if (words[0]) rows.push(words);
  }
  const numbers = (words: string[]) =>
    words.map((word) => {
      if (!Number.isFinite(Number(word)))
        throw damaged(source, `it has "${word.slice(0, 30)}" where a number should be`);
      return Number(word);
    });
  const keyed = (section: string) => new Map(sections.get(section)?.map(([key, ...rest]) => [key, rest]));
  const [major, minor] = ["major", "minor"].map((key) => Number(keyed("VERSION").get(key)?.[0]));
  const version = 100 * major + minor;
  if (!(version >= 102 && version <= 105))
    throw new Error(
      `${source.name} is Pulseq ${major ? `${major}.${minor}` : "without a version"}, ` +
        "and kwire reads 1.2 to 1.5. Write it with one of those.",
    );

  const stored = new Map<number, { count: number; values: string[] }>();
  let current = { count: 0, values: [] as string[] };
  for (const [word, value] of sections.get("SHAPES") ?? []) {
    if (word === "shape_id") stored.set(Number(value), (current = { count: 0, values: [] }));
    else if (word === "num_samples") current.count = Number(value);
    else current.values.push(word);
  }
  if (!([...stored.values()].reduce((sum, { count }) => sum + Math.abs(count), 0) <= MAX_SHAPE_SAMPLES))
    throw damaged(source, "its shapes claim more samples than a sequence can have");
  const shapes = new Map<number, Float64Array>();
  const tables = new Map([...sections.keys()].map((section) => [section, keyed(section)]));
  const missing = (what: string) =>
    new Error(
      `${source.name} is truncated or damaged: it uses ${what}, which it does not define. Copy or write it again.`,
    );
  return {
    version,
    extensions,
    definitions: new Map([...keyed("DEFINITIONS")].map(([key, words]) => [key, words.map(Number)])),
    blocks: (sections.get("BLOCKS") ?? []).map((words) => numbers(words.slice(1))),
    has: (section, id) => tables.get(section)?.has(String(id)) ?? false,
    event(section, id) {
      const words = tables.get(section)?.get(String(id));
      if (!words) throw missing(`${section} ${id}`);
      return words;
    },
    shape(id) {
      const { count = 0, values = [] } = stored.get(id) ?? {};
      if (!(count > 0)) throw missing(`shape ${id}`);
      const plain = version >= 104 && values.length === count;
      return (
        shapes.get(id) ??
        shapes
          .set(id, plain ? Float64Array.from(numbers(values)) : decompress(source, numbers(values), count))
          .get(id)!
      );
    },
  };
}
