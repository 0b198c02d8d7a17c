// ParaVision's reconstruction of Cartesian k-space, with each step on or off.
import { arrange, matrixOf, type NdArray, resizeAxis, SPATIAL_AXES, windowAxis } from "../data/array.ts";
import { combineCoils } from "../data/combine.ts";
import { newFloats } from "../data/floats.ts";
import { distinct, framesOf } from "../data/frames.ts";
import { type Geometry, type Image, INNER_AXES, stackImage } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Matrix, perAxis, product } from "../data/matrix.ts";
import type { ObjectReco, ParaVisionReco } from "../data/paravision.ts";
import type { Report } from "../data/report.ts";
import type { Work } from "../data/work.ts";
import { fft } from "../fourier/fft.ts";
import { eachCell, extentOf, type Grid, wholeOf } from "../preparation/cartesian.ts";
import { removedOversampling } from "../preparation/oversampling.ts";
import { asymmetries, restore } from "../preparation/partial-fourier.ts";
import { acquiredGrids, objectOf, recoFor } from "./paravision-input.ts";

/** The steps in the order in which they run, each with its name in messages. */
export const PARAVISION_STEPS = {
  halfFourier: "half Fourier",
  quadrature: "quadrature",
  phaseRotation: "phase rotation",
  zeroFilling: "zero filling",
  transform: "Fourier transform",
  phaseCorrection: "phase correction",
  cutOff: "cut-off",
  channelScaling: "channel scaling",
  sumOfSquares: "sum of squares",
  transposition: "transposition",
};

type StepName = keyof typeof PARAVISION_STEPS;
export type ChosenSteps = Record<StepName, boolean>;

const POCS = { method: "pocs", iterations: 6, transition: 0 } as const;
const RADIANS_PER_DEGREE = Math.PI / 180;

/** Whether each step would change this scan. */
function stepsAskedFor(reco: ParaVisionReco, acquired: Matrix): ChosenSteps {
  const { objects, transformSize, phase } = reco;
  return {
    halfFourier: reco.halfFourier.length > 0,
    quadrature: reco.conjugate || reco.negated.length > 0,
    phaseRotation: objects.some(({ rotation }) => rotation.some(Boolean)),
    zeroFilling: acquired.some((size, axis) => size < transformSize[axis]),
    transform: true,
    phaseCorrection: [...phase.constant, ...phase.linear].some(Boolean),
    cutOff:
      reco.size.some((size, axis) => size !== transformSize[axis]) ||
      objects.some(({ offset }) => offset.some(Boolean)),
    channelScaling: reco.channels.some(({ gain, degrees }) => gain !== 1 || degrees !== 0),
    sumOfSquares: true,
    transposition: objects.some(({ order }) => order.some((axis, i) => axis !== i)),
  };
}

/** Multiplies each value by its coil's gain and by exp(i (start + Σ slope · index)), in place. */
function modulate(array: NdArray, gain: number, start: number, slopes: Matrix): void {
  const matrix = matrixOf(array);
  const floats = 2 * product(matrix);
  const { data } = array;
  eachCell(wholeOf(matrix), matrix, (cell, at) => {
    const angle = start + slopes[0] * at[0] + slopes[1] * at[1] + slopes[2] * at[2];
    const cos = gain * Math.cos(angle);
    const sin = gain * Math.sin(angle);
    for (let i = 2 * cell; i < data.length; i += floats) {
      const re = data[i];
      data[i] = re * cos - data[i + 1] * sin;
      data[i + 1] = re * sin + data[i + 1] * cos;
    }
  });
}

/** Multiplies by exp(2πi Σ turns · (index - ⌊n/2⌋)), in place. */
function rampFromCentre(array: NdArray, turns: Matrix): void {
  if (!turns.some(Boolean)) return;
  const slopes = perAxis((axis) => 2 * Math.PI * turns[axis]);
  const start = matrixOf(array).reduce((sum, size, axis) => sum - slopes[axis] * (size >> 1), 0);
  modulate(array, 1, start, slopes);
}

function scaleChannels(array: NdArray, factors: { gain: number; degrees: number }[]): void {
  const floats = array.data.length / factors.length;
  factors.forEach(({ gain, degrees }, coil) => {
    const data = array.data.subarray(coil * floats, (coil + 1) * floats);
    modulate({ ...array, data }, gain, degrees * RADIANS_PER_DEGREE, [0, 0, 0]);
  });
}

