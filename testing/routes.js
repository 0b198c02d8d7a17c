// The two ways in which a user gives an example a scan and its trajectory, run in the test's own process.
import { combineCoils } from "../mri/index.ts";
import { readCoordinates, readScan } from "../mri/formats/read.ts";
import { withEstimatedDelays } from "../mri/preparation/delays.ts";
import { finish } from "../mri/data/work.ts";
import { backProject } from "../mri/operators/encoding/transform.ts";
import { densityWeights } from "../mri/sampling/weights.ts";
import { chooseTrajectory } from "../mri/sampling/choose.ts";
import { filesAt } from "../workers/disk-files.ts";
import { correlation } from "./numerics.js";

export const ROUTES = ["given to the trajectory node", "dropped with the scan"];

/** What the example `direct` computes, with what was noted and warned of on the way. */
export async function direct(route, raw, traj, { read = {}, axes, ...choice } = {}) {
  const notes = [];
  const warnings = [];
  const report = { note: (text) => notes.push(text), warn: (text) => warnings.push(text) };
  const together = route === ROUTES[1];
  const scan = await readScan([raw, ...(together ? [traj] : [])].flatMap(filesAt), read, report);
  const stored = together ? undefined : await readCoordinates(filesAt(traj), { axes }, report);
  const nominal = chooseTrajectory(scan, { units: "auto", stored, ...choice }, report);
  const { trajectory } = await finish(withEstimatedDelays(scan, nominal, "auto", report));
  const weights = (await finish(densityWeights(trajectory))).values;
  const image = combineCoils(await finish(backProject({ kind: "operator", trajectory, weights }, scan)));
  return { ...image, scan, trajectory, said: notes.join("\n"), warned: warnings.join("\n") };
}

/** The least correlation of any plane with its counterpart. */
export function worstPlane({ shape, data }, expected) {
  const size = shape.at(-1) * shape.at(-2);
  const plane = (values, i) => values.subarray(i * size, (i + 1) * size);
  return Math.min(
    ...Array.from({ length: data.length / size }, (_, i) =>
      correlation(plane(data, i), plane(expected.data, i)),
    ),
  );
}
