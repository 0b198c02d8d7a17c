// Patterns that fill a volume, and those that suit a plane and a volume alike.
import type { Matrix } from "../data/matrix.ts";
import { type Design, type Designer, fibonacci, polar, spherical, TURN } from "./design.ts";
import { GOLDEN_ANGLE, spiralRadius } from "./patterns.ts";

export const centreOut: Designer = (matrix, { spokes }) => ({
  readouts: spokes,
  samples: Math.max(...matrix),
  at: (spoke, time) =>
    matrix[2] > 1
      ? spherical(time / 2, ...fibonacci(spoke, spokes))
      : polar(time / 2, (TURN * spoke) / spokes),
});

/** Half a period of cosines at qr, pr and pq, for coprime p, q and r, runs along the diagonals of a Chebyshev grid. */
function chebyshevKnot(size: number, undersampling: number) {
  const p = Math.ceil((Math.PI * size) / (2 * Math.sqrt(undersampling))) | 1;
  const frequencies = [(p + 1) * (p + 2), p * (p + 2), p * (p + 1)];
  return {
    swings: (p * p) / 2,
    at: (time: number) => frequencies.map((f) => Math.cos(Math.PI * f * time) / 2),
  };
}

/** At the centre, where they are furthest apart, the diagonals lie `undersampling` cells from each other. */
function planeFigure(size: number, undersampling: number) {
  const swings = Math.ceil((Math.PI * size) / (2 * Math.SQRT2 * undersampling));
  return { swings, at: (time: number) => [swings, swings + 1].map((f) => Math.sin(TURN * f * time) / 2) };
}

/** One curve, cut into shots of about four swings. */
export const lissajous: Designer = (matrix, { shots, undersampling }) => {
  const { swings, at } = (matrix[2] > 1 ? chebyshevKnot : planeFigure)(Math.max(...matrix), undersampling);
  const readouts = shots || Math.ceil(swings / 4);
  return { readouts, at: (shot, time) => at((shot + time) / readouts) };
};

/** The numbers below `count`, with those of each interleaf together. */
const interleaved = (count: number, interleaves: number) =>
  Array.from({ length: count }, (_, n) => n).sort((a, b) => (a % interleaves) - (b % interleaves));

/** Spokes whose ends lie as a sunflower's seeds do. A Fibonacci number of interleaves makes each a smooth arc. */
export const phyllotaxis: Designer = (matrix, { spokes, shots }) => {
  const order = interleaved(spokes, shots || 13);
  return {
    readouts: spokes,
    samples: 2 * Math.max(...matrix),
    at: (spoke, time) =>
      spherical(
        time - 0.5,
        Math.cos((Math.PI / 2) * Math.sqrt(order[spoke] / spokes)),
        2 * GOLDEN_ANGLE * order[spoke],
      ),
  };
};

/** A twisted readout does the work of several spokes, and π n² half spokes fill the ball. */
export const twistedReadouts = (size: number, turns: number, undersampling: number) =>
  Math.ceil((Math.PI * size * size) / (undersampling * Math.hypot(1, (Math.PI * turns) / 2)));

/**
 * Each readout winds outwards on a cone of its own about kz. Winding gains little near the poles, so the angles
 * are even.
 */
export const cones: Designer = (matrix, { shots, cycles, undersampling }) => {
  const readouts = shots || twistedReadouts(Math.max(...matrix), cycles, undersampling);
  return {
    readouts,
    at(shot, time) {
      const height = Math.cos((Math.PI * (shot + 0.5)) / readouts);
      const radius = spiralRadius(time);
      return spherical(radius / 2, height, 2 * GOLDEN_ANGLE * shot + TURN * cycles * radius);
    },
  };
};

/** Fermat spirals on cones within 36° of a plane. Three such hubs, at right angles, cover the ball. */
export const floret: Designer = (matrix, { shots, cycles, undersampling }) => {
  const readouts = shots || twistedReadouts(Math.max(...matrix), cycles, undersampling);
  return {
    readouts,
    at(shot, time) {
      const hub = shot % 3;
      const [height, azimuth] = fibonacci(Math.floor(shot / 3), Math.ceil((readouts - hub) / 3));
      // The path's length grows as the cube of the radius.
      const radius = time / (0.1 + 0.9 * time) ** (2 / 3);
      const k = spherical(radius / 2, height * Math.sin(Math.PI / 5), azimuth + TURN * cycles * radius ** 2);
      return k.map((_, axis) => k[(axis + hub) % 3]);
    },
  };
};

/** Concentric spheres, each wound from pole to pole by as many interleaves as its size asks for. */
export const shells: Designer = (matrix, { cycles, undersampling }) => {
  const size = Math.max(...matrix);
  const gap = Math.sqrt(undersampling);
  const spheres = Math.ceil(size / (2 * gap));
  const paths = Array.from({ length: spheres }, (_, sphere) => {
    const radius = (sphere + 0.5) / (2 * spheres);
    const count = Math.ceil((Math.PI * radius * size) / (cycles * gap));
    return Array.from({ length: count }, (_, i) => [radius, i / count]);
  }).flat();
  return {
    readouts: paths.length,
    at: (shot, time) =>
      spherical(paths[shot][0], Math.cos(Math.PI * time), TURN * (cycles * time + paths[shot][1])),
  };
};

/** Corkscrews along x on a lattice of R × R cells, each plane shifted by half a step against the last. */
export const waveCaipi: Designer = ([nx, ny, nz], { undersampling, cycles, amplitude }) => {
  const steps = (size: number, offset: number) =>
    Array.from({ length: size }, (_, i) => i - (size >> 1)).filter(
      (i) => i === 0 || Math.abs(i * undersampling + offset) + amplitude <= size / 2,
    );
  const lines = steps(nz, 0).flatMap((plane) => {
    const offset = plane % 2 ? Math.floor(undersampling / 2) : 0;
    return steps(ny, offset).map((line) => [line * undersampling + offset, plane * undersampling]);
  });
  return {
    readouts: lines.length,
    samples: 2 * Math.ceil(Math.hypot(nx, TURN * cycles * amplitude)),
    at(line, time) {
      const [z, y] = polar(amplitude, TURN * cycles * (time - 0.5));
      return [time - 0.5, (lines[line][0] + y) / ny, (lines[line][1] + z) / nz];
    },
  };
};

/** Half spokes whose ends follow spirals from pole to pole (Wong and Roos, 1994). One interleaf follows the other. */
function wongDirections(spokes: number, interleaves: number): [height: number, azimuth: number][] {
  const each = Math.ceil(spokes / interleaves);
  return Array.from({ length: spokes }, (_, spoke) => {
    const height = (2 * (spoke % each) + 1) / each - 1;
    return [
      height,
      Math.sqrt((each * Math.PI) / interleaves) * Math.asin(height) +
        (TURN * Math.floor(spoke / each)) / interleaves,
    ];
  });
}

const halfSpokes = (matrix: Matrix, directions: [number, number][]): Design => ({
  readouts: directions.length,
  samples: Math.max(...matrix),
  at: (spoke, time) => spherical(time / 2, ...directions[spoke]),
});

export const wongRadial: Designer = (matrix, { spokes, shots }) =>
  halfSpokes(matrix, wongDirections(spokes, shots || 1));

/** Wong's single spiral, of which each interleaf takes every so-manyth spoke (Park et al., 2016). Each then covers the sphere. */
export const parkRadial: Designer = (matrix, { spokes, shots }) => {
  const directions = wongDirections(spokes, 1);
  return halfSpokes(
    matrix,
    interleaved(spokes, shots || 13).map((spoke) => directions[spoke]),
  );
};
