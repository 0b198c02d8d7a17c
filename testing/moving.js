// Scans of the moving phantom, and what really happened during them.
import { movingScan, withNavigators } from "../mri/motion/moving-scan.ts";
import { living } from "../mri/motion/physiology.ts";
import { finish } from "../mri/data/work.ts";
import { radial } from "../mri/sampling/patterns.ts";
import { movingPhantom } from "../nodes/motion/moving-phantom.ts";
import { trajectoryOf } from "./acquisitions.js";

const DEFAULTS = Object.fromEntries(
  Object.entries(movingPhantom.params).map(([name, param]) => [name, param.default]),
);

export const goldenSpokes = (size, spokes) =>
  trajectoryOf([size, size, 1], radial([size, size, 1], spokes, size, "golden"), size);

/** With the node's defaults. `stateAt` gives the cardiac phase and the breath at a time. */
export async function scanMoving(planned, settings = {}) {
  const protocol = { ...DEFAULTS, ...settings };
  const trajectory = withNavigators(planned, protocol.navigatorEvery);
  return {
    acquisition: { kspace: await finish(movingScan(trajectory, protocol)), trajectory },
    ...living(protocol),
  };
}
