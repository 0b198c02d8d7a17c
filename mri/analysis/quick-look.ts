// One plane of a scan's image, made in one pass over its samples. It is for checks, and is no reconstruction.
import { type KSpace, readoutCount, sampleCount } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import { meanAndDeviation } from "../data/statistics.ts";
import { fft } from "../fourier/fft.ts";

export interface QuickLook {
  /** The root sum of squares over coils, on the image's own pixels. */
  magnitudes: Float32Array;
  width: number;
  height: number;
  /** The number of blocks across and down at which the look can be trusted. */
  blocks: [number, number];
  /** True if only the centre of k-space could be used. */
  rough: boolean;
}

/** The samples that a look is made of. */
interface Sampling {
  /** The size of the grid that they go onto, along x, y and z. The image is its middle part. */
  grid: Matrix;
  blocks: Matrix;
  rough: boolean;
  /** Writes a sample's position on the grid, from its centre, and returns its weight. */
  locate(readout: number, sample: number, position: number[]): number;
}

const MAX_BLOCKS = 64;
/** A fully sampled centre of fewer lines shows too little. */
const MIN_LINES = 12;
/** Of spokes, the samples within this many cycles per field of view are used. Nearly any scan is dense there. */
const RADIUS = 12;
const MAX_GRID = 4096;

/** The run of consecutive values around `centre`. */
function runAround(values: Set<number>, centre: number): { first: number; count: number } {
  let first = centre;
  let end = centre;
  while (values.has(first - 1)) first--;
  while (values.has(end)) end++;
  return { first, count: end - first };
}

function cartesianSampling({ header, readouts }: KSpace): Sampling | undefined {
  const { counters, centreSample, starts } = readouts;
  const [centreLine, centrePartition] = header.centre;
  const lines = new Set(counters.line.filter((_, i) => counters.partition[i] === centrePartition));
  const partitions = new Set(counters.partition.filter((_, i) => counters.line[i] === centreLine));
  if (runAround(partitions, centrePartition).count !== partitions.size) return undefined;
  // The lines beyond a gap would fold the image over.
  const band = runAround(lines, centreLine);
  const rough = band.count < lines.size;
  if (band.count === 0 || (rough && band.count < MIN_LINES)) return undefined;
  const transposed = header.transposedSlices?.includes(counters.slice[0]);
  const along = header.order[transposed ? 1 : 0];
  const across = header.order[transposed ? 0 : 1];
  const blocks: Matrix = [MAX_BLOCKS, MAX_BLOCKS, MAX_BLOCKS];
  blocks[across] = Math.min(MAX_BLOCKS, rough ? band.count >> 1 : band.count);
  return {
    grid: header.encoded.matrix,
    blocks,
    rough,
    locate(readout, sample, position) {
      const line = counters.line[readout];
      position[along] = sample - starts[readout] - centreSample[readout];
      position[across] = line - centreLine;
      position[header.order[2]] = counters.partition[readout] - centrePartition;
      return !rough || (line >= band.first && line < band.first + band.count) ? 1 : 0;
    },
  };
}

/** For a stored trajectory in cycles per pixel. Samples go to the nearest point of a grid twice as fine. */
function storedSampling({ header, readouts }: KSpace, values: Float32Array, columns: number): Sampling {
  const { matrix } = header.recon;
  const side = 2 * RADIUS + 1;
  /** Returns the cell of one cycle per field of view that a sample lies in, or -1 beyond the radius. */
  function cellOf(sample: number, position: number[]): number {
    let cell = 0;
    let squared = 0;
    for (let axis = 0; axis < 3; axis++) {
      const k = axis < columns ? values[sample * columns + axis] * matrix[axis] : 0;
      position[axis] = 2 * k;
      cell = cell * side + Math.round(k) + RADIUS;
      squared += k * k;
    }
    return squared <= RADIUS ** 2 ? cell : -1;
  }
  const crowding = new Uint32Array(side ** 3);
  const scratch = [0, 0, 0];
  for (let sample = 0; sample < sampleCount(readouts); sample++) {
    const cell = cellOf(sample, scratch);
    if (cell >= 0) crowding[cell]++;
  }
  return {
    grid: [2 * matrix[0], 2 * matrix[1], 2 * matrix[2]],
    blocks: [RADIUS, RADIUS, RADIUS],
    rough: true,
    locate(_, sample, position) {
      const cell = cellOf(sample, position);
      return cell < 0 ? 0 : 1 / crowding[cell];
    },
  };
}

