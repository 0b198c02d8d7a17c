import { type Layout, readoutCount } from "../../mri/data/kspace.ts";
import { extent } from "../../mri/data/statistics.ts";
import type { Trajectory, Weights } from "../../mri/data/trajectory.ts";
import { readoutAxis, runsBackwards, shotsOf } from "../../mri/sampling/lines.ts";
import type { CurvesView, ViewRequest } from "./types.ts";

/** However many samples there are, a plot gets about this many points. */
const POINTS = 8000;
const MAX_READOUTS = 256;

/** Whether a curve that has moved by (ax, ay) and then by (bx, by) has kept its direction. */
function runsStraight(ax: number, ay: number, bx: number, by: number): boolean {
  const forwards = ax * bx + ay * by > 0;
  return forwards && Math.abs(ax * by - ay * bx) <= 1e-4 * (Math.abs(ax * by) + Math.abs(ay * bx));
}

/** Traces at most `maxCurves` evenly spread readouts, and leaves out the points at which a curve runs straight on. */
function trace(
  { starts }: Pick<Layout, "starts">,
  maxCurves: number,
  at: (sample: number, first: number) => [number, number],
) {
  const count = starts.length - 1;
  const shown = Math.min(count, maxCurves);
  const x: number[] = [];
  const y: number[] = [];
  const curve: number[] = [];
  for (let i = 0; i < shown; i++) {
    const readout = Math.floor((i * count) / shown);
    const first = starts[readout];
    const last = starts[readout + 1] - 1;
    const stride = Math.ceil(((last - first + 1) * shown) / POINTS);
    for (let sample = first; sample < last + stride; sample += stride) {
      const [u, v] = at(Math.min(sample, last), first);
      const n = x.length;
      const straight =
        curve[n - 2] === i &&
        runsStraight(x[n - 1] - x[n - 2], y[n - 1] - y[n - 2], u - x[n - 1], v - y[n - 1]);
      const to = straight ? n - 1 : n;
      x[to] = u;
      y[to] = v;
      curve[to] = i;
    }
  }
  const caption = shown < count ? `${shown} of ${count.toLocaleString("en")} readouts` : undefined;
  return {
    kind: "curves" as const,
    x: Float32Array.from(x),
    y: Float32Array.from(y),
    curve: Uint32Array.from(curve),
    caption,
  };
}

/** Each echo train as one curve through the ends of its lines, if the trajectory is echo-planar. */
function echoTrains(trajectory: Trajectory): { starts: Uint32Array; corners: number[] } | undefined {
  const shots = shotsOf(trajectory);
  if (shots.length === readoutCount(trajectory) || readoutAxis(trajectory) === undefined) return undefined;
  const corners = shots.flat().flatMap((line) => {
    const ends = [trajectory.starts[line], trajectory.starts[line + 1] - 1];
    return runsBackwards(trajectory, line) ? ends.reverse() : ends;
  });
  const starts = new Uint32Array(shots.length + 1);
  for (const [i, lines] of shots.entries()) starts[i + 1] = starts[i] + 2 * lines.length;
  return { starts, corners };
}

export function trajectoryCurves(trajectory: Trajectory, { across }: ViewRequest): CurvesView {
  const { points, matrix } = trajectory;
  const [h, v] =
    across?.map((axis) => "xyz".indexOf(axis)) ??
    [0, 1, 2].sort((a, b) => Number(matrix[a] === 1) - Number(matrix[b] === 1));
  // Long curved readouts need more points each, so fewer of them are drawn.
  const maxCurves = points.length / 3 / readoutCount(trajectory) > 1024 ? 32 : MAX_READOUTS;
  const place = (sample: number): [number, number] => [points[3 * sample + h], points[3 * sample + v]];
  const trains = echoTrains(trajectory);
  const curves = trains
    ? trace(trains, 8, (i) => place(trains.corners[i]))
    : trace(trajectory, maxCurves, place);
  const reach = Math.max(
    matrix[h] / 2,
    matrix[v] / 2,
    ...[...extent(curves.x), ...extent(curves.y)].map(Math.abs),
  );
  return { ...curves, labels: [`k${"xyz"[h]}`, `k${"xyz"[v]}`], reach };
}

export function weightCurves(weights: Weights): CurvesView {
  return {
    ...trace(weights, 8, (sample, first) => [sample - first, weights.values[sample]]),
    labels: ["sample", "weight"],
  };
}

export function lineCurve(values: Float32Array, labels: CurvesView["labels"]): CurvesView {
  return { ...trace({ starts: Uint32Array.of(0, values.length) }, 1, (i) => [i, values[i]]), labels };
}
