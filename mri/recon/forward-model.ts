// An operator and its data, divided into the parts that can be solved one by one: slices, echoes or frames.
import { describeShape, type NdArray, resizeAxis, sizeOf, SPATIAL_AXES } from "../data/array.ts";
import { isEmpty } from "../data/frames.ts";
import { type Geometry, type Image, imageFrom } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { COEFFICIENT_AXIS, type Indices, joinShapes, partShape, SAMPLE_AXIS } from "../data/shape.ts";
import { type Shape, shapeFrom, shapeOf, valuesIn } from "../data/shape.ts";
import { Arena } from "../kernels/arena.ts";
import { checkHasSamples } from "../operators/encoding/empty.ts";
import { checkData, cropped, type Encoding } from "../operators/encoding/encoding.ts";
import { checkMemory, type MemoryNeeds } from "../operators/encoding/memory.ts";
import { encodingPart } from "../operators/encoding/part-plan.ts";
import { checkNoGaps, imageOfParts, partsOf, samplesOf } from "../operators/encoding/parts.ts";
import { openPlan } from "../operators/encoding/plan-cache.ts";
import { samplesAsArray } from "../operators/encoding/samples.ts";
import { coefficientsOf } from "../operators/encoding/subspace.ts";
import { adjoint, encodingIn, type Expression, furtherAxes, shapesOf } from "../operators/expression.ts";
import { type Factored, factored } from "../operators/factored.ts";
import { coupledAxes, hasFunctions, restricted } from "../operators/structure.ts";
import type { ForwardPlan } from "../solvers/scaling.ts";
import { afterInner, type PartOperator, planOfWhole } from "./part-operator.ts";

export interface ModelPart {
  /** Its index along each axis that counts the parts. */
  at: Record<string, number>;
  /** The images of the domain that belong to it. */
  indices: Indices;
  empty: boolean;
  samples(): Float32Array;
  /** Plans it on this thread. The arena is for the caller, and is freed by `close`. */
  open(): { plan: ForwardPlan; arena: Arena; close(): void };
  /** The same as plain data for another worker. Left out if it cannot be sent. */
  portable?(): PartOperator;
}

export interface Division {
  /** The axes that count the parts. */
  outer: Shape;
  /** The domain within one part. */
  each: Shape;
  parts: ModelPart[];
  /** The image that the user sees, from those of all parts one after the other. */
  imageOf(data: Float32Array): Image;
}

export interface ForwardModel {
  domain: Shape;
  geometry?: Geometry;
  coils: number;
  /** The Fourier encoding in it, if there is one. */
  encoding?: Encoding;
  /** Set if the operator is nothing but that encoding. */
  plain?: { encoding: Encoding; scan: KSpace };
  /** Divides it along every axis that is not `joined` and that the operator itself does not mix. */
  divide(joined: string[], needs?: MemoryNeeds, mayBeBlack?: boolean): Division;
}

/** Images at different times or contrasts. Where one of these axes is solved as a whole, all of them are. */
const SERIES_AXES = ["set", "frame", "phase", "echo"];

function noCoilMaps(coils: number): Error {
  return new Error(
    `The data have ${coils} coils, but the operator has no coil maps. Pass it through a SENSE node first.`,
  );
}

function wrongData(operator: Expression, data: Shape): Error {
  return new Error(
    `The operator gives ${describeShape(shapesOf(operator).range)}, but the data have ${describeShape(data)}. ` +
      "Wire in the data that this operator models.",
  );
}

/** The usual case: the last thing that happens to the image is a Fourier encoding, whose frames are the parts. */
function encodedModel(
  operator: Expression,
  { encoding, inner, factor }: Factored,
  given: KSpace,
): ForwardModel {
  const scan = checkData(encoding, given);
  const { domain, range } = shapesOf(operator);
  const { coils } = scan.readouts;
  if (sizeOf(range, "coil") === 1 && coils > 1) throw noCoilMaps(coils);
  if (sizeOf(range, "coil") !== coils) throw wrongData(operator, shapeOf(samplesAsArray(scan)));
  const images = encoding.maps ? 1 : coils;
  function divide(wanted: string[], needs?: MemoryNeeds, mayBeBlack = false): Division {
    const joined = [...wanted, ...(inner ? coupledAxes(inner) : [])];
    const divided = partsOf(
      encoding,
      joined.some((axis) => SERIES_AXES.includes(axis)) ? [...joined, ...SERIES_AXES] : joined,
    );
    if (!mayBeBlack) checkHasSamples(divided);
    checkNoGaps(divided);
    checkMemory(encoding, divided, coils, needs);
    const each = partShape(domain, divided.list[0].indices);
    const parts = divided.list.map((part): ModelPart => {
      const before = () => ({ inner: inner && restricted(inner, part.indices), factor, input: each });
      return {
        at: part.at,
        indices: part.indices,
        empty: part.frames.every(isEmpty),
        samples: () => samplesOf(encoding, part, scan.readouts.data),
        open() {
          const open = openPlan(encoding, part, images);
          try {
            return { ...open, plan: afterInner(open.arena, open.plan, before()) };
          } catch (error) {
            open.close();
            throw error;
          }
        },
        portable:
          inner && (hasFunctions(inner) || encodingIn(inner))
            ? undefined
            : () => ({ encoding: encodingPart(encoding, part, images), ...before() }),
      };
    });
    return {
      outer: divided.outer,
      each,
      parts,
      imageOf: (data) => imageOfParts(encoding, divided.outer, each, data),
    };
  }
  return {
    domain,
    geometry: encoding.trajectory.geometry,
    coils,
    encoding,
    plain: inner || factor !== 1 ? undefined : { encoding, scan },
    divide,
  };
}