/**
 * The plane at `index` along the partitions' axis, of a scan that holds one image. A stored trajectory must be in cycles
 * per pixel. Nothing if the centre of k-space is not fully sampled.
 */
export function quickLook(scan: KSpace, index: number): QuickLook | undefined {
  const { header, readouts } = scan;
  const { trajectory, starts, data, coils } = readouts;
  const sampling = trajectory
    ? storedSampling(scan, trajectory.values, trajectory.columns)
    : cartesianSampling(scan);
  if (!sampling) return undefined;
  const { grid, blocks, rough, locate } = sampling;
  const normal = header.order[2];
  const [u, v] = [0, 1, 2].filter((axis) => axis !== normal);
  const width = header.recon.matrix[u];
  const height = header.recon.matrix[v];
  if (width > grid[u] || height > grid[v] || Math.max(grid[u], grid[v]) > MAX_GRID) return undefined;

  // The transform along the normal is summed for this one plane only.
  const radiansPerStep = (2 * Math.PI * (index - (header.recon.matrix[normal] >> 1))) / grid[normal];
  const planes = Array.from({ length: coils }, () => new Float32Array(2 * grid[u] * grid[v]));
  const total = sampleCount(readouts);
  const position = [0, 0, 0];
  let angle = 0;
  let cos = 1;
  let sin = 0;
  for (let readout = 0; readout < readoutCount(readouts); readout++) {
    for (let sample = starts[readout]; sample < starts[readout + 1]; sample++) {
      const weight = locate(readout, sample, position);
      const column = Math.round(position[u]) + (grid[u] >> 1);
      const row = Math.round(position[v]) + (grid[v] >> 1);
      if (weight === 0 || column < 0 || column >= grid[u] || row < 0 || row >= grid[v]) continue;
      if (angle !== radiansPerStep * position[normal]) {
        angle = radiansPerStep * position[normal];
        cos = Math.cos(angle);
        sin = Math.sin(angle);
      }
      const to = 2 * (row * grid[u] + column);
      for (let coil = 0, from = 2 * sample; coil < coils; coil++, from += 2 * total) {
        planes[coil][to] += weight * (data[from] * cos - data[from + 1] * sin);
        planes[coil][to + 1] += weight * (data[from] * sin + data[from + 1] * cos);
      }
    }
  }

  const powers = new Float64Array(width * height);
  const corner = ((grid[v] >> 1) - (height >> 1)) * grid[u] + (grid[u] >> 1) - (width >> 1);
  for (const plane of planes) {
    const image = fft(plane, [grid[u], grid[v]], { inverse: true });
    for (let pixel = 0; pixel < powers.length; pixel++) {
      const at = 2 * (corner + Math.floor(pixel / width) * grid[u] + (pixel % width));
      powers[pixel] += image[at] ** 2 + image[at + 1] ** 2;
    }
  }
  const magnitudes = Float32Array.from(powers, Math.sqrt);
  return { magnitudes, width, height, blocks: [blocks[u], blocks[v]], rough };
}

/** The means of a plane over a look's blocks. They hide what filters and denoising change, and keep the shapes. */
export function blockMeans(plane: Float32Array, { width, height, blocks }: QuickLook): number[] {
  const across = Math.min(width, blocks[0]);
  const down = Math.min(height, blocks[1]);
  const sums = new Float64Array(across * down);
  const counts = new Uint32Array(across * down);
  plane.forEach((value, pixel) => {
    const row = Math.floor((Math.floor(pixel / width) * down) / height);
    const block = row * across + Math.floor(((pixel % width) * across) / width);
    sums[block] += value;
    counts[block]++;
  });
  return Array.from(sums, (sum, block) => sum / counts[block]);
}

/** Pearson's coefficient. It is NaN if either list is constant. */
export function correlationOf(a: number[], b: number[]): number {
  const meanA = meanAndDeviation(a).mean;
  const meanB = meanAndDeviation(b).mean;
  const moment = (x: number[], meanX: number, y: number[], meanY: number) =>
    x.reduce((sum, value, i) => sum + (value - meanX) * (y[i] - meanY), 0);
  return moment(a, meanA, b, meanB) / Math.sqrt(moment(a, meanA, a, meanA) * moment(b, meanB, b, meanB));
}
