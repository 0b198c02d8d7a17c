import type { Header } from "../../data/kspace.ts";
import { arrange, describeShape, type NdArray } from "../../data/array.ts";
import { product } from "../../data/matrix.ts";

/** An array as a file has it, in C order. Most formats do not name its axes. */
export type StoredArray = Omit<NdArray, "axes"> & {
  axes?: string[];
  /** Its own program lists the axes the other way round, the fastest first, and so do its users. */
  fastestFirst?: boolean;
};

/** An array that has not been read yet. */
export interface Variable extends Pick<StoredArray, "shape" | "complex" | "fastestFirst" | "axes"> {
  name: string;
  read(): StoredArray;
  /** Reads some of its numbers, in C order. An HDF5 dataset gives only whole indices of its outermost axis. */
  readItems?(first: number, count: number): Float32Array;
}

/** A variable whose numbers are read when they are asked for. */
export const lazyVariable = (
  name: string,
  known: Omit<StoredArray, "data">,
  readItems: NonNullable<Variable["readItems"]>,
): Variable => ({
  ...known,
  name,
  readItems,
  read: () => ({ ...known, data: readItems(0, product(known.shape)) }),
});

/** The arrays of a file, or of several. */
export interface ArrayFile {
  name: string;
  format: string;
  variables: Variable[];
  /** An HDF5 file's own. */
  attributes?: Record<string, unknown>;
  /** fastMRI keeps an ISMRMRD header beside its arrays. */
  header?(): Header | undefined;
}

export const variableOf = (name: string, array: StoredArray): Variable => ({
  name,
  shape: array.shape,
  complex: array.complex,
  read: () => array,
});

export const ownShape = ({ shape, fastestFirst }: Pick<StoredArray, "shape" | "fastestFirst">): string =>
  `(${(fastestFirst ? shape.toReversed() : shape).join(", ")})`;

const ALIASES = new Map(
  Object.entries({
    sample: "x",
    kx: "x",
    readout: "y",
    spoke: "y",
    line: "y",
    ky: "y",
    partition: "z",
    kz: "z",
    channel: "coil",
    contrast: "echo",
    repetition: "frame",
    time: "frame",
    arm: "y",
    interleave: "y",
    projection: "y",
    k: "coordinate",
    column: "coordinate",
    dimension: "coordinate",
  }),
);

const AXIS_NAMES = ["x", "y", "z", "coil", "slice", "echo", "phase", "frame", "set", "average"];

export function squeezed<T extends StoredArray>(array: T): T {
  const kept = (_: unknown, i: number) => array.shape[i] > 1;
  return { ...array, shape: array.shape.filter(kept), axes: array.axes?.filter(kept) };
}

/** The axes that a user has typed, such as "coil, readout, sample". */
export function typedAxes(text: string, further: "coordinate"[] = []): string[] {
  const allowed = [...AXIS_NAMES, ...further];
  return text
    .toLowerCase()
    .split(/[\s,;()]+/)
    .filter(Boolean)
    .map((word) => {
      const name = word.replace(/(?<=echo)es$|s$/, "");
      const axis = ALIASES.get(name) ?? name;
      if (!allowed.includes(axis))
        throw new Error(`"${word}" is no axis. Use ${[...allowed, "sample", "readout"].join(", ")}.`);
      return axis === "coordinate" ? "k" : axis;
    });
}

/** Axes of size 1 may be left out of the text. */
export function withTypedAxes(text: string, whole: StoredArray, further: "coordinate"[] = []): NdArray {
  const axes = typedAxes(text, further);
  if (new Set(axes).size < axes.length)
    throw new Error(`"${text}" names an axis twice (sample is x, readout is y). Give each one name.`);
  const array = [whole, squeezed(whole)].find(({ shape }) => shape.length === axes.length);
  if (!array)
    throw new Error(
      `The array's shape is ${ownShape(whole)}, but axes has ${axes.length} names. Give it ${whole.shape.length}.`,
    );
  const { shape, complex, data } = array;
  return { axes: whole.fastestFirst ? axes.reverse() : axes, shape, complex, data };
}

/** The axes that the user names, else those that the format knows, else a guess, which is reported. */
export function nameAxes(
  stored: StoredArray,
  typed: string | undefined,
  guesses: string[][],
  note: (message: string) => void,
): NdArray {
  if (typed?.trim()) return withTypedAxes(typed, stored);
  const { shape, complex, data, fastestFirst, ...known } =
    stored.axes || (stored.shape.length <= guesses.length && !stored.fastestFirst)
      ? stored
      : squeezed(stored);
  const axes = known.axes ?? guesses[shape.length - 1];
  if (!axes)
    throw new Error(
      `It is not clear what the axes of an array of shape ${ownShape(stored)} are. Name them in axes, such as slice,coil,y,x.`,
    );
  const listed = fastestFirst ? { axes: axes.toReversed(), shape: shape.toReversed() } : { axes, shape };
  if (!known.axes) note(`Axes taken as ${describeShape(listed)}. Set axes if they are others.`);
  return { axes, shape, complex, data };
}

/** For data whose first index is the fastest. */
export function fromFortranOrder(array: StoredArray): StoredArray {
  const names = array.shape.map((_, i) => String(i));
  const { data } = arrange({ ...array, axes: names.toReversed(), shape: array.shape.toReversed() }, names);
  return { ...array, data };
}

export function interleave(real: Float32Array, imaginary: Float32Array): Float32Array {
  const data = new Float32Array(2 * real.length);
  for (let i = 0; i < real.length; i++) {
    data[2 * i] = real[i];
    data[2 * i + 1] = imaginary[i];
  }
  return data;
}

/** The real parts, then the imaginary ones if there are any. */
export function partsOf({ complex, data }: Pick<NdArray, "complex" | "data">): Float32Array[] {
  return complex
    ? [0, 1].map((part) => new Float32Array(data.length / 2).map((_, i) => data[2 * i + part]))
    : [data];
}
