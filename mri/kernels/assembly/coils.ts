// Moves rows between cells and `images` images that lie `voxels` apart. Without `maps`, each image has a lane.
// With them the lanes are four coils, which see the sum of the images, each through its own set of maps.
import { Grid } from "./grid";
import {
  add,
  CELL,
  gatherCell,
  laneOffset,
  mul,
  scaleCell,
  scatterCell,
  setCell,
  splatAt,
  sub,
} from "./lanes";

export function loadRow(
  cells: usize,
  image: usize,
  maps: usize,
  images: usize,
  voxels: usize,
  first: usize,
  count: usize,
): void {
  const end = cells + count * CELL;
  let p = image + first * 8;
  if (maps) {
    if (images > 1)
      loadRow(cells, image + voxels * 8, maps + voxels * CELL, images - 1, voxels, first, count);
    for (let cell = cells, m = maps + first * CELL; cell < end; cell += CELL, m += CELL, p += 8) {
      const re = splatAt(p);
      const im = splatAt(p + 4);
      const mr = v128.load(m);
      const mi = v128.load(m, 16);
      const seenRe = sub(mul(re, mr), mul(im, mi));
      const seenIm = add(mul(re, mi), mul(im, mr));
      if (images == 1) setCell(cell, seenRe, seenIm);
      else setCell(cell, add(seenRe, v128.load(cell)), add(seenIm, v128.load(cell, 16)));
    }
  } else {
    const o1 = laneOffset(1, images, voxels * 8);
    const o2 = laneOffset(2, images, voxels * 8);
    const o3 = laneOffset(3, images, voxels * 8);
    for (let cell = cells; cell < end; cell += CELL, p += 8) gatherCell(cell, p, o1, o2, o3);
  }
}

/** The adjoint of loadRow. With `maps` it adds to the image, so that groups of coils sum. */
export function storeRow(
  cells: usize,
  image: usize,
  maps: usize,
  images: usize,
  voxels: usize,
  first: usize,
  count: usize,
): void {
  const end = cells + count * CELL;
  let p = image + first * 8;
  if (maps) {
    if (images > 1)
      storeRow(cells, image + voxels * 8, maps + voxels * CELL, images - 1, voxels, first, count);
    for (let cell = cells, m = maps + first * CELL; cell < end; cell += CELL, m += CELL, p += 8) {
      const cr = v128.load(cell);
      const ci = v128.load(cell, 16);
      const mr = v128.load(m);
      const mi = v128.load(m, 16);
      const re = add(mul(cr, mr), mul(ci, mi));
      const im = sub(mul(ci, mr), mul(cr, mi));
      const pairs = add(v128.shuffle<f32>(re, im, 0, 4, 1, 5), v128.shuffle<f32>(re, im, 2, 6, 3, 7));
      const sum = add(pairs, v128.shuffle<f32>(pairs, pairs, 2, 3, 2, 3));
      v128.store64_lane(p, add(sum, v128.load64_zero(p)), 0);
    }
  } else {
    const o1 = laneOffset(1, images, voxels * 8);
    const o2 = laneOffset(2, images, voxels * 8);
    const o3 = laneOffset(3, images, voxels * 8);
    for (let cell = cells; cell < end; cell += CELL, p += 8)
      scatterCell(v128.load(cell), v128.load(cell, 16), p, o1, o2, o3);
  }
}

/** Turns up to four coil maps into cells, with zeros in the spare lanes. An item is a voxel. */
export function packMaps(
  start: usize,
  end: usize,
  _scratch: usize,
  cells: usize,
  maps: usize,
  lanes: usize,
  voxels: usize,
): void {
  loadRow(cells + start * CELL, maps, 0, lanes, voxels, start, end - start);
  const used = f32x4(1, f32(lanes > 1), f32(lanes > 2), f32(lanes > 3));
  if (lanes < 4) for (let i = start; i < end; i++) scaleCell(cells + i * CELL, used);
}

/** Divides an image row by the transform of the gridding kernel. */
function deapodise(grid: Grid, cells: usize, row: usize): void {
  const outer =
    load<f32>(grid.y.gains + (row % grid.y.voxels) * 4) * load<f32>(grid.z.gains + (row / grid.y.voxels) * 4);
  const gains = grid.x.gains;
  const count = grid.x.voxels;
  for (let i: usize = 0; i < count; i++)
    scaleCell(cells + i * CELL, f32x4.splat(outer * load<f32>(gains + i * 4)));
}

/** Between cells that are laid out with the given strides and the image from `firstRow` on. An item is a row. */
export function exchangeRows(
  start: usize,
  end: usize,
  _scratch: usize,
  plan: usize,
  toImage: bool,
  cells: usize,
  rowBytes: usize,
  planeBytes: usize,
  firstRow: usize,
  image: usize,
  maps: usize,
  images: usize,
  voxels: usize,
): void {
  const grid = changetype<Grid>(plan);
  const nx = grid.x.voxels;
  for (let item = start; item < end; item++) {
    const row = firstRow + item;
    const line = cells + (row % grid.y.voxels) * rowBytes + (row / grid.y.voxels) * planeBytes;
    if (!toImage) loadRow(line, image, maps, images, voxels, item * nx, nx);
    deapodise(grid, line, row);
    if (toImage) storeRow(line, image, maps, images, voxels, item * nx, nx);
  }
}
