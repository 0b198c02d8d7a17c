import { floatsIn, made, writeCfl } from "../testing/files.js";
import { CASES, simulate } from "./cases.js";
import { medianRun, pairs, short, timedKwire } from "./measure.js";

/** The example `cg-sense` on an ISMRMRD file of so many Cartesian slices of 320², with 16 coils. */
function streamed(at, count) {
  const file = made(at, `from large_scans import *\nmulti_slice("scan.h5", ${count}, distinct=3)`)("scan.h5");
  return timedKwire("cg-sense", "--input", `raw=${file}`, "--save", `result=${at("ours.npy")}`);
}

const ratios = (what, larger, base) => ({
  "Ten times the": what,
  Time: `${short(larger.seconds / base.seconds)}×`,
  Memory: `${short(larger.megabytes / base.megabytes)}×`,
});

/** The first case with ten times the samples, coils or slices, against itself, and the same for a streamed file. */
export function growth(at) {
  const { scan, example } = CASES.sense;
  const run = (inputs) =>
    medianRun(3, () =>
      timedKwire(example, ...pairs("--input", inputs), "--save", `result=${at("ours.cfl")}`),
    );
  const inputs = simulate(at, scan);
  const base = run(inputs);
  const slice = floatsIn(inputs.raw);
  const slices = new Float32Array(10 * slice.length).map((_, i) => slice[i % slice.length]);
  const larger = {
    slices: run({ ...inputs, raw: writeCfl(at("slices"), [1, 512, 96, 8, ...Array(9).fill(1), 10], slices) }),
    samples: run(simulate(at, { ...scan, "traj.spokes": 960 })),
    coils: run(simulate(at, { ...scan, "raw.coils": 80 })),
  };
  return [
    ...Object.entries(larger).map(([what, result]) => ratios(what, result, base)),
    ratios("slices of a streamed file, 200 for 20", streamed(at, 200), streamed(at, 20)),
  ];
}
