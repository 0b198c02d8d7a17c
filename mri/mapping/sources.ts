// What a fit is made to: k-space through an operator, or images. Either is a list of series.
import { arrange, describeShape, indicesOf, matrixOf, sizeOf, toComplex } from "../data/array.ts";
import { groupsOf } from "../data/groups.ts";
import { type Geometry, type Image, INNER_AXES, isSpatial, outerAxes } from "../data/image.ts";
import type { Header, KSpace } from "../data/kspace.ts";
import { axesWhere, itemCount, MAP_AXIS, type Shape, spatialSizes } from "../data/shape.ts";
import { Arena, withArena } from "../kernels/arena.ts";
import type { Grid } from "../operators/differences.ts";
import { weightedAdjoint } from "../operators/encoding/encoding-plan.ts";
import type { Expression } from "../operators/expression.ts";
import { normOf, usualGain } from "../operators/norm.ts";
import { croppedLike, forwardModel, type ModelPart } from "../recon/forward-model.ts";
import type { Misfit } from "../solvers/gauss-newton.ts";
import { checkGain } from "../solvers/scaling.ts";
import { leastSquares } from "../solvers/solver.ts";

/** The contrasts of one slice, or of the slices and sets of coil maps that were recorded together. */
export interface Series {
  arena: Arena;
  /** (contrast, voxel), complex. From k-space they take so many iterations of CG-SENSE. */
  images(iterations: number): Generator<unknown, Float32Array>;
  misfit(): Misfit;
  close(): void;
}

export interface Source extends Grid {
  geometry?: Geometry;
  /** The axis that counts the contrasts. */
  axis: string;
  contrasts: number;
  /** The axes that count the maps of one unknown, such as slice. */
  outer: Shape;
  /** For each series, its places along `outer`, counted in C order. */
  series: number[][];
  /** The number of neighbouring slices that each series holds, if their penalty joins them. */
  joinedSlices?: number;
  data?: "real" | "magnitude";
  details?: Header["details"];
  /** The flip-angle map of the scan's file. */
  b1?: Image;
  open(series: number): Series;
  crop(image: Image): Image;
}

/** The estimate of the norm comes from below, and FISTA needs a bound. */
const NORM_MARGIN = 1.05;

function seriesOfPart(part: ModelPart): Series {
  const samples = part.samples();
  const { arena, plan, close } = part.open();
  return {
    arena,
    close,
    *images(iterations) {
      const own = new Arena();
      try {
        const solver = leastSquares(own, plan, samples, { iterations, tolerance: 1e-4 });
        yield* solver.steps;
        return solver.image();
      } finally {
        own.free();
      }
    },
    misfit() {
      const { weighted, domain, sensitivity = usualGain(weighted) } = plan;
      const bound = checkGain(NORM_MARGIN * normOf(weighted.normal, weighted) ** 2);
      return {
        normal(series, out) {
          weighted.normal(series, out);
          out.scale(1 / bound);
        },
        target: withArena((own) => {
          const gridded = own.vector(domain);
          weightedAdjoint(plan, samples, gridded);
          return gridded.scale(1 / bound).toArray();
        }),
        norm: bound / sensitivity,
      };
    },
  };
}

/** For any operator whose domain has one axis of contrasts. Each set of coil maps gets parameter maps of its own. */
export function scanSource(operator: Expression, data: KSpace | Image, joinSlices = false): Source {
  const model = forwardModel(operator, data);
  const { domain, geometry } = model;
  const outer = axesWhere(domain, (axis) => axis === "slice" || axis === MAP_AXIS);
  const contrasts = axesWhere(domain, (axis) => !isSpatial(axis) && !outer.axes.includes(axis));
  if (contrasts.axes.length > 1)
    throw new Error(
      `The scan has ${describeShape(contrasts)} images a slice, and only one axis can count the contrasts. Select a part of it.`,
    );
  const { parts } = model.divide(joinSlices ? [...contrasts.axes, "slice"] : contrasts.axes);
  const places = indicesOf(outer);
  const within = ({ indices }: ModelPart) =>
    [...places.keys()].filter((place) => indices.slice?.includes(places[place].slice) ?? true);
  const scan = data.kind === "kspace" ? data : undefined;
  return {
    matrix: spatialSizes(domain),
    spacing: geometry?.spacing,
    geometry,
    axis: contrasts.axes[0] ?? "echo",
    contrasts: itemCount(contrasts),
    outer,
    series: parts.map(within),
    joinedSlices: joinSlices ? sizeOf(domain, "slice") : 1,
    details: scan?.header.details,
    b1: scan?.stored?.b1,
    crop: (image) => croppedLike(model, image),
    open: (index) => seriesOfPart(parts[index]),
  };
}

/** The scan that the images were made from, if it is given, says how they were measured. */
export function imageSource(image: Image, scan?: KSpace, joinSlices = false): Source {
  if (sizeOf(image, "coil") > 1) throw new Error("The images have coils. Combine them first.");
  const { axes } = outerAxes(image);
  const long = axes.filter((name) => name !== "slice" && sizeOf(image, name) > 1);
  const axis = long.includes("echo") ? "echo" : (long.at(-1) ?? "echo");
  const others = axes.filter((name) => name !== axis);
  const outer = { axes: others, shape: others.map((name) => sizeOf(image, name)) };
  const joined = joinSlices ? ["slice"] : [];
  const places = indicesOf(outer);
  const series = groupsOf(places.keys(), (place) =>
    joinSlices ? JSON.stringify({ ...places[place], slice: 0 }) : place,
  );
  return {
    matrix: matrixOf(image),
    spacing: image.geometry?.spacing,
    geometry: image.geometry,
    axis,
    contrasts: sizeOf(image, axis),
    outer,
    series,
    joinedSlices: series[0].length,
    data: image.complex ? undefined : image.data.some((value) => value < 0) ? "real" : "magnitude",
    details: scan?.header.details,
    b1: scan?.stored?.b1,
    crop: (whole) => whole,
    open(index) {
      const arena = new Arena();
      const target = toComplex(arrange(image, [axis, ...joined, ...INNER_AXES], places[series[index][0]]));
      return {
        arena,
        close: () => arena.free(),
        *images() {
          yield;
          return target;
        },
        misfit: () => ({ normal: (series, out) => out.copy(series), target, norm: 1 }),
      };
    },
  };
}
