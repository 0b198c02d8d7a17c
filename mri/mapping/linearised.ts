// A signal model with its ranges and its penalty, as Gauss-Newton sees it. The unknowns are the scaled channels.
import type { Arena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import type { NonlinearProblem } from "../solvers/gauss-newton.ts";
import { JointProblem, type MapGrid, type Penalty } from "./joint-problem.ts";
import type { Model } from "./model.ts";
import { clamp, gram, invert } from "./normal-equations.ts";
import type { Scales } from "./start.ts";
import { strengths } from "./voxelwise.ts";

export interface PenaltyOptions {
  penalty: Penalty;
  /** The share of TV or TGV that is lifted at the edges that the heavier first steps have left standing. */
  edges: number;
}

export interface ModelFit {
  model: Model;
  grid: MapGrid;
  /** The channels and the known maps of each voxel. It is kept at the last Gauss-Newton step. */
  state: Float64Array;
  scales: Scales;
  /** The gridded images, (contrast, voxel). */
  gridded: Float32Array;
  /** For each channel, whether it has an H1 penalty of its own. */
  smooth?: boolean[];
}

const PENALTY_STEPS = 4;
/** One step may move a logarithm this far, and any other bounded channel this share of its range. */
const LOG_REACH = 0.5;
const RANGE_REACH = 0.1;

export function nonlinearProblem(
  arena: Arena,
  fit: ModelFit,
  { penalty, edges }: PenaltyOptions,
): NonlinearProblem {
  const { model, grid, state, scales } = fit;
  const { channels, width, protocol } = model;
  const n = channels.length;
  const floats = 2 * protocol.length;
  const voxels = state.length / width;
  const joint = new JointProblem(arena, grid, n, protocol.length, penalty, fit.smooth);
  const { pitch, offsets } = joint;
  const reaches = channels.map(({ log, low, high }) => (log ? LOG_REACH : RANGE_REACH * (high - low)));
  // Where the coil maps are zero the data say nothing, and the penalty must not spread signal there.
  const sizes = strengths(fit.gridded, voxels);
  const system = new Float64Array(n * n);

  /** Fills in x, its box, J and the metric's inverse. */
  function linearise(diagonal: number, out: Vector): void {
    const x = joint.x.values;
    const low = joint.low.values;
    const high = joint.high.values;
    const inverse = joint.inverse.values;
    const jacobian = joint.jacobian.values;
    const signal = out.values;
    model.linearised.each(state, (voxel, values) => {
      const at = offsets[voxel];
      for (let k = 0; k < floats; k++)
        signal[(k >> 1) * 2 * voxels + 2 * voxel + (k & 1)] = values[k] / scales.signal;
      for (let c = 0; c < n; c++) {
        const value = state[voxel * width + c];
        const scale = scales.channels[c];
        const blank = channels[c].amplitude && sizes[voxel] === 0;
        x[c * pitch + at] = scale * value;
        low[c * pitch + at] = blank ? 0 : scale * Math.max(channels[c].low, value - reaches[c]);
        high[c * pitch + at] = blank ? 0 : scale * Math.min(channels[c].high, value + reaches[c]);
        for (let k = c * floats; k < (c + 1) * floats; k++) {
          values[floats + k] /= scale * scales.signal;
          jacobian[k * pitch + at] = values[floats + k];
        }
      }
      gram(values, floats, n, floats, system);
      for (let c = 0; c < n; c++) system[c * n + c] += diagonal;
      invert(system, n);
      for (let i = 0; i < n * n; i++) inverse[i * pitch + at] = system[i];
    });
  }

  function accept(): void {
    const x = joint.x.values;
    channels.forEach(({ low, high }, c) => {
      for (let voxel = 0; voxel < voxels; voxel++)
        state[voxel * width + c] = clamp(x[c * pitch + offsets[voxel]] / scales.channels[c], low, high);
    });
  }

  return {
    x: joint.x,
    f: joint.f,
    newUnknowns: () => joint.field(n),
    // The kernels read a few numbers past the end of a signal.
    newSignal: () => arena.vector(voxels * protocol.length + 4).part(0, voxels * protocol.length),
    linearise,
    jacobian: (step, out) => joint.forward(step, out),
    addJacobianAdjoint: (signal, out) => joint.addAdjoint(signal, out),
    descend: (strength, tau) => joint.descend(strength, tau, PENALTY_STEPS),
    onFinalLambda: () => joint.spareEdges(edges),
    accept,
  };
}
