// One part of an encoding: first as plain data, which can go to another worker, and then as a plan.
import { arrange, sizeOf, toComplex } from "../../data/array.ts";
import { type Frame, framePart } from "../../data/frames.ts";
import { INNER_AXES } from "../../data/image.ts";
import { type Matrix, product } from "../../data/matrix.ts";
import { pick } from "../../data/pick.ts";
import { axesWhere, COEFFICIENT_AXIS, MAP_AXIS, type Shape } from "../../data/shape.ts";
import { phasors } from "../../fourier/line-plan.ts";
import type { Arena } from "../../kernels/arena.ts";
import { nested, reordering } from "../reorder.ts";
import { encodingAfter, type EncodingPlan, series } from "./encoding-plan.ts";
import { BAND_AXIS, type Encoding } from "./encoding.ts";
import { type CoilOptions, fourierWithCoils } from "./fourier.ts";
import type { Part } from "./parts.ts";
import { superposition } from "./superposition.ts";
import { type OffResonance, withOffResonance } from "./time-segments.ts";

/** One slice that is recorded, alone or together with others. */
interface Band {
  /** Its index among the part's `coils`. */
  coils: number;
  offResonance?: OffResonance;
}

interface RecordedFrame {
  points: Float32Array;
  weights?: Float32Array;
  timesMs?: Float32Array;
  bands: Band[];
  /** The phase step from one band to the next at each sample. */
  turns?: Float32Array;
  /** The basis's time courses at each sample, (coefficient, sample). */
  timeCourses?: Float32Array;
}

export interface EncodingPart extends Pick<Encoding, "gridding"> {
  matrix: Matrix;
  /** The distinct coil maps. Frames that have the same ones share them. */
  coils: CoilOptions[];
  frames: RecordedFrame[];
  /** The part's frames along the scan's counters, and what each of them has an image for. */
  layout: { frames: Shape; each: Shape };
}

/** Without maps, the plan transforms `images` images side by side. */
export function encodingPart(
  encoding: Encoding,
  { at, frames }: Pick<Part, "at" | "frames">,
  images = 1,
): EncodingPart {
  const { trajectory, gridding, weights, maps, offResonance, bands, basis } = encoding;
  const varying =
    basis &&
    [maps, offResonance?.field, offResonance?.decay].some((image) => image && sizeOf(image, basis.axis) > 1);
  if (varying)
    throw new Error(
      `The maps change along ${basis.axis}, but a subspace treats the series as one. Select one ${basis.axis} of the maps.`,
    );
  const samplesIn = (frame: Frame, values?: Float32Array) =>
    values && framePart(frame, trajectory, values, 1);
  const coils: CoilOptions[] = [];
  const coilsAt = new Map<string, number>();
  function bandOf(place: Record<string, number>): Band {
    const key = maps?.axes.map((axis) => (sizeOf(maps, axis) > 1 ? place[axis] : 0)).join() ?? "";
    if (!coilsAt.has(key)) {
      coilsAt.set(key, coils.length);
      const own = maps && toComplex(arrange(maps, [MAP_AXIS, ...INNER_AXES], place));
      coils.push({ coils: own ?? images, sets: maps && sizeOf(maps, MAP_AXIS) });
    }
    const [fieldHz, decay] = [offResonance?.field, offResonance?.decay].map(
      (map) => map && arrange(map, INNER_AXES.slice(1), place).data,
    );
    return {
      coils: coilsAt.get(key) ?? 0,
      offResonance: offResonance && fieldHz && { fieldHz, decay, segments: offResonance.segments },
    };
  }
  const recorded = frames.map((frame): RecordedFrame => {
    const times = samplesIn(frame, basis?.times);
    return {
      points: framePart(frame, trajectory, trajectory.points, 3),
      weights: samplesIn(frame, weights),
      timesMs: samplesIn(frame, offResonance?.timesMs),
      bands: Array.from({ length: bands?.count ?? 1 }, (_, band) =>
        bandOf({ ...frame.at, [BAND_AXIS]: band }),
      ),
      turns: samplesIn(frame, bands?.turns),
      timeCourses: basis && times && pick(basis.vectors, times, 2, basis.vectors.length / (2 * basis.rank)),
    };
  });
  const last = frames[frames.length - 1].at;
  const within = Object.keys(last).filter((axis) => !(axis in at));
  const voxels = (maps ? sizeOf(maps, MAP_AXIS) : images) * product(trajectory.matrix);
  const layout = {
    frames: { axes: within, shape: within.map((axis) => last[axis] + 1) },
    each: {
      axes: [COEFFICIENT_AXIS, BAND_AXIS, "voxel"],
      shape: [basis?.rank ?? 1, bands?.count ?? 1, voxels],
    },
  };
  return { matrix: trajectory.matrix, gridding, coils, frames: recorded, layout };
}

/** Its domain has the axes in their usual order. Its range is (coil, sample) for one frame after the other. */
export function planOfPart(
  arena: Arena,
  { matrix, gridding, coils, frames, layout }: EncodingPart,
): EncodingPlan {
  const transforms = coils.map((options) => fourierWithCoils(arena, product(matrix), options));
  const plans = frames.map(({ points, weights, timesMs, bands, turns, timeCourses }) => {
    const slices = bands.map(({ coils: index, offResonance }) => {
      const plan = transforms[index]({ matrix, points }, { weights, gridding });
      return offResonance && timesMs ? withOffResonance(arena, plan, timesMs, offResonance) : plan;
    });
    const phases = turns && slices.map((_, band) => phasors(turns.length, (i) => band * turns[i]));
    const recorded = phases ? superposition(arena, slices, phases) : slices[0];
    if (!timeCourses) return recorded;
    const floats = (2 * points.length) / 3;
    const rank = layout.each.shape[0];
    const factors = Array.from({ length: rank }, (_, k) =>
      timeCourses.subarray(k * floats, (k + 1) * floats),
    );
    return superposition(arena, Array(rank).fill(recorded), factors);
  });
  // Each recorded slice has its coefficients and bands together. In the usual order, those come before the slice.
  const others = axesWhere(layout.frames, (axis) => axis !== "slice");
  const slices = axesWhere(layout.frames, (axis) => axis === "slice");
  const leading = axesWhere(layout.each, (axis) => axis !== "voxel");
  const voxels = axesWhere(layout.each, (axis) => axis === "voxel");
  const usual = [others, leading, slices, voxels].reduce(nested);
  const reordered = reordering(usual, nested(layout.frames, layout.each));
  return reordered ? encodingAfter(series(plans), reordered, 1) : series(plans);
}
