import { type Matrix, product, toMatrix } from "../mri/data/matrix.ts";
import { NO_FILE } from "../runtime/node.ts";
import { choice, integer, list, text } from "../runtime/params.ts";

/** A complex image of this many voxels takes 1 GB. */
export const MAX_VOXELS = 2 ** 27;

export const matrixParam = (help: string, sizes: number[] = []) =>
  list({ integer: true, min: 1, max: MAX_VOXELS, maxLength: 3, default: sizes, placeholder: "auto", help });

export function checkedMatrix(sizes: readonly number[]): Matrix {
  if (product(sizes) > MAX_VOXELS)
    throw new Error(
      `A matrix of ${sizes.join(" × ")} is more than the ${MAX_VOXELS.toLocaleString("en")} voxels (512³) ` +
        "that an image may have. Reduce it.",
    );
  return toMatrix(sizes);
}

export const axesParam = text({
  placeholder: "auto",
  advanced: true,
  help: "Names of an array's axes, in the order that NumPy or MATLAB lists them, such as slice,coil,y,x.",
});

export const variableParam = text({
  placeholder: "auto",
  advanced: true,
  help: "Which variable, dataset, measurement, series or file to read, where there are several.",
});

export const invalidParam = choice(["refuse", "zero"], {
  advanced: true,
  label: "Invalid values",
  help: "What to do about NaN and infinite values.",
});

export const seedParam = integer({
  default: 1,
  min: 0,
  max: 2 ** 31,
  slider: [0, 100],
  help: "The same seed gives the same noise.",
});

export const needsFile = ({ file }: { file: unknown[] }) => (file.length === 0 ? NO_FILE : undefined);
