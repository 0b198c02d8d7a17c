// Which of a file's arrays is the k-space and which the trajectory, and what their axes are.
import { type Header, type KSpace, sampleCount } from "../../data/kspace.ts";
import { perAxis, product } from "../../data/matrix.ts";
import { type Report } from "../../data/report.ts";
import { attachTrajectory } from "../../sampling/attach.ts";
import { UnclearAxes } from "../../sampling/joint-axes.ts";
import type { StoredTrajectory } from "../../sampling/layout.ts";
import { choose, NotInRows, type ReadOptions } from "../options.ts";
import { kspaceFromArray } from "./from-array.ts";
import { joined, pyqmri } from "./pyqmri.ts";
import { sparseScan } from "./sparse-lines.ts";
import { type ArrayFile, type StoredArray, typedAxes, type Variable } from "./stored-array.ts";
import { trajectoryFromArray } from "./trajectory-array.ts";

const TRAJECTORY_NAME =
  /(^|[/._ -])(k|t|k?traj\w*|coord(inate)?s?|k_?(space_?)?(loc\w*|pos\w*|coords?|traj\w*))$/i;
const MAPS_NAME = /map|sens|coils?$|csm|b1/i;
const DATA_NAME = /raw|ksp|k_?data|k_?space|signal|^data$|^fid/i;

const largest = (variables: Variable[]): Variable | undefined =>
  variables.toSorted((a, b) => product(b.shape) - product(a.shape))[0];

const nameOf = ({ name }: Variable) => name;

/** Whether a file's name marks it as a trajectory. A single letter may as well stand for k-space or for time. */
export const namesTrajectory = (stem: string): boolean =>
  TRAJECTORY_NAME.test(stem) && !/(^|[/._ -])[kt]$/i.test(stem);

/** The variables kx, ky and perhaps kz as one array, with the coordinates last. */
function joinedColumns({ variables }: ArrayFile): StoredArray | undefined {
  const parts = ["x", "y", "z"].flatMap((axis) =>
    variables.filter(({ name, complex }) => !complex && new RegExp(`(^|[/.])k_?${axis}$`, "i").test(name)),
  );
  if (
    parts.length < 2 ||
    parts.length > 3 ||
    parts.some(({ shape }) => String(shape) !== String(parts[0].shape))
  )
    return undefined;
  const columns = parts.map((part) => part.read().data);
  const data = new Float32Array(columns.length * columns[0].length);
  for (let i = 0; i < data.length; i++) data[i] = columns[i % columns.length][Math.floor(i / columns.length)];
  const [{ shape, fastestFirst }] = parts;
  return { shape: [...shape, columns.length], complex: false, data, fastestFirst };
}

/** A trajectory that only came along with the scan is passed over, with a warning, if it does not fit. */
export function withCompanion(
  scan: KSpace,
  name: string,
  read: () => StoredTrajectory,
  report: Report,
): KSpace {
  try {
    const fitted = attachTrajectory(scan, read(), report);
    report.note(`The trajectory is ${name}.`);
    return fitted;
  } catch (error) {
    if (error instanceof UnclearAxes) throw error;
    report.warn(
      `${name} is not used as the trajectory of the ${sampleCount(scan.readouts)} samples. ${(error as Error).message}`,
    );
    return scan;
  }
}

export function trajectoryIn(file: ArrayFile, wanted: string | undefined, report: Report): StoredArray {
  const usual =
    file.variables.length === 1
      ? file.variables[0]
      : file.variables.find(({ name }) => TRAJECTORY_NAME.test(name));
  return (
    (!wanted && (joined(file, "traj") ?? (usual ? undefined : joinedColumns(file)))) ||
    choose("variable", file.variables, nameOf, wanted, usual, report.note).read()
  );
}

export function imageIn(
  file: ArrayFile,
  as: "image" | "maps",
  wanted: string | undefined,
  report: Report,
): StoredArray {
  const named = file.variables.filter(({ name }) =>
    (as === "maps" ? MAPS_NAME : /im(g|age)|recon|phantom/i).test(name),
  );
  const variable = choose(
    "variable",
    file.variables,
    nameOf,
    wanted,
    largest(named) ?? largest(file.variables),
    report.note,
  );
  const array = variable.read();
  return variable.name === "Coils" && array.shape.length === 4
    ? { ...array, axes: ["coil", "slice", "y", "x"] }
    : array;
}

