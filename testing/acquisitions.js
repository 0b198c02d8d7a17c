// Small scans whose right answers are known, and a way to run one node on them.
import { stackImage } from "../mri/data/image.ts";
import { bareHeader, bareReadouts, regularLayout } from "../mri/data/kspace.ts";
import { combineCoils } from "../mri/data/combine.ts";
import { readScan } from "../mri/formats/read.ts";
import { finish } from "../mri/data/work.ts";
import { backProject, project } from "../mri/operators/encoding/transform.ts";
import { densityWeights } from "../mri/sampling/weights.ts";
import { chooseTrajectory } from "../mri/sampling/choose.ts";
import { SILENT } from "../mri/data/report.ts";
import { filesAt } from "../workers/disk-files.ts";
import { scan } from "./files.js";

/** All the outputs that these inputs allow, and what the node said. Throws if it changed an input's samples. */
export async function runNode(node, { kspace, ...others }, params = {}) {
  const inputs = { data: kspace, ...others };
  const notes = [];
  const warnings = [];
  const context = { note: (text) => notes.push(text), warn: (text) => warnings.push(text), drive: finish };
  const records = kspace ? [kspace.readouts, ...Object.values(kspace.aside)] : [];
  const held = [...records.map((part) => part?.data), others.trajectory?.points].filter(Boolean);
  const copies = held.map((values) => values.slice());
  const defaults = Object.fromEntries(
    Object.entries(node.params).map(([name, param]) => [name, param.default]),
  );
  const outputs = {};
  for (const [name, value] of Object.entries(await node.run(inputs, { ...defaults, ...params }, context))) {
    if (node.outputs[name].needs?.some((input) => !inputs[input])) continue;
    outputs[name] = typeof value === "function" ? await value() : value;
  }
  if (held.some((values, i) => Buffer.compare(bytesOf(values), bytesOf(copies[i]))))
    throw new Error(`${node.type} changed its input.`);
  return { ...outputs, said: notes.join("\n"), warned: warnings.join("\n") };
}

const bytesOf = ({ buffer, byteOffset, byteLength }) => new Uint8Array(buffer, byteOffset, byteLength);

export async function realScan(names, options = {}) {
  const kspace = await readScan([names].flat().map(scan).flatMap(filesAt), options);
  return { kspace, trajectory: chooseTrajectory(kspace, { units: "auto" }, SILENT) };
}

/** Readouts of `length` samples that count through `axes`, such as [["slice", 2], ["line", 8]]. */
export function scanOf(data, length, axes, aside = {}) {
  const header = bareHeader("test", "cartesian", { matrix: [length, axes.at(-1)[1], 1] });
  return { kind: "kspace", header, readouts: bareReadouts(regularLayout(length, axes), data), aside };
}

export const trajectoryOf = (matrix, points, length) => ({
  kind: "trajectory",
  matrix,
  points: Float32Array.from(points),
  ...regularLayout(length, [["line", points.length / (3 * length)]]),
});

/** Lines along x, from kx = `first` on, at every (ky, kz) that `keep` accepts. */
export function linesOf(matrix, keep = () => true, first = -(matrix[0] >> 1)) {
  const [xs, ys, zs] = matrix.map((size) => Array.from({ length: size }, (_, i) => i - (size >> 1)));
  const line = xs.filter((x) => x >= first);
  const points = zs.flatMap((z) => ys.flatMap((y) => (keep(y, z) ? line.flatMap((x) => [x, y, z]) : [])));
  return trajectoryOf(matrix, points, line.length);
}

/** A ball with two inclusions, off centre and of smooth phase, as smooth coils around it see it. */
export function ball(matrix, coils, tilt = 1) {
  const [nx, ny, nz] = matrix;
  const data = new Float32Array(2 * coils * nx * ny * nz);
  for (let i = 0; i < data.length / 2; i++) {
    const [x, y, z] = [i, i / nx, i / nx / ny].map(
      (index, axis) => (2 * ((Math.floor(index) % matrix[axis]) - (matrix[axis] >> 1))) / matrix[axis],
    );
    const inside = (u, v, radius) => Number(Math.hypot(x - u, y - v, z) < radius);
    const value = inside(0.05, -0.04, 0.75) - 0.6 * inside(0.3, 0.2, 0.2) + 0.5 * inside(-0.25, -0.3, 0.15);
    const coil = Math.floor(i / (nx * ny * nz));
    const cos = Math.cos((2 * Math.PI * coil) / coils);
    const sin = Math.sin((2 * Math.PI * coil) / coils);
    const lift = z * Math.cos(2.4 * coil);
    const gain = value * Math.exp(0.8 * (x * cos + y * sin + lift));
    const phase = coil + tilt * (0.7 * x - 0.5 * y * y + y * cos - x * sin + z * Math.sin(2.4 * coil));
    data.set([gain * Math.cos(phase), gain * Math.sin(phase)], 2 * i);
  }
  return stackImage(data, { matrix, coils });
}

export const scanned = async (image, trajectory) => ({
  kspace: await finish(project({ kind: "operator", trajectory }, image)),
  trajectory,
});

/** An image for each coil. */
export async function gridded({ kspace, trajectory }) {
  const { values: weights } = await finish(densityWeights(trajectory));
  return finish(backProject({ kind: "operator", trajectory, weights }, kspace));
}

export const picture = async (acquisition) => combineCoils(await gridded(acquisition));

export const column = ({ columns }, name) => columns.find((own) => own.name === name).values;

/** The mean of y_i conj(y_j), by plain sums: complex, (i, j). */
export function covarianceOf({ data, coils }) {
  const count = data.length / (2 * coils);
  const out = new Float64Array(2 * coils * coils);
  for (let pair = 0; pair < coils * coils; pair++) {
    let a = 2 * count * Math.floor(pair / coils);
    let b = 2 * count * (pair % coils);
    for (let i = 0; i < count; i++, a += 2, b += 2) {
      out[2 * pair] += (data[a] * data[b] + data[a + 1] * data[b + 1]) / count;
      out[2 * pair + 1] += (data[a + 1] * data[b] - data[a] * data[b + 1]) / count;
    }
  }
  return out;
}