/** The plain sum Σ y(m) exp(sign · 2πi j m / n), in which both indices count from the array's first cell. */
function uncentredTransform(array: NdArray, sign: 1 | -1, gain: number): NdArray {
  const matrix = matrixOf(array);
  const turns = perAxis((axis) => (sign * (matrix[axis] >> 1)) / matrix[axis]);
  // With c = ⌊n/2⌋, j m = (j - c)(m - c) + c (m - c) + c j, and the first term is that of the centred transform.
  rampFromCentre(array, turns);
  const transformed = { ...array, data: fft(array.data, matrix, { inverse: sign > 0 }) };
  const slopes = perAxis((axis) => 2 * Math.PI * turns[axis]);
  modulate(transformed, gain * Math.sqrt(product(matrix)), 0, slopes);
  return transformed;
}

/** The voxels that the cut-off keeps of a transform of this size, which is smaller without zero filling. */
function keptWindow(reco: ParaVisionReco, { offset }: ObjectReco, matrix: Matrix, cutOff: boolean) {
  const scaled = (counts: Matrix) =>
    perAxis((axis) => Math.round((counts[axis] * matrix[axis]) / reco.transformSize[axis]));
  return cutOff ? { first: scaled(offset), size: scaled(reco.size) } : { first: [0, 0, 0], size: matrix };
}

/** One image's k-space as the scanner sorted it. Load raw has moved the image and scaled the receivers, which is undone. */
function* sortedKSpace(grid: Grid, reco: ParaVisionReco, object: ObjectReco, halfFourier: boolean) {
  const { matrix, coils, values } = grid;
  const partial = asymmetries(extentOf(grid), matrix).filter(
    ({ axis, short }) => reco.halfFourier.includes(axis) && short > 0,
  );
  if (halfFourier && partial.length > 0) yield* restore(grid, partial, POCS);
  const array = { axes: INNER_AXES, shape: [coils, ...matrix.toReversed()], complex: true, data: values };
  rampFromCentre(array, object.shiftAsRead);
  const undone = reco.channels.map(({ gainAsRead }) => ({ gain: 1 / gainAsRead || 0, degrees: 0 }));
  if (undone.some(({ gain }) => gain !== 1)) scaleChannels(array, undone);
  return array;
}

/** `oversampling` is what Load raw has removed from the readouts, and the scanner's transform still had. */
function applySteps(
  sorted: NdArray,
  reco: ParaVisionReco,
  object: ObjectReco,
  on: ChosenSteps,
  oversampling: number,
): NdArray {
  let array = sorted;
  if (on.quadrature) {
    if (reco.conjugate) for (let i = 1; i < array.data.length; i += 2) array.data[i] *= -1;
    rampFromCentre(
      array,
      perAxis((axis) => (reco.negated.includes(axis) ? 0.5 : 0)),
    );
  }
  if (on.phaseRotation)
    rampFromCentre(
      array,
      perAxis((axis) => -reco.sign * object.rotation[axis]),
    );
  if (on.zeroFilling)
    array = SPATIAL_AXES.reduce((so, axis, i) => resizeAxis(so, axis, reco.transformSize[i]), array);
  if (on.transform) {
    // The divisor is that of the full size, so that intensities are the same without zero filling.
    const gain = reco.normalised ? 1 / product(reco.transformSize) : oversampling;
    array = uncentredTransform(array, reco.sign, gain / Math.sqrt(oversampling));
  }
  if (on.phaseCorrection) {
    const { constant, linear } = reco.phase;
    const slopes = perAxis((axis) => linear[axis] * RADIANS_PER_DEGREE);
    modulate(array, 1, (constant[0] + constant[1] + constant[2]) * RADIANS_PER_DEGREE, slopes);
  }
  const { first, size } = keptWindow(reco, object, matrixOf(array), on.cutOff);
  array = SPATIAL_AXES.reduce((so, axis, i) => windowAxis(so, axis, first[i], size[i]), array);
  if (on.channelScaling) scaleChannels(array, reco.channels);
  if (on.transposition) {
    const swapped = ["coil", ...object.order.map((axis) => SPATIAL_AXES[axis]).reverse()];
    array = { ...arrange(array, swapped), axes: INNER_AXES };
  }
  return on.sumOfSquares ? combineCoils({ ...array, kind: "image" }) : array;
}

