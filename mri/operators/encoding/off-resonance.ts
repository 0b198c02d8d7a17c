import { realValues, resizeAxis, sizeOf, SPATIAL_AXES } from "../../data/array.ts";
import type { Image } from "../../data/image.ts";
import { readoutCount, type Readouts, sampleCount } from "../../data/kspace.ts";
import { checkFit, type Trajectory } from "../../data/trajectory.ts";
import { checkGrid, type Encoding, shaped, type ShapedEncoding } from "./encoding.ts";
import { splitBands } from "./multiband.ts";

/** The sequence's own times, else each readout's from its start, backwards where a Cartesian one was turned around. */
function sampleTimes(trajectory: Trajectory, dwellTimeUs: number, readouts?: Readouts): Float32Array {
  if (trajectory.timesMs && !dwellTimeUs) return trajectory.timesMs;
  if (readouts) checkFit(trajectory, readouts);
  const layout = readouts ?? trajectory;
  const times = new Float32Array(sampleCount(layout));
  for (let readout = 0; readout < readoutCount(layout); readout++) {
    const stepMs = (dwellTimeUs || (readouts?.dwellTimeUs[readout] ?? 0)) / 1000;
    if (!(stepMs > 0))
      throw new Error(
        "The samples' times are not known. Wire in the scan or give the trajectory its Pulseq file, or set dwellTime.",
      );
    const first = layout.starts[readout];
    const end = layout.starts[readout + 1];
    const turned = readouts?.reversed[readout] && !readouts.trajectory;
    for (let i = first; i < end; i++) times[i] = stepMs * (turned ? end - 1 - i : i - first);
  }
  return times;
}

/**
 * The encoding with each voxel turning at the frequency that a real field map gives in Hz. `segments` of time are
 * interpolated between, and 0 takes enough for an error of 0.1%. `dwellTime` is in µs, and 0 takes the sample times of
 * the trajectory or of the `readouts`.
 */
export function withField(
  encoding: Encoding,
  given: Image,
  { segments = 0, dwellTime = 0 }: { segments?: number; dwellTime?: number } = {},
  readouts?: Readouts,
): ShapedEncoding {
  const { trajectory } = encoding;
  if (encoding.offResonance)
    throw new Error("This operator has a field map already. Add the maps, and wire in their sum.");
  const values = realValues(given);
  if (!values || sizeOf(given, "coil") > 1)
    throw new Error("A field map is one real image, in Hz. Wire in a Field map node, or load one.");
  // A map from this very scan comes cropped, like all of its images.
  const real = {
    ...(encoding.bands ? splitBands(given, encoding.bands.count) : given),
    complex: false,
    data: values,
  };
  const field = SPATIAL_AXES.reduce(
    (whole, axis, i) =>
      sizeOf(given, axis) === trajectory.crop?.[i] ? resizeAxis(whole, axis, trajectory.matrix[i]) : whole,
    real,
  );
  checkGrid("field map", field, trajectory);
  const timesMs = sampleTimes(trajectory, dwellTime, readouts);
  return shaped({ ...encoding, offResonance: { field, segments, timesMs } });
}
