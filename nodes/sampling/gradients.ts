import { type Matrix, perAxis } from "../../mri/data/matrix.ts";
import { plural, rounded } from "../../mri/data/report.ts";
import type { Trajectory } from "../../mri/data/trajectory.ts";
import { gradientsOf, waveformTable } from "../../mri/sampling/gradients.ts";
import { defineNode } from "../../runtime/node.ts";
import { integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const USUAL_FOV_MM = 240;
const USUAL_SLICE_MM = 5;

export const limitParams = {
  maxGradient: number({ default: 40, min: 0.1, slider: [10, 100], unit: "mT/m", label: "Gradient limit" }),
  maxSlew: number({ default: 200, min: 0.1, slider: [50, 400], unit: "T/m/s", label: "Slew limit" }),
};

export function fieldOfView({ matrix, geometry }: Trajectory, note: (message: string) => void): Matrix {
  if (!geometry) note(`The field of view is taken to be ${USUAL_FOV_MM} mm. Set it in the Trajectory node.`);
  return perAxis((axis) =>
    geometry ? geometry.spacing[axis] * matrix[axis] : matrix[axis] > 1 ? USUAL_FOV_MM : USUAL_SLICE_MM,
  );
}

export const gradients = defineNode({
  type: "gradients",
  version: 1,
  title: "Gradients",
  family: "Sampling",
  summary: "Computes the gradients and slew rates that a trajectory needs from the scanner.",
  keywords: "hardware limits slew waveform",
  help:
    "$$G = \\frac{2\\pi}{\\gamma} \\frac{dk}{dt} \\qquad S = \\frac{dG}{dt}$$\n\n" +
    "The plots show one shot, with the limits dashed. " +
    "The peaks are the largest values on any one axis, over all shots. " +
    "Ramps and prephasers before the first sample are not counted.\n\n" +
    "Doubling the dwell time halves the gradient and quarters the slew rate.",
  inputs: { trajectory: port.trajectory },
  outputs: { gradient: port.table, slew: port.table, peakGradient: port.number, peakSlew: port.number },
  params: {
    ...limitParams,
    shot: integer({ default: 0, min: 0, slider: [0, 63], help: "The number of the shot that is plotted." }),
  },
  run({ trajectory }, { maxGradient, maxSlew, shot }, { note, warn }) {
    const fovMm = fieldOfView(trajectory, note);
    const { gradient, slew, peakGradient, peakSlew, shots } = gradientsOf(trajectory, fovMm, shot);
    if (shot >= shots) note(`The trajectory has ${plural(shots, "shot")}, and the last is plotted.`);
    const slower = Math.max(peakGradient / maxGradient, Math.sqrt(peakSlew / maxSlew));
    if (slower > 1)
      warn(
        `It needs ${rounded(peakGradient)} mT/m and ${rounded(peakSlew)} T/m/s, ` +
          `and the limits are ${maxGradient} and ${maxSlew}. ` +
          `Play it ${rounded(slower)} times as slowly, with a longer dwell time, or pass it through Retime.`,
      );
    return {
      gradient: waveformTable(gradient, "gradient (mT/m)", maxGradient),
      slew: waveformTable(slew, "slew rate (T/m/s)", maxSlew),
      peakGradient,
      peakSlew,
    };
  },
});
