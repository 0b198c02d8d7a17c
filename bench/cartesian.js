// Cartesian scans of the size that scanners write: `coil-maps` and then `sparse`, against ecalib and pics on each slice.
import { graphOf, made, python, writeGraph } from "../testing/files.js";
import { dragLambda, runWithFiles, timeline } from "./browser.js";
import { example } from "../e2e/fixtures.js";
import { fresh, median, medianRun, short, timed, timedKwire } from "./measure.js";

const NODES = {
  raw: ["load-raw"],
  traj: ["trajectory", {}, { scan: "raw.kspace" }],
  nufft: ["nufft", {}, { trajectory: "traj.trajectory" }],
  maps: ["coil-maps", {}, { data: "raw.kspace", trajectory: "traj.trajectory" }],
  sense: ["sense", {}, { operator: "nufft.operator", maps: "maps.maps" }],
  result: ["sparse", {}, { operator: "sense.operator", data: "raw.kspace" }],
  display: ["display", {}, { value: "result.image" }],
};

/** Each writes the scan, its true image, and the 2D problems that BART is given. `order` puts those first in an image. */
export const CARTESIAN = {
  slices: {
    name: "30 slices of 320², 16 coils",
    code: `truth, lines, measured = multi_slice("scan.h5"); np.save("truth.npy", truth); slices_for_bart("part", lines, measured)`,
    file: "scan.h5",
    parts: 30,
    order: "0, 1, 2",
  },
  volume: {
    name: "256 × 256 × 128, 8 coils",
    code: `np.save("truth.npy", volume("scan")); positions_for_bart("scan", "part")`,
    file: "scan.cfl",
    parts: 256,
    order: "2, 0, 1",
  },
};

export const writeScan = (at, { code }) => made(at, `from large_scans import *\n${code}`);

/** Of magnitudes. BART scales each part by itself, so each gets its best factor. kwire's image gets one for all. */
const errorsIn = (file, { order }) =>
  python(
    `import os; os.chdir(sys.argv[1])
truth = np.load("truth.npy").transpose(${order}).astype("f8")
fitted = lambda x, t: x * (x * t).sum() / max((x * x).sum(), 1e-300)
theirs = [fitted(np.nan_to_num(abs(np.fromfile(f"image{i}.cfl", "c8"))).astype("f8").reshape(t.shape), t) for i, t in enumerate(truth)]
ours = fitted(abs(np.load("ours.npy")).transpose(${order}).astype("f8"), truth)
print(json.dumps([np.linalg.norm(x - truth) / np.linalg.norm(truth) for x in (np.array(theirs), ours)]))`,
    file(""),
  );

export function cartesianAgainstBart(file, spec) {
  const graph = writeGraph(file("graph.kwire.json"), NODES);
  const runs = [];
  let seconds = 0;
  for (let part = 0; part < spec.parts; part++) {
    // kwire's three runs lie among BART's, so that a busy spell of the machine falls on both.
    if (part >= ((runs.length + 0.5) * spec.parts) / 3)
      runs.push(
        timedKwire(graph, "--input", `raw=${file(spec.file)}`, "--save", `result=${fresh(file("ours.npy"))}`),
      );
    const samples = file(`part${part}`);
    seconds += timed("bart", "ecalib", "-m", "1", samples, fresh(file("maps"))).seconds;
    seconds += timed(
      "bart",
      ..."pics -e -i 60 -R W:3:0:0.003".split(" "),
      samples,
      file("maps"),
      file(`image${part}`),
    ).seconds;
  }
  const ours = medianRun(runs.length, (_, i) => runs[i]);
  const [theirError, ourError] = errorsIn(file, spec);
  return {
    Case: spec.name,
    "BART, s": short(seconds),
    "kwire, s": short(ours.seconds),
    Faster: `${short(seconds / ours.seconds)}×`,
    "kwire, MB": Math.round(ours.megabytes),
    "BART's error": short(theirError),
    "kwire's error": short(ourError),
  };
}

export async function cartesianInChromium(visit, file, spec) {
  const inputs = { raw: file(spec.file) };
  const drags = await visit(graphOf(NODES), async (page) => {
    await runWithFiles(page, inputs);
    const found = [];
    for (let i = 0; i < 3; i++) found.push(await dragLambda(page, 0.45 + 0.02 * i));
    return found;
  });
  const rows = [
    ["drag of λ: first new image", `${Math.round(median(drags.map(({ delay }) => delay)))} ms`],
    ["drag of λ: images a second", short(median(drags.map(({ rate }) => rate)))],
  ];
  if (spec === CARTESIAN.slices) {
    const { first, final, all } = await visit(example("tgv"), (page) => timeline(page, inputs.raw));
    rows.push(
      ["given to `tgv`: an image of the slice on show", `${short(first)} s`],
      ["given to `tgv`: that slice final", `${short(final)} s`],
      ["given to `tgv`: all slices", `${short(all)} s`],
    );
  }
  return rows.map(([Measure, Result]) => ({ Case: spec.name, Measure, Result }));
}
