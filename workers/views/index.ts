import { arrange } from "../../mri/data/array.ts";
import { type Image, stackImage } from "../../mri/data/image.ts";
import { modulo, product } from "../../mri/data/matrix.ts";
import { SAMPLE_AXIS } from "../../mri/data/shape.ts";
import type { Trajectory } from "../../mri/data/trajectory.ts";
import type { Value } from "../../nodes/ports.ts";
import { lineCurve, trajectoryCurves, weightCurves } from "./curves.ts";
import { kspacePlane } from "./kspace-image.ts";
import { withDrawings } from "./overlay.ts";
import { chosenPart, partOf, plainPart, planeOf } from "./plane.ts";
import type { View, ViewRequest } from "./types.ts";

/** A partly measured Cartesian grid is drawn as a mask, because lines cannot show which points were left out. */
function samplingMask({ matrix, points }: Trajectory, measured: ArrayLike<number>): Image {
  const data = new Float32Array(product(matrix));
  for (let i = 0; i < measured.length; i++) {
    const cell = matrix.reduceRight(
      (sum, size, axis) => sum * size + modulo(points[3 * i + axis] + (size >> 1), size),
      0,
    );
    if (measured[i]) data[cell] = 1;
  }
  return stackImage(data, { matrix, real: true });
}

function imageView(image: Image, request: ViewRequest): View {
  const long = image.axes.filter((_, i) => image.shape[i] > 1);
  if (long.length > 1 && long.includes(SAMPLE_AXIS)) {
    // Samples are shown as k-space is: from left to right, and on a logarithmic scale. Each coil has a row.
    const [rows] = long.filter((axis) => axis !== SAMPLE_AXIS).slice(-1);
    return planeOf(image, { ...request, across: request.across ?? [SAMPLE_AXIS, rows] }, "log");
  }
  if (long.length > 1) {
    const plane = planeOf(image.shape.at(-1) === 1 ? arrange(image, long) : image, request);
    return request.project ? plane : withDrawings(plane, image);
  }
  const part = chosenPart(request, plainPart(image));
  const values = partOf(image, part);
  return long.length === 0
    ? { kind: "number", value: values[0] }
    : lineCurve(values, [long[0], image.unit ?? (image.complex ? part : "value")]);
}

/** Reduces a value to what a figure draws. Operators and penalties have no picture, so they give nothing. */
export function viewOf(value: Value | undefined, request: ViewRequest): View | undefined {
  if (typeof value === "number") return { kind: "number", value };
  switch (value?.kind) {
    case "image":
      return imageView(value, request);
    case "kspace": {
      const { image, fixed } = kspacePlane(value, request);
      const plane = planeOf(image, { part: request.part, maxSize: request.maxSize }, "log");
      return { ...plane, axes: [...fixed, ...plane.axes], fixed: fixed.map(({ name }) => name) };
    }
    case "trajectory":
      return value.measured
        ? imageView(samplingMask(value, value.measured), request)
        : trajectoryCurves(value, request);
    case "weights":
      return weightCurves(value);
    case "table":
      return value;
  }
}

/** Gives the value if it is a number, or an image of one voxel such as a reduction leaves. */
export function numberIn(value: Value | undefined): number | undefined {
  const single = typeof value === "number" || (value?.kind === "image" && product(value.shape) === 1);
  const view = single ? viewOf(value, {}) : undefined;
  return view?.kind === "number" ? view.value : undefined;
}
