// BART's arrays: NAME.hdr lists the sizes, the fastest first, and NAME.cfl holds the complex float32 numbers.
import { arrange, type NdArray, sizeOf, toComplex } from "../../data/array.ts";
import { product } from "../../data/matrix.ts";
import { toFloats } from "../numbers.ts";
import { bytesOf, readExactly, type Source, truncated } from "../source.ts";
import { decodeText } from "../text.ts";
import { lazyVariable, type Variable } from "./stored-array.ts";

/** What BART's sixteen dimensions are called here. */
const BART_AXES = "x y z coil map echo set dim7 dim8 dim9 frame phase dim12 slice average dim15".split(" ");

const stem = ({ name }: Source) => name.replace(/\.(cfl|hdr)$/i, "");

export const isCflPart = (source: Source): boolean => stem(source) !== source.name;

export function cflVariable(source: Source, siblings: readonly Source[]): Variable {
  const find = (extension: string) => {
    const parts = siblings.filter(({ name }) => name.toLowerCase().endsWith(extension));
    const found = parts.find((part) => stem(part) === stem(source));
    if (!found)
      throw new Error(
        `${source.name} is half of a BART array: ${stem(source)}${extension} is missing. Give both files together.`,
      );
    return found;
  };
  const header = find(".hdr");
  const payload = find(".cfl");
  const line = /^\s*#\s*Dimensions\s*\n(.*)/m.exec(decodeText(header.read(0, 65536)))?.[1];
  const sizes = line?.trim().split(/\s+/).map(Number);
  if (
    !sizes?.every((size, i) => Number.isInteger(size) && size > 0 && (i < BART_AXES.length || size === 1))
  ) {
    throw new Error(
      `${header.name} is no BART header: it needs a line "# Dimensions" and then the sizes, separated by spaces.`,
    );
  }
  const needed = 8 * product(sizes);
  if (payload.size > needed) {
    throw new Error(
      `${header.name} disagrees with its payload: ${sizes.join(" × ")} numbers take ${needed} bytes, ` +
        `and ${payload.name} has ${payload.size}. Use the header that was written with it.`,
    );
  }
  const used = [...sizes.keys()].filter((i) => sizes[i] > 1).reverse();
  if (payload.size < needed) throw truncated(payload, needed);
  const known = { axes: used.map((i) => BART_AXES[i]), shape: used.map((i) => sizes[i]), complex: true };
  return lazyVariable(stem(source), known, (first, count) =>
    toFloats(readExactly(payload, 8 * first, 8 * count), "f4"),
  );
}

/** Axes that BART has no name for take its spare dimensions. */
export function writeCfl(array: NdArray): { header: Uint8Array; payload: Uint8Array } {
  const unnamed = array.axes.filter((axis) => !BART_AXES.includes(axis));
  const axes = BART_AXES.map((axis) =>
    axis.startsWith("dim") && !array.axes.includes(axis) ? (unnamed.shift() ?? axis) : axis,
  );
  if (unnamed.length > 0)
    throw new Error(`A .cfl file has no dimension left for ${unnamed.join(", ")}. Save as .npy.`);
  const header = new TextEncoder().encode(
    `# Dimensions\n${axes.map((axis) => sizeOf(array, axis)).join(" ")}\n`,
  );
  const ordered = arrange(array, axes.filter((axis) => array.axes.includes(axis)).reverse());
  return { header, payload: bytesOf(toComplex(ordered)) };
}
