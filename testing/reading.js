import { expect } from "vitest";
import { readScan } from "../mri/formats/read.ts";
import { finish } from "../mri/data/work.ts";
import { backProject } from "../mri/operators/encoding/transform.ts";
import { densityWeights } from "../mri/sampling/weights.ts";
import { chooseTrajectory } from "../mri/sampling/choose.ts";
import { filesAt } from "../workers/disk-files.ts";
import { readNpy } from "./files.js";
import { relativeError } from "./numerics.js";

/** The coil images of a scan, with what the reader said. Cartesian scans are weighted, so that averages count once. */
export async function coilImages(path, options = {}, choice = {}) {
  const said = [];
  const report = { note: (text) => said.push(text), warn: (text) => said.push(text) };
  const scan = await readScan([path].flat().flatMap(filesAt), options, report);
  const trajectory = chooseTrajectory(scan, { units: "auto", ...choice }, report);
  const weights = scan.readouts.trajectory ? undefined : (await finish(densityWeights(trajectory))).values;
  return {
    ...(await finish(backProject({ kind: "operator", trajectory, weights }, scan))),
    scan,
    trajectory,
    said: said.join("\n"),
  };
}

/** Against the array that Python saved with expect(). */
export function expectImage({ shape, data }, file, tolerance = 1e-4) {
  const expected = readNpy(file("expected.npy"));
  expect(shape).toEqual(expected.shape);
  expect(relativeError(data, expected.data)).toBeLessThan(tolerance);
}