/** Any other operator is planned as it stands, and solved in one part. */
function generalModel(operator: Expression, given: KSpace | Image): ForwardModel {
  const encoding = encodingIn(operator);
  const value =
    given.kind === "kspace" && encoding ? checkData({ ...encoding, maps: undefined }, given) : given;
  const data = value.kind === "kspace" ? samplesAsArray(value) : value;
  const range = shapeOf(data);
  const further = furtherAxes(adjoint(operator), range);
  if (!further) throw wrongData(operator, range);
  if (value.kind === "kspace" && further.axes.includes("coil")) throw noCoilMaps(value.readouts.coils);
  const domain = joinShapes(further, shapesOf(operator).domain);
  const geometry = encoding?.trajectory.geometry ?? (value.kind === "image" ? value.geometry : undefined);
  const weights = encoding?.weights?.length === sizeOf(range, SAMPLE_AXIS) ? encoding.weights : undefined;
  const whole: ModelPart = {
    at: {},
    indices: {},
    empty: false,
    samples: () => valuesIn(data, range),
    open() {
      const arena = new Arena();
      try {
        return { plan: planOfWhole(arena, operator, domain, weights), arena, close: () => arena.free() };
      } catch (error) {
        arena.free();
        throw error;
      }
    },
  };
  const outer = shapeFrom({});
  const imageOf = (values: Float32Array) =>
    encoding
      ? imageOfParts(encoding, outer, domain, values)
      : imageFrom({ ...domain, complex: true, data: values }, geometry);
  return {
    domain,
    geometry,
    coils: sizeOf(range, "coil"),
    encoding,
    divide: () => ({ outer, each: domain, parts: [whole], imageOf }),
  };
}

/** Throws unless the data are what the operator gives. */
export function forwardModel(operator: Expression, given: KSpace | Image): ForwardModel {
  if (typeof given !== "object" || !("readouts" in given || "axes" in given))
    throw new Error("The data are neither k-space nor an image. Give one of these.");
  const data: KSpace | Image =
    "readouts" in given ? { ...given, kind: "kspace" } : { ...given, kind: "image" };
  const parts = factored(operator);
  if (!parts || data.kind !== "kspace") return generalModel(operator, data);
  // Further axes than coils, which the inner operator adds, would have to be in the data too.
  const coilsOnly = shapesOf(operator).range.axes.every((axis) => axis === "coil" || axis === SAMPLE_AXIS);
  return coilsOnly ? encodedModel(operator, parts, data) : generalModel(operator, data);
}

/**
 * A result of this model, such as a start or a prior, as it lies in the model's domain: not cropped, and in its
 * subspace.
 */
export function inDomain<T extends NdArray>({ domain, encoding }: ForwardModel, image: T): T | Image {
  const crop = encoding?.trajectory.crop;
  const wasCropped = crop && SPATIAL_AXES.every((axis, i) => sizeOf(image, axis) === crop[i]);
  const whole = wasCropped
    ? SPATIAL_AXES.reduce((padded, axis) => resizeAxis(padded, axis, sizeOf(domain, axis)), image)
    : image;
  const basis = encoding?.basis;
  const isSeries =
    basis &&
    !whole.axes.includes(COEFFICIENT_AXIS) &&
    2 * basis.rank * sizeOf(whole, basis.axis) === basis.vectors.length;
  return isSeries ? coefficientsOf({ ...whole, kind: "image" }, basis) : whole;
}

/** Cuts a map of the model's grid as its images are cut. */
export function croppedLike({ domain, encoding }: ForwardModel, image: Image): Image {
  const onGrid =
    encoding && SPATIAL_AXES.every((axis, i) => sizeOf(domain, axis) === encoding.trajectory.matrix[i]);
  return onGrid ? cropped(image, encoding.trajectory) : image;
}