/** The place of an image that has been through every step that moves it. `matrix` is the size of its transform. */
function geometryOf(
  scan: KSpace,
  reco: ParaVisionReco,
  matrix: Matrix,
  cutOff: boolean,
): Geometry | undefined {
  const { encoded, orientation } = scan.header;
  const { fovMm } = encoded;
  if (!fovMm) return undefined;
  const [{ order }] = reco.objects;
  const spacing = perAxis((axis) => fovMm[axis] / matrix[order[axis]]);
  const { directions, centres } = orientation ?? {};
  const slices = distinct(scan.readouts.counters.slice);
  if (!directions || centres?.length !== slices.length) return { spacing };
  const moved = centres.map((centre, i) => {
    const object = objectOf(reco, { slice: slices[i], echo: 0, phase: 0 });
    const { first, size } = keptWindow(reco, object, matrix, cutOff);
    const shares = perAxis(
      (axis) =>
        (first[axis] + (size[axis] >> 1)) / matrix[axis] -
        (object.offset[axis] + (reco.size[axis] >> 1)) / reco.transformSize[axis],
    );
    return perAxis((along) =>
      object.order.reduce(
        (sum, from, axis) => sum + shares[from] * fovMm[axis] * directions[axis][along],
        centre[along],
      ),
    );
  });
  return { spacing, directions, centres: moved };
}

/** The steps that run, after telling the user of them and of those that do not. */
function stepsToRun(
  reco: ParaVisionReco,
  asked: ChosenSteps,
  chosen: ChosenSteps,
  report: Report,
): ChosenSteps {
  const names = Object.keys(PARAVISION_STEPS) as StepName[];
  const needsImage = (name: StepName) => name === "phaseCorrection" || name === "cutOff";
  const runs = (name: StepName) => asked[name] && chosen[name] && (chosen.transform || !needsImage(name));
  const groups: [string, (name: StepName) => boolean][] = [
    ["Applied", runs],
    ["Turned off", (name) => asked[name] && !chosen[name]],
    [
      "Left out, as there is no image without the transform",
      (name) => asked[name] && chosen[name] && !runs(name),
    ],
    ["Not asked for by the reco file", (name) => !asked[name]],
  ];
  for (const [heading, belongs] of groups) {
    const members = names.filter(belongs).map((name) => PARAVISION_STEPS[name]);
    if (members.length > 0) report.note(`${heading}: ${members.join(", ")}.`);
  }
  if (runs("halfFourier")) for (const remark of reco.remarks) report.note(remark);
  if (reco.unsupported.length > 0)
    report.warn(
      `The reco file also asks for ${reco.unsupported.join(", and for ")}. ` +
        "This node does not do that, so its image may differ from the scanner's.",
    );
  return Object.fromEntries(names.map((name) => [name, runs(name)])) as ChosenSteps;
}

/** Reconstructs a Cartesian or echo-planar Bruker scan as its reco file says, with only the chosen steps. */
export function* paraVisionReconstruction(scan: KSpace, chosen: ChosenSteps, report: Report): Work<Image> {
  const reco = recoFor(scan, report);
  const grids = acquiredGrids(scan, reco, report);
  const asked = stepsAskedFor(reco, grids.matrix);
  const on = stepsToRun(reco, asked, chosen, report);
  const { axes, shape, list } = framesOf(scan.readouts);

  let data: Float32Array | undefined;
  let matrix = grids.matrix;
  for (const [index, { readouts }] of list.entries()) {
    if (readouts.length === 0) continue;
    const { grid, object } = grids.of(readouts);
    const sorting = sortedKSpace(grid, reco, object, on.halfFourier);
    let sorted = sorting.next();
    for (; !sorted.done; sorted = sorting.next()) yield { done: index, total: list.length };
    const image = applySteps(sorted.value, reco, object, on, removedOversampling(scan));
    matrix = matrixOf(image);
    data ??= newFloats(list.length * image.data.length);
    data.set(image.data, index * image.data.length);
    yield { done: index + 1, total: list.length };
  }

  const moving: StepName[] = ["quadrature", "phaseRotation", "transform", "transposition"];
  const placed = moving.every((name) => on[name] === asked[name]);
  const transformed = on.zeroFilling ? reco.transformSize : grids.matrix;
  return stackImage(data ?? new Float32Array(), {
    matrix,
    coils: on.sumOfSquares ? undefined : scan.readouts.coils,
    outer: { axes, shape },
    real: on.sumOfSquares,
    geometry: placed ? geometryOf(scan, reco, transformed, on.cutOff) : undefined,
  });
}
