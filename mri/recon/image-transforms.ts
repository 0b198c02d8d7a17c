// Operators from images to images, for nodes that apply one at once.
import { arrange, matrixOf, type NdArray, sizeOf, SPATIAL_AXES, toComplex } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { type Image, imageFrom, isSpatial } from "../data/image.ts";
import { bareHeader, bareReadouts, type KSpace, regularLayout } from "../data/kspace.ts";
import { type Matrix, product } from "../data/matrix.ts";
import { fft, fftInPlace } from "../fourier/fft.ts";
import { type Arena, withArena } from "../kernels/arena.ts";
import { cosinePlan } from "../operators/cosine.ts";
import { gradient } from "../operators/differences.ts";
import { type LinearMap, type Plan, unitaryPlan } from "../operators/plan.ts";
import { radonBins, radonGain, radonPlan, radonSpokes } from "../operators/radon.ts";
import { type WaveletName, waveletPlan } from "../operators/wavelet.ts";

export const TRANSFORMS = ["wavelet", "gradient", "fourier", "dct", "dst"] as const;

export interface TransformOptions {
  method: (typeof TRANSFORMS)[number];
  adjoint: boolean;
  family: WaveletName;
  levels: number;
}

const ZYX = SPATIAL_AXES.toReversed();
/** The gradient's components. */
const DIRECTION = "direction";

/** Applies a map to the blocks that have the axes `from`. They come out with the axes and shape `to`. */
function mapBlocks(
  image: Image,
  from: string[],
  to: Pick<NdArray, "axes" | "shape">,
  make: (arena: Arena) => LinearMap,
): NdArray {
  const outer = image.axes.filter((axis) => !from.includes(axis));
  const arranged = arrange(image, [...outer, ...from]);
  const given = toComplex(arranged);
  const counts = arranged.shape.slice(0, outer.length);
  const data = newFloats(2 * product(counts) * product(to.shape));
  withArena((arena) => {
    const map = make(arena);
    const input = arena.vector(given.length / (2 * product(counts)));
    const out = arena.vector(product(to.shape));
    for (let block = 0; block < product(counts); block++) {
      input.values.set(given.subarray(2 * block * input.length, 2 * (block + 1) * input.length));
      map(input, out);
      data.set(out.values, 2 * block * out.length);
    }
  });
  return { axes: [...outer, ...to.axes], shape: [...counts, ...to.shape], complex: true, data };
}

const realPart = (array: NdArray): NdArray => ({
  ...array,
  complex: false,
  data: array.data.filter((_, i) => i % 2 === 0),
});

export function transformImage(image: Image, { method, adjoint, family, levels }: TransformOptions): Image {
  const matrix = matrixOf(image);
  const plain = { axes: ZYX, shape: matrix.toReversed() };
  const components = matrix.filter((size) => size > 1).length;
  const expands = method === "gradient";
  if (expands && sizeOf(image, DIRECTION) !== (adjoint ? components : 1))
    throw new Error(
      adjoint
        ? `The gradient's adjoint takes ${components} directions. Wire in a gradient.`
        : "The image is a gradient already. Select one direction.",
    );
  const make = (arena: Arena): Plan => {
    if (method === "wavelet") return waveletPlan(arena, matrix, family, levels);
    if (method === "gradient") return gradient({ matrix, spacing: image.geometry?.spacing });
    if (method !== "fourier") return cosinePlan(matrix, [0, 1, 2], { kind: method, type: 2 });
    return unitaryPlan(
      product(matrix),
      (data) => fftInPlace(data, matrix),
      (data) => fftInPlace(data, matrix, { inverse: true }),
    );
  };
  const to = expands && !adjoint ? { axes: [DIRECTION, ...ZYX], shape: [components, ...plain.shape] } : plain;
  const result = mapBlocks(
    image,
    expands ? [DIRECTION, ...ZYX] : ZYX,
    to,
    (arena) => make(arena)[adjoint ? "adjoint" : "forward"],
  );
  return imageFrom(image.complex || method === "fourier" ? result : realPart(result), image.geometry);
}

/** Rows are angles over half a turn, and columns are positions. */
export function sinogramOf(image: Image, angles: number): Image {
  const [nx, ny] = matrixOf(image);
  const plane: Matrix = [nx, ny, 1];
  const result = mapBlocks(
    image,
    ["y", "x"],
    { axes: ["y", "x"], shape: [angles, radonBins(plane)] },
    (arena) => radonPlan(arena, plane, angles).forward,
  );
  return imageFrom(image.complex ? result : realPart(result));
}

/** The spokes that a sinogram's projections stand for, for an image of the given matrix. Its planes become slices. */
export function spokesOf(sinogram: Image, matrix: Matrix): KSpace {
  const other = sinogram.axes.find(
    (axis) => !isSpatial(axis) && axis !== "slice" && sizeOf(sinogram, axis) > 1,
  );
  if (other)
    throw new Error(
      `A sinogram has angles, positions and planes, but this one also has ${other}. Select one ${other}.`,
    );
  const [bins, angles] = matrixOf(sinogram);
  const planes = product(sinogram.shape) / (bins * angles);
  const spokes = radonSpokes(matrix, angles, bins);
  const data = fft(toComplex(sinogram), [bins]).map((value) => value / radonGain(matrix, bins));
  const values = new Float32Array(planes * spokes.points.length).map(
    (_, i) => spokes.points[i % spokes.points.length],
  );
  return {
    kind: "kspace",
    header: bareHeader("sinogram", "non-cartesian", { matrix: spokes.matrix }),
    readouts: {
      ...bareReadouts(
        regularLayout(bins, [
          ["slice", planes],
          ["line", angles],
        ]),
        data,
      ),
      trajectory: { columns: 3, values, units: "cycles-per-fov" },
    },
    aside: {},
  };
}
