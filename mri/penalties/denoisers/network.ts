// A neural network applied to a complex image of any size: in tiles, and on the channels that it takes.
import { mirrored } from "../../data/filter.ts";
import { type Matrix, perAxis, product } from "../../data/matrix.ts";
import { magnitudes } from "../../data/statistics.ts";
import { type OnnxModel, runModel } from "./onnx-runtime.ts";

export interface Network {
  model: OnnxModel;
  /** What a model of one channel sees: the real and the imaginary part in turn, or the magnitude, whose phase is kept. */
  complex: "parts" | "magnitude";
  /** The largest tile, along axes whose size the model leaves free. */
  tile: number;
  /** The voxels on each side of a tile that are left out of the result. */
  margin: number;
}

/** Free sizes are filled up to a multiple of this, so that a U-Net can halve them four times. */
const SIZE_STEP = 16;

/** Along one axis: where each tile starts, and the voxels from `first` up to `end` that it gives. */
function tilesAlong(
  size: number,
  tile: number,
  wanted: number,
): { start: number; first: number; end: number }[] {
  if (size <= tile) return [{ start: 0, first: 0, end: size }];
  const margin = Math.min(wanted, tile >> 2);
  const count = Math.ceil((size - 2 * margin) / (tile - 2 * margin));
  const startOf = (i: number) => Math.min(i * (tile - 2 * margin), size - tile);
  const edge = (i: number) => (i === 0 ? 0 : i === count ? size : startOf(i - 1) + tile - margin);
  return Array.from({ length: count }, (_, i) => ({ start: startOf(i), first: edge(i), end: edge(i + 1) }));
}

/** `values` has the model's channels for each voxel. */
function inTiles({ model, tile, margin }: Network, values: Float32Array, matrix: Matrix): Float32Array {
  const channels = values.length / product(matrix);
  const spatial = model.sizes.slice(2).toReversed();
  const sizes = perAxis((axis) =>
    axis >= spatial.length
      ? 1
      : (spatial[axis] ?? Math.min(tile, SIZE_STEP * Math.ceil(matrix[axis] / SIZE_STEP))),
  );
  const [alongX, alongY, alongZ] = matrix.map((size, axis) => tilesAlong(size, sizes[axis], margin));
  const voxels = product(sizes);
  const input = new Float32Array(channels * voxels);
  const out = new Float32Array(values.length);
  for (const place of alongZ.flatMap((z) => alongY.flatMap((y) => alongX.map((x) => [x, y, z])))) {
    /** Calls `visit` with each voxel of the tile, its voxel in the image, and whether the tile gives that. */
    const eachVoxel = (visit: (within: number, voxel: number, own: boolean) => void) => {
      const [xs, ys, zs] = place.map(({ start, first, end }, axis) =>
        Array.from({ length: sizes[axis] }, (_, i) => ({
          at: mirrored(start + i, matrix[axis]),
          own: start + i >= first && start + i < end,
        })),
      );
      let within = 0;
      for (const z of zs)
        for (const y of ys)
          for (const x of xs)
            visit(within++, (z.at * matrix[1] + y.at) * matrix[0] + x.at, x.own && y.own && z.own);
    };
    eachVoxel((within, voxel) => {
      for (let c = 0; c < channels; c++) input[c * voxels + within] = values[voxel * channels + c];
    });
    const result = runModel(model, input, [1, channels, ...sizes.slice(0, spatial.length).toReversed()]);
    eachVoxel((within, voxel, own) => {
      for (let c = 0; own && c < channels; c++) out[voxel * channels + c] = result[c * voxels + within];
    });
  }
  return out;
}

/** The network's output for one complex image. A model for planes takes a volume plane by plane. */
export function applyNetwork(network: Network, values: Float32Array, matrix: Matrix): Float32Array {
  if (network.model.sizes[1] === 2) return inTiles(network, values, matrix);
  if (network.complex === "magnitude") {
    const before = magnitudes(values);
    const after = inTiles(network, before, matrix);
    return values.map(
      (part, i) => after[i >> 1] * (before[i >> 1] > 0 ? part / before[i >> 1] : 1 - (i % 2)),
    );
  }
  const [real, imaginary] = [0, 1].map((offset) => {
    const part = new Float32Array(values.length / 2).map((_, i) => values[2 * i + offset]);
    return offset === 0 || part.some(Boolean) ? inTiles(network, part, matrix) : part;
  });
  return values.map((_, i) => (i % 2 ? imaginary : real)[i >> 1]);
}
