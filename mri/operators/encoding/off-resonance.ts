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

function mapOnGrid({ trajectory, bands }: Encoding, given: Image, name: string, unitAndMend: string): Image {
  const values = realValues(given);
  if (!values || sizeOf(given, "coil") > 1)
    throw new Error(`A ${name} is one real image, in ${unitAndMend}.`);
  const real = { ...(bands ? splitBands(given, bands.count) : given), complex: false, data: values };
  // A map from this very scan comes cropped, like all of its images.
  const map = SPATIAL_AXES.reduce(
    (whole, axis, i) =>
      sizeOf(given, axis) === trajectory.crop?.[i] ? resizeAxis(whole, axis, trajectory.matrix[i]) : whole,
    real,
  );
  checkGrid(name, map, trajectory);
  return map;
}

/**
 * The encoding with each voxel turning at the frequency that a real field map gives in Hz. `segments` of time are
 * interpolated between, and 0 takes enough for an error of 0.1%. `dwellTime` is in µs, and 0 takes the sample times of
 * the trajectory or of the `readouts`. With `r2star`, in 1/s, each voxel also decays.
 */
export function withField(
  encoding: Encoding,
  given: Image,
  { segments = 0, dwellTime = 0, r2star }: { segments?: number; dwellTime?: number; r2star?: Image } = {},
  readouts?: Readouts,
): ShapedEncoding {
  const { trajectory } = encoding;
  if (encoding.offResonance)
    throw new Error("This operator has a field map already. Add the maps, and wire in their sum.");
  const field = mapOnGrid(encoding, given, "field map", "Hz. Wire in a Field map node, or load one");
  const decay =
    r2star && mapOnGrid(encoding, r2star, "map of R2*", "1/s. Wire in 1000 over a map of T2* in ms");
  if (decay?.data.some((rate) => !(rate >= 0 && rate < Infinity)))
    throw new Error(
      "The map of R2* has values that are negative or not finite. Make them zero with a Formula node.",
    );
  const timesMs = sampleTimes(trajectory, dwellTime, readouts);
  return shaped({ ...encoding, offResonance: { field, decay, segments, timesMs } });
}
