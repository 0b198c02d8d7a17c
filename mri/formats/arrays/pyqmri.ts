// PyQMRI's HDF5 layout: samples as (scan, coil, slice, readout, sample), and the protocol in attributes.
import { arrange, type NdArray, realValues, sizeOf, windowAxis } from "../../data/array.ts";
import { type Image, imageFrom } from "../../data/image.ts";
import type { KSpace } from "../../data/kspace.ts";
import { modulo, product, toMatrix } from "../../data/matrix.ts";
import type { Report } from "../../data/report.ts";
import { extent, magnitudes, sumOfSquares } from "../../data/statistics.ts";
import { inPercent } from "../../preparation/flip-angle-map.ts";
import { withTrajectory } from "../../sampling/layout.ts";
import { parseSelection } from "../../data/selection.ts";
import type { ReadOptions } from "../options.ts";
import { damaged } from "../source.ts";
import { coordinatesFromArray, kspaceFromArray } from "./from-array.ts";
import { type ArrayFile, interleave, type StoredArray } from "./stored-array.ts";

const AXES = [[], [], ["coil", "y", "x"], ["echo", "coil", "y", "x"], ["echo", "coil", "slice", "y", "x"]];
/** Only these reach the header's details: other attributes may name the patient. */
const DETAILS = ["TR", "TE", "TI", "flip_angle(s)", "b_value", "data_normalized_with_dcf"];

const find = ({ variables }: ArrayFile, name: string) => variables.find((variable) => variable.name === name);

/** Real and imaginary parts lie in datasets of their own. */
export function joined(file: ArrayFile, name: string): StoredArray | undefined {
  const real = find(file, `real_${name}`);
  const imaginary = find(file, `imag_${name}`);
  if (!real || !imaginary) return undefined;
  if (String(real.shape) !== String(imaginary.shape))
    throw damaged(file, `real_${name} and imag_${name} differ in shape`);
  return { shape: real.shape, complex: true, data: interleave(real.read().data, imaginary.read().data) };
}

function selected<T extends NdArray>(array: T, { select }: ReadOptions): T {
  return Object.entries(parseSelection(select)).reduce(
    (part, [axis, [first, last]]) =>
      sizeOf(part, axis) > last ? windowAxis(part, axis, first, last - first + 1) : part,
    array,
  );
}

/** Cartesian samples may be a plain FFT of the image, with the centre of k-space in the corner. */
function centred(stored: StoredArray, report: Report): StoredArray {
  const [nx, ny] = stored.shape.toReversed();
  const { data } = stored;
  const far = (index: number, size: number) => Math.abs(index - size / 2) > size / 4;
  let excess = 0;
  for (let i = 0; i < data.length / 2; i++)
    excess +=
      (Number(far(i % nx, nx)) + Number(far(Math.floor(i / nx) % ny, ny)) - 1) *
      (data[2 * i] ** 2 + data[2 * i + 1] ** 2);
  if (!(excess > 0.5 * sumOfSquares(data))) return stored;
  report.note(
    "The centre of k-space is in the corner, so the samples are taken for a plain FFT of the image.",
  );
  const out = new Float32Array(data.length);
  for (let i = 0; i < nx * ny; i++) {
    const kx = (i % nx) - (nx >> 1);
    const ky = Math.floor(i / nx) - (ny >> 1);
    const angle = 2 * Math.PI * ((kx * (nx >> 1)) / nx + (ky * (ny >> 1)) / ny);
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    const from = 2 * (modulo(ky, ny) * nx + modulo(kx, nx));
    for (let plane = 0; plane < data.length; plane += 2 * nx * ny) {
      out[plane + 2 * i] = data[plane + from] * cos - data[plane + from + 1] * sin;
      out[plane + 2 * i + 1] = data[plane + from] * sin + data[plane + from + 1] * cos;
    }
  }
  return { ...stored, data: out };
}

/** PyQMRI weights a spoke by the root of a ramp that is symmetric about its middle. */
function unweighted(stored: StoredArray, report: Report): StoredArray {
  const samples = stored.shape.at(-1)!;
  report.warn("The file says that its data are weighted for density, so the root of a ramp is divided out.");
  const ramp = (i: number) => Math.abs(((i >> 1) % samples) - (samples - 1) / 2);
  return { ...stored, data: stored.data.map((value, i) => (ramp(i) > 0 ? value / Math.sqrt(ramp(i)) : 0)) };
}

/** A dataset as `blocks` stacks of the scan's slices, if that is its size. */
function planes(array: StoredArray, blocks: number, slices: number): NdArray | undefined {
  const shape = [blocks, slices, ...array.shape.slice(-2)];
  const data = array.data
    .subarray(0, product(shape) * (array.complex ? 2 : 1))
    .map((value) => (Number.isFinite(value) ? value : 0));
  if (array.shape.length < 2 || product(array.shape) % product(shape) !== 0) return undefined;
  return { axes: ["coil", "slice", "y", "x"], shape, complex: array.complex, data };
}

/** Where it is zero, nothing was measured, and the nominal angle stands. */
function asShare(map: NdArray, report: Report): NdArray {
  const values = realValues(map) ?? magnitudes(map.data);
  const percent = inPercent(values);
  report.note(`The file has a flip-angle map${percent ? ", in percent" : ""}.`);
  const data = values.map((value) => (value > 0 ? value / (percent ? 100 : 1) : 1));
  return { axes: map.axes.slice(1), shape: map.shape.slice(1), complex: false, data };
}

