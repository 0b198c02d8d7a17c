// Echo-planar blades that turn about kz. Each shot is one blade, and reads one line in each of its planes.
import type { Matrix } from "../data/matrix.ts";
import { type Designer, polar, TURN } from "./design.ts";
import { GOLDEN_ANGLE } from "./patterns.ts";

/** The share of a line's time that the step to the next plane takes. */
const BLIP = 0.1;

/** `across` gives a line's radius and angle for a position from -0.5 to 0.5. Each shot turns by `twist` from one plane to the next. */
function blades(
  [nx, ny, nz]: Matrix,
  readouts: number,
  twist: number,
  across: (position: number) => [number, number],
) {
  return {
    readouts,
    samples: Math.ceil((2 * Math.max(nx, ny) * nz) / (1 - BLIP)),
    at(blade: number, time: number): number[] {
      const plane = Math.min(nz - 1, Math.floor(time * nz));
      const within = (time * nz - plane) / (1 - BLIP);
      const step = plane < nz - 1 ? Math.max(0, ((within - 1) * (1 - BLIP)) / BLIP) : 0;
      const [radius, angle] = across((plane % 2 ? -1 : 1) * (Math.min(1, within) - 0.5));
      return [
        ...polar(radius, angle + GOLDEN_ANGLE * blade + twist * (plane + step)),
        (plane + step - (nz >> 1)) / nz,
      ];
    },
  };
}

const bladeCount = ([nx, ny]: Matrix, undersampling: number) =>
  Math.ceil((Math.PI * Math.max(nx, ny)) / (2 * undersampling));

/** TURBINE (Graedel et al., 2017): flat blades, a golden angle apart. */
export const turbine: Designer = (matrix, { shots, undersampling }) =>
  blades(matrix, shots || bladeCount(matrix, undersampling), 0, (position) => [position, 0]);

/** REPI (Rettenmeier, Maziero and Stenger, 2022): blades that twist from plane to plane, whose lines bend into two spiral arms. */
export const radialEpi: Designer = (matrix, { shots, undersampling }) => {
  const readouts = shots || bladeCount(matrix, undersampling);
  return blades(matrix, readouts, GOLDEN_ANGLE / readouts, (position) => [
    position,
    (TURN / 4) * Math.abs(position),
  ]);
};
