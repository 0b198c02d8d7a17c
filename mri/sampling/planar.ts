// Patterns in the kx-ky plane.
import { type Designer, polar, TURN } from "./design.ts";
import { spiralRadius } from "./patterns.ts";

const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;

/** Spokes π / (φ + N - 1) apart: as even as the golden angle, with smaller jumps of the gradients. */
export const tinyGoldenAngle: Designer = (matrix, { spokes, tiny }) => ({
  readouts: spokes,
  samples: 2 * Math.max(...matrix),
  at: (spoke, time) => polar(time - 0.5, (spoke * Math.PI) / (GOLDEN_RATIO + tiny - 1)),
});

/** The distance between turns grows linearly with the radius, so the angle is its logarithm. */
export const variableSpiral: Designer = (matrix, { arms, undersampling, thinning }) => {
  const turns = Math.max(...matrix) / (2 * arms * undersampling);
  const growth = thinning - 1;
  return {
    readouts: arms,
    at(arm, time) {
      const radius = spiralRadius(time);
      const wound = growth ? Math.log1p(growth * radius) / growth : radius;
      return polar(radius / 2, TURN * (turns * wound + arm / arms));
    },
  };
};

/** k = sin(π p t) exp(iπ (p - 2) t) has p petals. */
export const rosette: Designer = (matrix, { shots, cycles, undersampling }) => {
  const readouts = shots || Math.ceil((Math.PI * Math.max(...matrix)) / (2 * cycles * undersampling));
  return {
    readouts,
    at: (shot, time) =>
      polar(
        Math.sin(Math.PI * cycles * time) / 2,
        Math.PI * (cycles - 2) * time + (TURN * shot) / (cycles * readouts),
      ),
  };
};

/** Blades of parallel lines one cell apart, which all hold the centre. */
export const propeller: Designer = (matrix, { shots, bladeWidth, undersampling }) => {
  const size = Math.max(...matrix);
  if (bladeWidth >= size)
    throw new Error(`A blade of ${bladeWidth} lines is as wide as the matrix. Reduce bladeWidth.`);
  const blades = shots || Math.ceil((Math.PI * size) / (2 * bladeWidth * undersampling));
  // A blade's corners stay inside the disc.
  const length = Math.sqrt(1 - (bladeWidth / size) ** 2);
  return {
    readouts: blades * bladeWidth,
    samples: 2 * size,
    at(line, time) {
      const [cos, sin] = polar(1, (Math.PI * Math.floor(line / bladeWidth)) / blades);
      const u = length * (time - 0.5);
      const v = ((line % bladeWidth) - (bladeWidth >> 1)) / size;
      return [u * cos - v * sin, u * sin + v * cos];
    },
  };
};

export const rings: Designer = (matrix, { shots, undersampling }) => {
  const readouts = shots || Math.ceil(Math.max(...matrix) / (2 * undersampling));
  return { readouts, at: (ring, time) => polar((ring + 0.5) / (2 * readouts), TURN * time) };
};

/** Lines along x that swing in y. Near the edge they swing less, and so stay inside the matrix. */
export const waves: Designer = ([nx, ny], { undersampling, cycles, amplitude }) => {
  const half = Math.floor(ny / (2 * undersampling));
  return {
    readouts: 2 * half + 1,
    samples: 2 * Math.ceil(Math.hypot(nx, TURN * cycles * amplitude)),
    at(line, time) {
      const y = (line - half) * undersampling;
      const swing = Math.min(amplitude, ny / 2 - Math.abs(y));
      return [time - 0.5, (y + swing * Math.sin(TURN * cycles * (time - 0.5))) / ny];
    },
  };
};

/** Each shot joins the seeds of a sunflower that lie `shots` apart. For a Fibonacci number of shots, those are its spirals. */
export const fibonacciSpiral: Designer = (matrix, { shots, undersampling }) => {
  const readouts = shots || 34;
  const samples = Math.ceil((Math.PI * Math.max(...matrix) ** 2) / (2 * readouts * undersampling));
  const turnsPerStep = readouts / GOLDEN_RATIO - Math.round(readouts / GOLDEN_RATIO);
  return {
    readouts,
    samples,
    at: (shot, time) =>
      polar(
        Math.sqrt(time + shot / (readouts * samples)) / 2,
        TURN * (shot / GOLDEN_RATIO + turnsPerStep * time * samples),
      ),
  };
};

/** Spokes from the centre that swing from side to side, as far as their neighbours. `width` gives that swing at each radius. */
const swingingSpokes =
  (width: (radius: number) => number): Designer =>
  (matrix, { shots, cycles, undersampling }) => {
    const readouts = shots || Math.ceil((Math.PI * Math.max(...matrix)) / (2 * undersampling));
    const widest = Math.min(1, Math.PI / readouts);
    return {
      readouts,
      at(shot, time) {
        const along = time / (2 * Math.hypot(1, widest));
        const across = (widest * width(time) * Math.sin(TURN * cycles * time)) / (2 * Math.hypot(1, widest));
        return polar(Math.hypot(along, across), Math.atan2(across, along) + (TURN * shot) / readouts);
      },
    };
  };

/** The swing grows with the radius, so that each shot fills a wedge. */
export const flatCones: Designer = swingingSpokes((radius) => radius);
export const sinusoids: Designer = swingingSpokes(() => 1);

/** A Lissajous figure in the radius and the angle. Each shot passes the centre `cycles` times, within a wedge and its opposite. */
export const polarLissajous: Designer = (matrix, { shots, cycles, undersampling }) => {
  const readouts = shots || Math.ceil((Math.PI * Math.max(...matrix)) / (4 * cycles * undersampling));
  return {
    readouts,
    at: (shot, time) =>
      polar(
        Math.sin(TURN * cycles * time) / 2,
        (Math.PI * (shot + Math.sin(TURN * (cycles + 1) * time) / 2)) / readouts,
      ),
  };
};
