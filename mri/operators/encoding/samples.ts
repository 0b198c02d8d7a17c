// K-space as the array that an operator sees, and back.
import type { NdArray } from "../../data/array.ts";
import type { Geometry } from "../../data/image.ts";
import { bareHeader, bareReadouts, type KSpace, sampleCount } from "../../data/kspace.ts";
import { perAxis } from "../../data/matrix.ts";
import { SAMPLE_AXIS } from "../../data/shape.ts";
import type { Trajectory } from "../../data/trajectory.ts";

export function samplesAsArray({ readouts }: KSpace): NdArray {
  return {
    axes: ["coil", SAMPLE_AXIS],
    shape: [readouts.coils, sampleCount(readouts)],
    complex: true,
    data: readouts.data,
  };
}

/** A scan of these samples, (coil, sample), that stores its trajectory. */
export function simulatedScan(trajectory: Trajectory, data: Float32Array, imageGeometry?: Geometry): KSpace {
  const { matrix, points } = trajectory;
  const spacing = (trajectory.geometry ?? imageGeometry)?.spacing;
  const fovMm = spacing && perAxis((axis) => spacing[axis] * matrix[axis]);
  return {
    kind: "kspace",
    header: bareHeader("simulated", "non-cartesian", { matrix, fovMm }),
    readouts: {
      ...bareReadouts(trajectory, data),
      trajectory: { columns: 3, values: points, units: "cycles-per-fov" },
    },
    aside: {},
  };
}