/**
 * PyQMRI reverses the slices of a flip-angle map and transposes them. Its non-Cartesian images are the transposes of
 * ours, which undoes that. Nothing in a scan can confirm it, so the user is told wherever it matters.
 */
function turned(map: NdArray, transpose: boolean, report: Report): NdArray {
  const own = transpose ? arrange({ ...map, axes: ["slice", "x", "y"] }, map.axes) : map;
  const plane = own.data.length / own.shape[0];
  const data = own.data.map(
    (_, i) => own.data[own.data.length - plane * (Math.floor(i / plane) + 1) + (i % plane)],
  );
  const changes = [own.shape[0] > 1 && "with its slices reversed", transpose && "transposed"].filter(Boolean);
  if (data.some((value, i) => Math.abs(value - map.data[i]) > 0.005))
    report.warn(
      `The flip-angle map is read as PyQMRI reads it: ${changes.join(", and ")}. ` +
        "To use it as it is stored, load it with Load image and wire it to b1.",
    );
  return { ...own, data };
}

function storedMaps(file: ArrayFile, scan: KSpace, whole: NdArray, options: ReadOptions, report: Report) {
  const slices = sizeOf(whole, "slice");
  function read(
    name: string,
    blocks: number,
    convert = (array: NdArray, _rank: number) => array,
  ): Image | undefined {
    const stored = find(file, name)?.read() ?? joined(file, name);
    // A flip-angle map may be repeated for each scan and coil.
    const sized =
      stored &&
      (blocks === 1
        ? (stored.shape.at(-3) ?? 1) === slices
        : product(stored.shape.slice(0, -2)) === blocks * slices);
    const array = sized ? planes(stored, blocks, slices) : undefined;
    if (stored && !array)
      report.warn(
        `${name} is not used: its shape, ${stored.shape.join(" × ")}, does not fit the scan's coils and slices.`,
      );
    return array && imageFrom(selected(convert(array, stored!.shape.length), options));
  }
  function flipAngles(stored: NdArray, rank: number): NdArray {
    const map = asShare(stored, report);
    const transpose = !find(file, "real_traj") && sizeOf(map, "y") === sizeOf(whole, "x");
    return rank === 3 ? turned(map, transpose, report) : map;
  }
  const coils = sizeOf(whole, "coil");
  const maps = coils > 1 ? read("Coils", coils) : undefined;
  const b1 = read(
    find(file, "interpol_fa") && !find(file, "fa_corr") ? "interpol_fa" : "fa_corr",
    1,
    flipAngles,
  );
  if (!maps && !b1) return undefined;
  return { coils: maps && { maps, energy: sumOfSquares(scan.readouts.data) }, b1 };
}

/** Positions that count the samples of an oversampled readout become cycles per field of view. */
function inOwnCycles(trajectory: StoredArray, samples: number, size: number, report: Report): StoredArray {
  const reach = extent(magnitudes(trajectory.data))[1];
  if (samples < 1.45 * size || Math.abs((2 * reach) / samples - 1) > 0.05) return trajectory;
  report.note(`The trajectory counts the ${samples} samples of a readout, which span a matrix of ${size}.`);
  return { ...trajectory, data: trajectory.data.map((k) => (k * size) / samples) };
}

export function pyqmri(file: ArrayFile, data: StoredArray, options: ReadOptions, report: Report): KSpace {
  const attributes = file.attributes ?? {};
  const axes = AXES[data.shape.length - 1];
  let trajectory = joined(file, "traj");
  const weighted = trajectory && Number(attributes.data_normalized_with_dcf);
  const plain = weighted
    ? unweighted(data, report)
    : trajectory || data.shape.length < 3
      ? data
      : centred(data, report);
  let scan = kspaceFromArray(file.name, "PyQMRI", { ...plain, axes }, options, report);
  const whole = { ...data, axes: axes ?? [] };
  const [first, last] = parseSelection(options.select).echo ?? [0, Infinity];
  const own = (values: unknown[]) =>
    values.length === sizeOf(whole, "echo") ? values.slice(first, last + 1) : values;
  const details = Object.fromEntries(
    DETAILS.filter((name) => name in attributes).map((name) => [
      name,
      own([attributes[name]].flat(3)).join(", "),
    ]),
  );
  scan = {
    ...scan,
    header: { ...scan.header, details },
    stored: storedMaps(file, scan, whole, options, report),
  };
  if (!trajectory) return scan;
  const sizes = [attributes.image_dimensions].flat(2).slice(0, 2).map(Number);
  const sized = sizes.length === 2 && sizes.every((size) => Number.isInteger(size) && size > 0);
  if (sized) trajectory = inOwnCycles(trajectory, data.shape.at(-1)!, Math.max(...sizes), report);
  if (trajectory.shape.length === 3)
    trajectory = { ...selected({ ...trajectory, axes: ["echo", "y", "x"] }, options), axes: undefined };
  scan = withTrajectory(scan, coordinatesFromArray(file.name, trajectory));
  if (!sized) return scan;
  const space = { matrix: toMatrix(sizes) };
  return { ...scan, header: { ...scan.header, sampling: "non-cartesian", encoded: space, recon: space } };
}
