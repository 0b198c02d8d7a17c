// Convolution of four coils at a time with a kernel whose spectrum is real. Rows are transformed along x;
// then each x frequency is transformed along y and z, multiplied and brought back while it is in the cache.
// The padding is never touched: a line that is half zeros is two transforms of half the length, one of the
// samples for the even frequencies and one of the twiddled samples for the odd.
import { loadRow, storeRow } from "./coils";
import { add, CELL, clear, copyCell, scaleCell, setCell, splatAt, timesIm, timesRe } from "./lanes";
import { LinePlan, transformLine } from "./line";

/** These two are written by mri/fourier/convolution.ts. */
@unmanaged
class Axis {
  line: LinePlan;
  voxels: usize;
  /** Twice the line's size with twiddles. Without them the axis is circular, and not padded. */
  size: usize;
  room: usize;
  twiddles: usize;
}

@unmanaged
class Convolution {
  x: Axis;
  y: Axis;
  z: Axis;
  /** Indexed [kx][ky][kz], each in its axis's order. */
  spectrum: usize;
  blockBytes: usize;
}

/** The half-transformed image is stored [kx / 4][row][kx % 4], so that both passes use whole cache lines. */
const ROW_BYTES: usize = 4 * CELL;

// @inline
function column(buffer: usize, blockBytes: usize, kx: usize): usize {
  return buffer + (kx >> 2) * blockBytes + (kx & 3) * CELL;
}

function expand(axis: Axis, line: usize, source: usize, stride: usize): void {
  const end = line + axis.voxels * CELL;
  const half = axis.line.size * CELL;
  if (axis.twiddles) {
    for (let p = line, w = axis.twiddles; p < end; p += CELL, w += 8, source += stride) {
      const re = v128.load(source);
      const im = v128.load(source, 16);
      setCell(p, re, im);
      setCell(p + half, timesRe(re, im, w), timesIm(re, im, w));
    }
    clear(end, line + half);
    clear(end + half, line + 2 * half);
    transformLine(axis.line, line + half, false);
  } else {
    for (let p = line; p < end; p += CELL, source += stride) copyCell(p, source);
  }
  transformLine(axis.line, line, false);
}

function contract(axis: Axis, line: usize, target: usize, stride: usize): void {
  const end = line + axis.voxels * CELL;
  const half = axis.line.size * CELL;
  transformLine(axis.line, line, true);
  if (axis.twiddles) {
    transformLine(axis.line, line + half, true);
    for (let p = line, w = axis.twiddles; p < end; p += CELL, w += 8, target += stride) {
      const re = v128.load(p + half);
      const im = v128.load(p + half, 16);
      setCell(target, add(v128.load(p), timesIm(im, re, w)), add(v128.load(p, 16), timesRe(im, re, w)));
    }
  } else {
    for (let p = line; p < end; p += CELL, target += stride) copyCell(target, p);
  }
}

// @inline
function copyBlock(to: usize, from: usize): void {
  copyCell(to, from);
  copyCell(to + CELL, from + CELL);
  copyCell(to + 2 * CELL, from + 2 * CELL);
  copyCell(to + 3 * CELL, from + 3 * CELL);
}

/** An item is a row of the image. */
export function rowsForward(
  start: usize,
  end: usize,
  line: usize,
  plan: usize,
  buffer: usize,
  image: usize,
  maps: usize,
  images: usize,
  voxels: usize,
): void {
  const c = changetype<Convolution>(plan);
  const nx = c.x.voxels;
  const stop = line + c.x.size * CELL;
  const blockBytes = c.blockBytes;
  for (let row = start; row < end; row++) {
    loadRow(line, image, maps, images, voxels, row * nx, nx);
    expand(c.x, line, line, CELL);
    for (let p = line, block = buffer + row * ROW_BYTES; p < stop; p += ROW_BYTES, block += blockBytes)
      copyBlock(block, p);
  }
}

export function rowsInverse(
  start: usize,
  end: usize,
  line: usize,
  plan: usize,
  buffer: usize,
  image: usize,
  maps: usize,
  images: usize,
  voxels: usize,
): void {
  const c = changetype<Convolution>(plan);
  const nx = c.x.voxels;
  const stop = line + c.x.size * CELL;
  const blockBytes = c.blockBytes;
  for (let row = start; row < end; row++) {
    for (let p = line, block = buffer + row * ROW_BYTES; p < stop; p += ROW_BYTES, block += blockBytes)
      copyBlock(p, block);
    contract(c.x, line, line, CELL);
    storeRow(line, image, maps, images, voxels, row * nx, nx);
  }
}

function convolveAlongZ(z: Axis, line: usize, cells: usize, stride: usize, spectrum: usize): void {
  expand(z, line, cells, stride);
  for (let p = line, stop = line + z.size * CELL; p < stop; p += CELL, spectrum += 4)
    scaleCell(p, splatAt(spectrum));
  contract(z, line, cells, stride);
}

/** An item is four x frequencies. The scratch holds a z line and, for a volume, one plane. */
export function convolvePlanes(start: usize, end: usize, line: usize, plan: usize, buffer: usize): void {
  const c = changetype<Convolution>(plan);
  const plane = line + c.z.room * CELL;
  const pitch = (c.y.room + 2) * CELL;
  const planeBytes = c.y.voxels * ROW_BYTES;
  for (let kx = start * 4; kx < min(end * 4, c.x.size); kx++) {
    const cells = column(buffer, c.blockBytes, kx);
    const spectrum = c.spectrum + kx * c.y.size * c.z.size * 4;
    if (c.y.voxels == 1) {
      convolveAlongZ(c.z, line, cells, ROW_BYTES, spectrum);
      continue;
    }
    for (let z: usize = 0; z < c.z.voxels; z++)
      expand(c.y, plane + z * pitch, cells + z * planeBytes, ROW_BYTES);
    for (let ky: usize = 0; ky < c.y.size; ky++)
      convolveAlongZ(c.z, line, plane + ky * CELL, pitch, spectrum + ky * c.z.size * 4);
    for (let z: usize = 0; z < c.z.voxels; z++)
      contract(c.y, plane + z * pitch, cells + z * planeBytes, ROW_BYTES);
  }
}
