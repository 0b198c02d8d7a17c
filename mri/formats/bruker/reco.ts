// What the reco file asks for, said in k-space: the image's size, its shift, and which slices are transposed.
import { bareHeader, type Header } from "../../data/kspace.ts";
import { type Matrix, perAxis } from "../../data/matrix.ts";
import type { Parameters } from "./parameters.ts";

export interface Reco {
  header: Header;
  /** How far an object's image moves along read, phase and slice, in encoded fields of view. */
  shift(object: number): Matrix;
  /** The two causes of that shift: the phase rotation in fields of view, and the first voxel that the cut-off keeps. */
  rotation(object: number): Matrix;
  offset(object: number): Matrix;
  transposed(object: number): boolean;
  /** False where the scanner transposes an object's image and kwire cannot, because it is not square. */
  likeScanner(object: number): boolean;
}

export function recoOf(
  acqp: Parameters,
  method: Parameters,
  reco: Parameters,
  acquired: Matrix,
  objects: number,
): Reco {
  const dimensions = acqp.count("ACQ_dim");
  const along = (values: number[], usual: (axis: number) => number) =>
    perAxis((axis) => (axis < dimensions && values[axis] > 0 ? values[axis] : usual(axis)));
  const antiAlias = along(method.numbers("PVM_AntiAlias"), () => 1);
  const size = along(
    reco.numbers("RECO_size"),
    (axis) => along(method.numbers("PVM_Matrix"), (other) => acquired[other])[axis],
  );
  const transform = along(reco.numbers("RECO_ft_size"), (axis) => Math.round(size[axis] * antiAlias[axis]));
  const fov = along(
    acqp.numbers("ACQ_fov").map((cm) => 10 * cm),
    (axis) => (axis === 2 && acqp.numbers("ACQ_slice_thick")[0]) || 1,
  );
  const rotations = reco.numbers("RECO_rotate");
  const offsets = reco.numbers("RECO_offset");
  const transpositions = reco.numbers("RECO_transposition");
  const options = reco.words("RECO_qopts");
  const phaseOffsets = [[], acqp.numbers("ACQ_phase1_offset"), acqp.numbers("ACQ_phase2_offset")];
  const of = (values: number[], axis: number, object: number) =>
    values[axis * (values.length / dimensions) + Math.min(object, values.length / dimensions - 1)];

  // Slices that differ in this can share one array only if it is square.
  const flags = Array.from(
    { length: objects },
    (_, object) => transpositions[Math.min(object, transpositions.length - 1)] ?? 0,
  );
  const uniform = flags.every((flag) => flag === flags[0]);
  const swap = uniform && flags[0] > 0 && flags[0] <= dimensions ? [flags[0] - 1, flags[0] % dimensions] : [];
  const order = perAxis((axis) => (swap.includes(axis) ? swap[1 - swap.indexOf(axis)] : axis));
  const placed = (values: Matrix) => perAxis((axis) => values[order[axis]]);
  const transposed = (object: number) =>
    !uniform && flags[object] === 1 && size[0] === size[1] && transform[0] === transform[1];
  const centredOffset = (axis: number) => (transform[axis] >> 1) - (size[axis] >> 1);
  // A rotation of a half centres the image, and negating every other sample does the same.
  const centring = (axis: number) => (/QNEG|QUAD_NEGATION/.test(options[axis] ?? "") ? 0 : 0.5);
  const rotation = (object: number) =>
    perAxis((axis) => {
      if (axis >= dimensions) return 0;
      if (rotations.length >= dimensions) return of(rotations, axis, object);
      return centring(axis) + (phaseOffsets[axis][object] ?? phaseOffsets[axis][0] ?? 0) / fov[axis];
    });
  const offset = (object: number) =>
    perAxis((axis) =>
      axis >= dimensions || offsets.length < dimensions ? centredOffset(axis) : of(offsets, axis, object),
    );
  return {
    header: {
      ...bareHeader("Bruker ParaVision", "cartesian", {
        matrix: placed(size),
        fovMm: placed(perAxis((axis) => (fov[axis] * size[axis]) / transform[axis])),
      }),
      encoded: { matrix: placed(transform), fovMm: placed(fov) },
      centre: [transform[1] >> 1, transform[2] >> 1],
      order,
    },
    transposed,
    likeScanner: (object) => uniform || flags[object] === 0 || transposed(object),
    rotation,
    offset,
    shift(object) {
      const rotated = rotation(object);
      const first = offset(object);
      return perAxis((axis) =>
        axis < dimensions
          ? rotated[axis] - centring(axis) + (centredOffset(axis) - first[axis]) / transform[axis]
          : 0,
      );
    },
  };
}
