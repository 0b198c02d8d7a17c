// The examples that align and measure images, against what their phantoms are known to be.
import { afterAll, expect, test } from "vitest";
import { TISSUES } from "../mri/simulation/tissues.ts";
import { kwire, readNpy, scratchFolder } from "../testing/files.js";
import { readRows } from "../testing/graphs.js";

const at = scratchFolder(afterAll);

function saved(example, files) {
  const saves = Object.entries(files).flatMap(([ref, name]) => ["--save", `${ref}=${at(name)}`]);
  const { status, stderr } = kwire("run", example, "--no-cache", ...saves);
  if (status !== 0) throw new Error(stderr);
  return Object.values(files).map((name) => (name.endsWith(".csv") ? readRows(at(name)) : readNpy(at(name))));
}

test("registration gives back the turn and the shift, across contrasts and resolutions", () => {
  const [[row]] = saved("registration", { "result.motion": "motion.csv" });
  expect(Math.abs(row["angle (°)"] - 7)).toBeLessThan(0.2);
  expect(Math.hypot(row["shift x (voxels)"] - 4, row["shift y (voxels)"] + 2.5)).toBeLessThan(0.1);
});

test("deformation follows the ventricle from its full size to its smallest", () => {
  const [rows] = saved("deformation", { measure: "areas.csv" });
  const areas = rows.map((row) => Number(row["area (mm²)"]));
  // The blood pool is an ellipse whose shorter radius goes from 0.17 to 0.095 of 150 mm.
  const area = (radius) => 1.15 * Math.PI * (150 * radius) ** 2;
  expect(Math.abs(Math.max(...areas) / area(0.17) - 1)).toBeLessThan(0.05);
  expect(Math.abs(Math.min(...areas) / area(0.095) - 1)).toBeLessThan(0.15);
});

test("regions finds the T2 of white matter, in the decay of its curve and in its joined table", () => {
  const [curves, joined] = saved("regions", { "measure.curves": "curves.csv", joined: "joined.csv" });
  const white = ({ region }) => region === "white matter";
  const [first, , third] = curves.filter(white);
  const t2 = (third["time (ms)"] - first["time (ms)"]) / Math.log(first.mean / third.mean);
  expect(Math.abs(t2 / TISSUES.white.t2 - 1)).toBeLessThan(0.05);
  expect(Number(joined.find(white)["median (ms)"])).toBeCloseTo(TISSUES.white.t2, 1);
});

test("unwrapping maps a field of several times the range of its echoes", () => {
  const [field, truth, head] = saved("unwrapping", {
    field: "field.npy",
    "phantom.field": "truth.npy",
    filled: "head.npy",
  });
  const errors = field.data
    .map((value, i) => Math.abs(value - truth.data[i]))
    .filter((_, i) => head.data[i])
    .sort();
  expect(Math.max(...field.data)).toBeGreaterThan(3 * 167);
  expect(errors[Math.floor(0.95 * errors.length)]).toBeLessThan(10);
});
