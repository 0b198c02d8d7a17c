// Nonlinear inversion of every image of a scan.
import {
  coilBand,
  DEFAULT_NLINV,
  NlinvModel,
  type NlinvOptions,
  type NlinvState,
  nlinvSteps,
} from "../coils/nlinv.ts";
import { normaliseMaps, rootSumOfSquares } from "../data/combine.ts";
import { dataFor } from "../data/data-for.ts";
import { newFloats } from "../data/floats.ts";
import { framePart, framesOf, isEmpty } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { product } from "../data/matrix.ts";
import { MAP_AXIS } from "../data/shape.ts";
import { type Table, tableOf } from "../data/table.ts";
import { checkFit, type Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { Arena, withArena } from "../kernels/arena.ts";
import { modulation } from "../operators/coil-maps.ts";
import { cropped } from "../operators/encoding/encoding.ts";

/** What `nlinv` takes beside the scan. */
export interface NlinvSettings extends NlinvOptions {
  /** Above 0, each frame starts from the one before, and is drawn towards that one's unknowns times this. */
  damping: number;
}

/** What `nlinv` puts out. */
export interface NlinvResult {
  /** Scaled like a root sum of squares. It is complex with one set, and real with several. */
  image: Image;
  /** (coil, z, y, x) of the trajectory's matrix for each image, and each set normalised. */
  maps: Image;
  convergence: Table;
}

/** The root sum of squares of the coils' images. With one set it has the phase of ρ. */
function combinedImage(
  { images, sensitivities, coils, sets, matrix }: NlinvModel,
  scale: number,
): Float32Array {
  const maps = sensitivities.toArray();
  if (sets === 1) {
    const strength = rootSumOfSquares(maps, coils);
    return images.toArray().map((part, i) => (part * strength[i >> 1]) / scale);
  }
  return withArena((arena) => {
    const plan = modulation(arena, maps, product(matrix), sets);
    const seen = arena.vector(plan.range);
    plan.forward(images, seen);
    return rootSumOfSquares(seen.scale(1 / scale).toArray(), coils);
  });
}

/** Estimates each image of a scan together with its coil maps, and pauses often. The sampling may be any. */
export function* nlinv(
  given: KSpace,
  trajectory: Trajectory,
  settings: Partial<NlinvSettings> = {},
): Work<NlinvResult> {
  const { damping = 0, ...options } = { ...DEFAULT_NLINV, ...settings };
  const { readouts } = dataFor(trajectory, given);
  checkFit(trajectory, readouts);
  const { matrix, geometry } = trajectory;
  const { coils } = readouts;
  const { sets, iterations } = options;
  if (sets > coils)
    throw new Error(`${sets} sets need as many coils, and the scan has ${coils}. Lower sets.`);
  const frames = framesOf(trajectory);
  const mapFloats = 2 * coils * product(matrix);
  const imageFloats = (sets === 1 ? 2 : 1) * product(matrix);
  const images = newFloats(frames.list.length * imageFloats);
  const maps = newFloats(frames.list.length * sets * mapFloats);
  const rows: Record<string, number>[] = [];
  const withSets = sets > 1 ? { axes: [...frames.axes, MAP_AXIS], shape: [...frames.shape, sets] } : frames;
  const result = (): NlinvResult => ({
    image: cropped(stackImage(images, { matrix, outer: frames, geometry, real: sets > 1 }), trajectory),
    maps: stackImage(maps, { matrix, coils, outer: withSets, geometry }),
    convergence: tableOf(rows, ["iteration", "residual", ...frames.axes]),
  });

  /** The last frame of each slice, echo and so on. */
  const latest = new Map<string, NlinvState>();
  const arena = new Arena();
  try {
    const model = new NlinvModel(arena, matrix, coilBand(matrix, options.smoothness), coils, sets);
    for (const [index, frame] of frames.list.entries()) {
      if (isEmpty(frame)) continue;
      const series = JSON.stringify({ ...frame.at, frame: 0 });
      const previous = latest.get(series);
      const points = framePart(frame, trajectory, trajectory.points, 3);
      const data = framePart(frame, trajectory, readouts.data, 2);
      const own = arena.child();
      const steps = nlinvSteps(
        own,
        model,
        { matrix, points, data },
        options,
        previous && { ...previous, damping },
      );
      const record = (scale: number) => images.set(combinedImage(model, scale), index * imageFloats);
      let done = index * iterations;
      let step = steps.next();
      for (; !step.done; step = steps.next()) {
        const report = step.value;
        if (report) rows.push({ iteration: report.iteration, residual: report.residual, ...frame.at });
        if (report) done++;
        const preview = () => {
          record(report?.scale ?? 1);
          return result();
        };
        yield { done, total: frames.list.length * iterations, preview: report && preview };
      }
      own.free();
      record(step.value.scale);
      model.sensitivities
        .split(sets)
        .forEach((set, m) => maps.set(normaliseMaps(set.toArray(), coils), (index * sets + m) * mapFloats));
      if (damping > 0) latest.set(series, step.value);
    }
  } finally {
    arena.free();
  }
  return result();
}
