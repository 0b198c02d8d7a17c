// A chest of ellipsoids, seen from the front: lungs, liver, and a heart with both ventricles.
import type { Matrix } from "../data/matrix.ts";
import type { Ellipsoid } from "../simulation/phantom.ts";
import { contraction, type State } from "./physiology.ts";

export const TORSO_FOV_MM = 300;

/** The head is up in a flat image, and towards z in a volume. `depth` is how far a full breath moves the liver, in mm. */
export function torso({ phase, breath }: State, depth: number, volume: boolean): Ellipsoid[] {
  const squeeze = contraction(phase);
  const drop = (2 * breath * depth) / TORSO_FOV_MM;
  const shape = (
    value: number,
    x: number,
    up: number,
    width: number,
    height: number,
    thickness = width,
  ): Ellipsoid => {
    const [centre, radii]: Matrix[] = volume
      ? [
          [x, 0, up],
          [width, thickness, height],
        ]
      : [
          [x, up, 0],
          [width, height, thickness],
        ];
    return { value, centre, radii, degrees: 0, slope: [0, 0] };
  };
  const heart = 0.1 - 0.7 * drop;
  const liver = -0.42 - drop;
  const wall = 0.23 - 0.035 * squeeze;
  const pool = 0.17 - 0.075 * squeeze;
  return [
    shape(0.25, 0, 0, 0.88, 0.92, 0.65),
    ...[-0.59, 0.59].map((x) => shape(-0.2, x, 0.16 - drop / 2, 0.17, 0.36 + drop / 2, 0.3)),
    shape(0.2, -0.06, liver, 0.48, 0.2, 0.35),
    shape(0.4, -0.28, liver + 0.02, 0.045, 0.045),
    shape(0.4, -0.06, liver - 0.05, 0.03, 0.03),
    shape(0.4, 0.14, liver + 0.04, 0.06, 0.022),
    shape(0.15, 0.13, heart, wall, 1.15 * wall),
    shape(0.6, 0.13, heart, pool, 1.15 * pool),
    ...[-1, 1].map((side) => shape(-0.55, 0.13 + 0.4 * pool, heart + 0.5 * side * pool, 0.028, 0.028)),
    shape(0.6, -0.24 + 0.07 * squeeze, heart + 0.02, 0.12 - 0.05 * squeeze, 0.21 - 0.05 * squeeze),
    shape(0.65, 0.02, 0.58 - 0.3 * drop, 0.075 + 0.012 * squeeze, 0.075 + 0.012 * squeeze),
  ];
}
