// The phase and partition steps of a Cartesian or echo-planar experiment.
import type { Report } from "../../data/report.ts";
import { meanAndDeviation } from "../../data/statistics.ts";
import { disagreement, type Folder } from "./folder.ts";

/** A line's distance from the centre of k-space, in cycles per field of view. */
export interface Step {
  ky: number;
  kz: number;
}

/** Whether one list is the other times a factor plus an offset, to within a third of a step. */
function proportional(steps: number[], amplitudes: number[]): boolean {
  const ofSteps = meanAndDeviation(steps);
  const ofAmplitudes = meanAndDeviation(amplitudes);
  const scale = ofSteps.deviation / ofAmplitudes.deviation || 0;
  return [scale, -scale].some((factor) =>
    steps.every(
      (step, i) => Math.abs(step - ofSteps.mean - factor * (amplitudes[i] - ofAmplitudes.mean)) < 0.33,
    ),
  );
}

/** A method's table of steps, checked against the gradient amplitudes that the scanner played. */
function checkedTable(folder: Folder, name: string, axis: number): number[] {
  const { acqp, method } = folder;
  const steps = method.numbers(name);
  const amplitudes = acqp.numbers(`ACQ_spatial_phase_${axis}`);
  const played = acqp.words("ACQ_phase_encoding_mode")[axis] === "User_Defined_Encoding";
  if (played && steps.length > 1 && amplitudes.length === steps.length && !proportional(steps, amplitudes))
    throw disagreement(
      folder,
      `with each other: ${name} is not the order that ACQ_spatial_phase_${axis} played`,
    );
  return steps;
}

function stepsAlong(folder: Folder, axis: number, most: number): number[] {
  const { acqp } = folder;
  const steps = checkedTable(folder, `PVM_EncSteps${axis}`, axis);
  if (steps.length > 0) return steps;
  const count = acqp.count("ACQ_size", axis);
  const amplitudes = acqp.numbers(`ACQ_spatial_phase_${axis}`);
  return Array.from({ length: Math.min(count, most + 1) }, (_, i) =>
    amplitudes.length === count ? Math.round((amplitudes[i] * count) / 2) : i - (count >> 1),
  );
}

/** An object's lines in the order of acquisition. A damaged header yields little more than `most` of them. */
export function stepsOf(folder: Folder, most: number): Step[] {
  const volume = folder.acqp.count("ACQ_dim") > 2;
  // Newer versions list both steps of every line, in whatever order the method takes them.
  const listed = folder.method.numbers("PVM_EncGenSteps1").length;
  if (listed > 1 && listed === folder.method.numbers("PVM_EncGenSteps2").length) {
    const partitions = volume ? checkedTable(folder, "PVM_EncGenSteps2", 2) : [];
    return checkedTable(folder, "PVM_EncGenSteps1", 1).map((ky, i) => ({ ky, kz: partitions[i] ?? 0 }));
  }
  const lines = stepsAlong(folder, 1, most);
  const partitions = volume ? stepsAlong(folder, 2, most) : [0];
  return partitions
    .slice(0, Math.ceil((most + 1) / lines.length))
    .flatMap((kz) => lines.map((ky) => ({ ky, kz })));
}

/** Accelerated EPI, and any scan with a separate reference, is calibrated in an adjustment that is not stored with it. */
export function warnIfUncalibrated({ method }: Folder, steps: Step[], report: Report): void {
  const factor = method.numbers("PVM_EncPpi")[1] ?? method.numbers("PVM_EncPpiAccel1")[0] ?? 1;
  const lines = new Set(steps.map(({ ky }) => ky));
  if (factor > 1 && ![-1, 0, 1].every((ky) => lines.has(ky)))
    report.warn(
      `The scan is accelerated ${factor}-fold and holds no reference lines, so its image folds over. ` +
        "Unfold it with coil maps from a fully sampled scan.",
    );
}
