// ParaVision's parameter files, which are JCAMP-DX.
import { damaged, type Source } from "../source.ts";
import { decodeText } from "../text.ts";

const MAX_VALUES = 2 ** 24;

export interface Parameters {
  /** The words of a value, with brackets gone and runs such as @3*(0) written out. None if it is absent. */
  words(name: string): string[];
  numbers(name: string): number[];
  /** The fields of each structure in an array of them. */
  structures(name: string): string[][];
  /** A value as the file has it, with its sizes. */
  text(name: string): string;
  /** The names of all parameters, in the file's order. */
  names(): string[];
  has(name: string): boolean;
  /** Whether a parameter has this one word as its value. */
  is(name: string, word: string): boolean;
  /** A count that the file must have. */
  count(name: string, index?: number, usual?: number): number;
}

export function parseParameters(source: Source | undefined): Parameters {
  const text = source ? decodeText(source.read(0, source.size)).replace(/^\$\$.*$/gm, "") : "";
  const values = new Map(
    text
      .split(/^\s*##/m)
      .map((record) => [record.slice(1, record.indexOf("=")).trim(), record.slice(record.indexOf("=") + 1)]),
  );
  // An array's sizes stand alone on the first line, with spaces inside the brackets; a structure has none.
  const withoutSizes = (name: string) => (values.get(name) ?? "").replace(/^\s*\( [\d, ]+ \)[ \t]*\n/, "");
  function words(name: string, value = withoutSizes(name)): string[] {
    const found: string[] = [];
    for (const [word, repeats, repeated] of value.matchAll(/@(\d+)\*\(([^)]*)\)|<[^>]*>|[^\s,()]+/g)) {
      if (found.length + Number(repeats ?? 1) > MAX_VALUES)
        throw damaged(source!, `${name} claims ${repeats} values`);
      for (let i = 0; i < Number(repeats ?? 1); i++) found.push((repeated ?? word).replace(/^<|>$|\n/g, ""));
    }
    return found;
  }
  function numbers(name: string): number[] {
    const found = words(name).map(Number);
    if (!found.every(Number.isFinite)) throw damaged(source!, `${name} is not a list of numbers`);
    return found;
  }
  function count(name: string, index = 0, usual?: number): number {
    const value = Number(words(name)[index] ?? usual);
    if (!Number.isInteger(value) || value < 1)
      throw damaged(source ?? { name: "The experiment" }, `it has no valid ${name}`);
    return value;
  }
  return {
    words: (name) => words(name),
    structures: (name) =>
      [...withoutSizes(name).matchAll(/\(((?:<[^<>]*>|[^()<])*)\)/g)].map(([, fields]) =>
        words(name, fields),
      ),
    text: (name) => (values.get(name) ?? "").replace(/\n+/g, "\n").trimEnd(),
    names: () => [...text.matchAll(/^\s*##\$(\w+)=/gm)].map(([, name]) => name),
    numbers,
    count,
    has: (name) => values.has(name),
    is: (name, word) => words(name)[0] === word,
  };
}

/** An array as a parameter's value: its sizes, then short lines. They end with a space, since readers join them as they are. */
export const arrayValue = (items: (number | string)[], sizes = [items.length]): string =>
  `( ${sizes.join(", ")} )\n${items
    .join(" ")
    .replace(/(.{1,76})( |$)/g, "$1$2\n")
    .trimEnd()}`;

/** The text of a parameter file. */
export function printParameters(entries: Record<string, number | string>, title = "Parameter List"): string {
  const lines = [
    `##TITLE=${title}`,
    "##JCAMPDX=4.24",
    "##DATATYPE=Parameter Values",
    "##ORIGIN=kwire",
    "##OWNER=kwire",
    ...Object.entries(entries).map(([name, value]) => `##$${name}=${value}`),
    "##END=\n",
  ];
  return lines.join("\n");
}

/** The 32-bit FNV-1a hash of a file. */
export const checksumOf = (file: Source): number =>
  file.read(0, file.size).reduce((hash, byte) => Math.imul(hash ^ byte, 0x01000193), 0x811c9dc5) >>> 0;

/** The file of this name in the folder of another, or in a folder below it. */
export function beside(sources: readonly Source[], { name }: Source, path: string): Source | undefined {
  return sources.find((other) => other.name === name.slice(0, name.lastIndexOf("/") + 1) + path);
}
