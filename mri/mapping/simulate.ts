// A model run forwards: the images of parameter maps, or a dictionary of signals.
import { arrange, indicesOf, matrixOf, realValues } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { distinct } from "../data/frames.ts";
import { type Image, outerAxes, stackImage } from "../data/image.ts";
import { readoutCount } from "../data/kspace.ts";
import { product } from "../data/matrix.ts";
import { plural } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";
import type { Trajectory } from "../data/trajectory.ts";
import type { Work } from "../data/work.ts";
import { checkSampleCount } from "../sampling/generated.ts";
import { everyReadout, trajectoryOf } from "../sampling/readouts.ts";
import { type KnownMaps, knownValues } from "./known-maps.ts";
import { gridOf, type Model, seriesOf, stateOf } from "./model.ts";
import { contrastLabels } from "./protocol.ts";

const CHUNK = 16384;
const MAX_ATOMS = 2 ** 20;

function withUnitAmplitudes({ channels, width }: Model, state: Float64Array): Float64Array {
  channels.forEach(({ amplitude, name }, c) => {
    if (amplitude && channels[c - 1]?.name !== name)
      for (let at = c; at < state.length; at += width) state[at] = 1;
  });
  return state;
}

/** Real, if it can be, with the contrasts first. */
function asEchoes({ protocol }: Model, image: Image): Image {
  const reals = realValues(image);
  return {
    ...arrange({ ...image, complex: !reals, data: reals ?? image.data }, [
      "echo",
      ...image.axes.filter((axis) => axis !== "echo"),
    ]),
    labels: { echo: contrastLabels(protocol) },
  };
}

/** Amplitudes without a map are 1. */
export function* simulateSeries(model: Model, maps: KnownMaps): Work<Image> {
  const { channels, width, protocol } = model;
  const open = channels.find(({ amplitude }) => !amplitude)?.name;
  if (open)
    throw new Error(
      `The model needs ${open}. Wire a map of it, or add "${open} = 100" to quantities; "${open} = a" takes it from input a.`,
    );
  const like = model.maps.map((name) => maps[name]!).sort((a, b) => product(b.shape) - product(a.shape))[0];
  const matrix = matrixOf(like);
  const outer = outerAxes(like);
  if (outer.axes.includes("echo"))
    throw new Error("A wired map has several echoes, and it must be one image. Select one of them.");
  const voxels = product(matrix);
  const places = indicesOf(outer);
  const data = newFloats(2 * places.length * protocol.length * voxels);
  for (const [index, at] of places.entries()) {
    const known = (name: string) => knownValues(name, maps[name]!, { matrix, outer }, at);
    const state = withUnitAmplitudes(model, stateOf(model, voxels, known));
    for (let first = 0; first < voxels; first += CHUNK) {
      const part = seriesOf(model, state.subarray(first * width, (first + CHUNK) * width));
      const floats = part.length / protocol.length;
      for (let n = 0; n < protocol.length; n++)
        data.set(
          part.subarray(n * floats, (n + 1) * floats),
          2 * ((index * protocol.length + n) * voxels + first),
        );
      yield { done: index * voxels + first, total: places.length * voxels };
    }
  }
  const axes = { axes: [...outer.axes, "echo"], shape: [...outer.shape, protocol.length] };
  return asEchoes(model, stackImage(data, { matrix, outer: axes, geometry: like.geometry }));
}

/** Signals of unit amplitude over a grid of the ranges, (echo, x), and what each stands for. */
export function dictionary(model: Model, atoms: number): { signals: Image; entries: Table } {
  const { channels, width, protocol } = model;
  if (2 ** channels.filter(({ amplitude }) => !amplitude).length > MAX_ATOMS)
    throw new Error("The dictionary has too many ranges. Fix some of the quantities.");
  const grid = withUnitAmplitudes(model, gridOf(model, atoms));
  const count = grid.length / width;
  const data = seriesOf(model, grid);
  const entry = (x: number) =>
    channels.flatMap(({ name, amplitude, log }, c) =>
      amplitude ? [] : [[name, log ? Math.exp(grid[x * width + c]) : grid[x * width + c]]],
    );
  return {
    signals: asEchoes(model, {
      kind: "image",
      axes: ["echo", "x"],
      shape: [protocol.length, count],
      complex: true,
      data,
    }),
    entries: tableOf(Array.from({ length: count }, (_, x) => ({ x, ...Object.fromEntries(entry(x)) }))),
  };
}

export const SHARINGS = ["split", "interleave", "repeat"] as const;

/** Gives each contrast a run of the readouts, every so-manyth of them, or all. */
export function shareReadouts(
  trajectory: Trajectory,
  contrasts: number,
  how: (typeof SHARINGS)[number],
): Trajectory {
  const count = readoutCount(trajectory);
  if (distinct(trajectory.counters.echo).length > 1)
    throw new Error("This trajectory has several echoes already. Wire it straight to Simulate scan.");
  if (how !== "repeat" && count < contrasts)
    throw new Error(
      `${plural(count, "readout")} cannot be shared among ${contrasts} contrasts. Take more, or repeat them.`,
    );
  if (how === "repeat") checkSampleCount(contrasts * trajectory.starts[count]);
  const whole = how === "repeat" ? trajectoryOf(trajectory, everyReadout(trajectory, contrasts)) : trajectory;
  const echo = whole.counters.echo.map((_, i, { length }) =>
    how === "interleave" ? i % contrasts : Math.floor((i * contrasts) / length),
  );
  return { ...whole, counters: { ...whole.counters, echo } };
}
