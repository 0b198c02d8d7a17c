// A trajectory is worked out from the scan after it has been read, and may have found out things about its samples.
import { withArrayAxes } from "./array-scan.ts";
import { type KSpace, readoutCount, sampleCount } from "./kspace.ts";
import { checkFit, type Trajectory } from "./trajectory.ts";
import { velocityAt } from "./velocity.ts";

/**
 * The samples as an encoding along this trajectory models them: an array has the axes that were chosen for it, and
 * echo-planar lines have no phase between their two directions. Call it once, where the samples are used up.
 */
export function dataFor(trajectory: Trajectory, given: KSpace): KSpace {
  const scan = withArrayAxes(given, trajectory.dataAxes);
  if (!trajectory.backwardPhase) return scan;
  checkFit(trajectory, scan.readouts);
  const { direction, radians } = trajectory.backwardPhase;
  const { starts } = trajectory;
  const data = scan.readouts.data.slice();
  const floats = 2 * sampleCount(trajectory);
  const cos = Math.cos(radians / 2);
  for (let readout = 0; readout < readoutCount(trajectory); readout++) {
    for (let i = starts[readout]; i < starts[readout + 1]; i++) {
      // Each direction is turned halfway towards the other.
      const [dx, dy, dz] = velocityAt(trajectory, readout, i);
      const backward = dx * direction[0] + dy * direction[1] + dz * direction[2] < 0;
      const sin = Math.sin(backward ? -radians / 2 : radians / 2);
      for (let at = 2 * i; at < data.length; at += floats) {
        const re = data[at];
        data[at] = re * cos - data[at + 1] * sin;
        data[at + 1] = re * sin + data[at + 1] * cos;
      }
    }
  }
  return { ...scan, readouts: { ...scan.readouts, data } };
}