/** Its readouts run down the image, as in the challenge's own reconstructions, which are cropped to the centre. */
function fastMri(
  file: ArrayFile,
  data: StoredArray,
  { recon, details }: Header,
  options: ReadOptions,
  report: Report,
): KSpace {
  const scan = kspaceFromArray(file.name, "fastMRI", data, options, report);
  const { matrix } = scan.header.encoded;
  const shown = perAxis((axis) => Math.min(matrix[axis], recon.matrix[[1, 0, 2][axis]]));
  const spacing = recon.fovMm && [1, 0, 2].map((axis) => recon.fovMm![axis] / recon.matrix[axis]);
  const space = (sizes: typeof matrix) => ({
    matrix: sizes,
    fovMm: spacing && perAxis((axis) => spacing[axis] * sizes[axis]),
  });
  return { ...scan, header: { ...scan.header, encoded: space(matrix), recon: space(shown), details } };
}

/** The whole array, or the part of it that `rows` chooses. */
function readRows(variable: Variable, axes: string[] | undefined, { rows }: ReadOptions): StoredArray {
  if (!rows) return variable.read();
  const { shape, complex, readItems, fastestFirst } = variable;
  if (!readItems || fastestFirst || axes?.length !== shape.length) throw new NotInRows();
  const [first, end] = rows(shape[0], axes[0]);
  const row = product(shape.slice(1));
  return {
    axes: variable.axes,
    shape: shape.with(0, end - first),
    complex,
    data: readItems(first * row, (end - first) * row),
  };
}

export function scanIn(file: ArrayFile, options: ReadOptions, report: Report): KSpace {
  if (options.rows && joined(file, "dat")) throw new NotInRows();
  const parts = options.variable ? undefined : joined(file, "dat");
  if (parts) return pyqmri(file, parts, options, report);
  if (file.variables.length === 0)
    throw new Error(`${file.name} holds no numeric array. Give the file with the raw data.`);
  const candidates = file.variables.filter(
    ({ name, complex, shape }) =>
      (complex || shape.at(-1) === 2) && !TRAJECTORY_NAME.test(name) && !MAPS_NAME.test(name),
  );
  const usual =
    largest(candidates.filter(({ name }) => DATA_NAME.test(name))) ??
    largest(candidates) ??
    largest(file.variables);
  const variable = choose("variable", file.variables, nameOf, options.variable, usual, report.note);
  const typed = options.axes?.trim() ? typedAxes(options.axes) : undefined;
  const header = file.header?.();
  if (header && variable.name === "kspace" && [3, 4].includes(variable.shape.length)) {
    const axes = variable.shape.length === 4 ? ["slice", "coil", "y", "x"] : ["slice", "y", "x"];
    return fastMri(file, { ...readRows(variable, typed ?? axes, options), axes }, header, options, report);
  }
  const axes = typed ?? variable.axes;
  const alone = file.variables.length === 1 && /^(BART|NumPy)$/.test(file.format);
  const asWritten = !options.dense && !options.rows && !options.select?.trim();
  const sparse =
    alone && asWritten && String(axes) === "coil,z,y,x" && sparseScan(variable, file.format, report);
  if (sparse) return sparse;
  const data = readRows(variable, axes, options);

  // The ISMRM's CG-SENSE challenge has BART's axes, (1, sample, spoke, coil), but in C order.
  const companion = largest(
    file.variables.filter(
      (other) => other !== variable && TRAJECTORY_NAME.test(other.name) && product(other.shape) > 3,
    ),
  );
  const challenge =
    companion?.shape.length === 3 &&
    companion.shape[0] === 3 &&
    data.shape.length === 4 &&
    String(data.shape.slice(0, 3)) === `1,${companion.shape.slice(1)}` &&
    !data.fastestFirst;
  const scan = kspaceFromArray(
    file.name,
    challenge ? "ISMRM CG-SENSE challenge" : file.format,
    challenge ? { ...data, axes: ["z", "x", "y", "coil"] } : data,
    options,
    report,
  );
  if (!companion) {
    const columns = joinedColumns(file);
    const name = "the variables kx and ky";
    return columns ? withCompanion(scan, name, () => trajectoryFromArray(name, columns), report) : scan;
  }
  const read = () =>
    trajectoryFromArray(companion.name, { ...companion.read(), ...(challenge && { axes: ["k", "x", "y"] }) });
  return withCompanion(scan, companion.name, read, report);
}
