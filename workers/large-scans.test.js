// A scan of many slices goes through the graph slice by slice. These tests use small scans with `streaming` on.
import { readFileSync, utimesSync, writeFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { catalogue } from "../nodes/catalogue.ts";
import { PART_RULES } from "../nodes/part-rules.ts";
import { Cache } from "../runtime/cache/cache.ts";
import { diskStore } from "../runtime/cache/disk-store.ts";
import { Engine } from "../runtime/engine/engine.ts";
import { setParam } from "../runtime/graph/edit.ts";
import { createHashes } from "../runtime/hash.ts";
import { catalogueOf } from "../runtime/node.ts";
import {
  graphOf,
  hasPython,
  hasScans,
  kwire,
  made,
  readNpy,
  scan,
  scratchFolder,
  writeGraph,
} from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { fileAt } from "./disk-files.ts";

const at = scratchFolder(afterAll);
const SLICES = 9;
let files;

beforeAll(() => {
  if (!hasPython()) return;
  files = made(
    at,
    `from large_scans import *
small = dict(size=32, coils=4, step=2, centre=12)
_, lines, measured = multi_slice("scan.h5", ${SLICES}, order="lines", noise_scan=True, **small)
multi_slice("tall.h5", 40, **small)
k = np.zeros((${SLICES}, 4, 32, 64), "c8"); k[:, :, lines] = measured
write_cfl("slices", k.reshape(${SLICES}, *[1] * 9, 4, 1, 32, 64))
k[0] = 0; np.save("first-blank.npy", k)`,
  );
});

const NODES = {
  traj: ["trajectory", {}, { scan: "raw.kspace" }],
  whiten: ["whiten", { scale: "data" }, { data: "raw.kspace" }],
  nufft: ["nufft", {}, { trajectory: "traj" }],
  maps: ["coil-maps", { kernel: 4 }, { data: "whiten.kspace", trajectory: "traj" }],
  sense: ["sense", {}, { operator: "nufft.operator", maps: "maps.maps" }],
  result: ["sparse", { iterations: 8 }, { operator: "sense.operator", data: "whiten.kspace" }],
  display: ["display", {}, { value: "result.image" }],
};

/** An engine as the editor has it, which notes each run of a node and each byte that is read. */
async function studio(path, { nodes = {}, raw = {}, cacheFolder, onRun } = {}) {
  const runs = [];
  const noting = (definition) => ({
    ...definition,
    run(inputs, params, context) {
      const run = { type: definition.type, slice: context.portion?.span[0] };
      runs.push(run);
      onRun?.(run);
      return definition.run(inputs, params, context);
    },
  });
  const file = fileAt(path);
  const timesRead = new Uint8Array(file.size);
  function read(offset, length) {
    for (let i = offset; i < Math.min(file.size, offset + length); i++) timesRead[i]++;
    return file.read(offset, length);
  }
  const hashes = await createHashes();
  const cache = new Cache({ hashes, store: cacheFolder && diskStore(cacheFolder) });
  const engine = new Engine({
    catalogue: catalogueOf([...catalogue.values()].map(noting)),
    ...{ hashes, cache, partRules: PART_RULES, partsAtOnce: 2, previewMs: 0 },
    open: async () => ({ ...file, read }),
  });
  const refs = [{ name: file.name, size: file.size, sha256: "0".repeat(64) }];
  const graph = graphOf({ raw: ["load-raw", { file: refs, streaming: "on", ...raw }], ...NODES, ...nodes });
  const solved = () => runs.filter(({ type }) => type === "sparse").map(({ slice }) => slice);
  return { engine, graph, runs, timesRead, solved };
}

describe.skipIf(!hasPython())("a scan that is streamed", () => {
  test("has the slice on show go through the whole graph before another is read", async () => {
    const { engine, graph, runs, solved } = await studio(files("scan.h5"), {
      nodes: { whiten: ["whiten", {}, { data: "raw.kspace" }] },
    });
    engine.show({ slice: 7 });
    await engine.update(graph);
    const untilSolved = runs.slice(0, runs.findIndex(({ type }) => type === "sparse") + 1);
    expect(new Set(untilSolved.map(({ slice }) => slice))).toEqual(new Set([7]));
    expect(solved().slice(0, 3).sort()).toEqual([6, 7, 8]);
    expect(solved().toSorted()).toEqual([...Array(SLICES).keys()]);
    expect([...engine.statuses().values()].map(({ state }) => state)).toEqual(Array(8).fill("computed"));
  });

  test("turns to the slice that the slider is moved to, and counts its progress in slices", async () => {
    let progress;
    const onRun = ({ type }) => {
      if (type !== "sparse" || solved().length !== 3) return;
      progress = engine.statuses().get("result").progress;
      engine.show({ slice: 0 });
    };
    const { engine, graph, solved } = await studio(files("scan.h5"), { onRun });
    await engine.update(graph);
    expect(solved()[0]).toBe(4);
    expect(solved()[3]).toBe(0);
    expect(progress).toMatchObject({ done: 1, total: SLICES, unit: "slice" });
  });

  test("solves only the slice on show during a drag, warm, and ends where a cold start does", async () => {
    const { engine, graph, runs, solved } = await studio(files("scan.h5"));
    await engine.update(graph);
    const before = await engine.part("result.image", 4);
    runs.length = 0;
    let first;
    for (const lambda of [0.0031, 0.0032, 0.0033]) {
      engine.update(setParam(graph, "result", "lambda", lambda));
      while (!engine.revision("result.image", 4)) await new Promise(setImmediate);
      first ??= await engine.latest("result.image", 4);
    }
    const solvers = runs.filter(({ type }) => type !== "display");
    expect(solvers).toEqual(Array(3).fill({ type: "sparse", slice: 4 }));
    expect(relativeError(first.data, before.data)).toBeLessThan(0.05);

    const last = setParam(graph, "result", "lambda", 0.0033);
    await engine.update(last);
    expect(new Set(solved()).size).toBe(SLICES);
    const cold = await studio(files("scan.h5"));
    await cold.engine.update(last);
    expect(await engine.value("result.image")).toEqual(await cold.engine.value("result.image"));
  });

  test("is read once", async () => {
    const { engine, graph, timesRead } = await studio(files("tall.h5"));
    await engine.update(graph);
    // The middle slice is read once for the whitening's gain and stays in memory. Only headers are read again.
    const share = (least) => timesRead.filter((times) => times >= least).length / timesRead.length;
    expect(share(2)).toBeLessThan(0.1 * share(1));
  });

  test("keeps the slices that were finished when it was stopped", async () => {
    const cacheFolder = at("cache");
    const stopped = {};
    const onRun = ({ type }) => {
      if (type === "sparse" && first.solved().length === 6)
        stopped.update = first.engine.update(first.graph, { stopped: true });
    };
    const first = await studio(files("scan.h5"), { cacheFolder, onRun });
    await first.engine.update(first.graph);
    await stopped.update;
    const second = await studio(files("scan.h5"), { cacheFolder });
    await second.engine.update(second.graph);
    const again = second.solved().filter((slice) => first.solved().includes(slice));
    expect(again.length).toBeLessThanOrEqual(2);
    expect(new Set([...first.solved(), ...second.solved()]).size).toBe(SLICES);
  });
});

/** One output of a graph through the command line, with and without streaming. */
function bothWays(graph, file, output, ...more) {
  return ["on", "off"].map((streaming) => {
    const out = at(`${streaming}.npy`);
    const run = kwire(
      "run",
      graph,
      "--no-cache",
      "--json",
      "--input",
      `raw=${file}`,
      "--set",
      `raw.streaming=${streaming}`,
      "--save",
      `${output}=${out}`,
      ...more,
    );
    expect(run.status, run.stderr).toBe(0);
    return readNpy(out);
  });
}

function expectSame([streamed, whole], bound = 1e-4) {
  expect(streamed.shape).toEqual(whole.shape);
  expect(relativeError(streamed.data, whole.data)).toBeLessThan(bound);
}

describe.skipIf(!hasPython())("streaming does not change the answer", () => {
  const graphWith = (nodes) => writeGraph(at("graph.kwire.json"), { raw: ["load-raw"], ...NODES, ...nodes });

  test.each(["direct", "cg-sense", "tgv"])("of the example %s", (example) => {
    expectSame(bothWays(example, files("scan.h5"), "result"));
  });

  test("of a BART array, or of one whose first slice is blank", () => {
    expectSame(bothWays("cg-sense", files("slices.cfl"), "result"));
    for (const example of ["direct", "tgv"])
      expectSame(bothWays(example, files("first-blank.npy"), "result", "--set", "raw.axes=slice,coil,y,x"));
  });

  test.each(["result", "maps.maps", "maps.eigenvalues", "whiten.kspace"])(
    "at %s, with compression and two sets of maps",
    (output) => {
      const graph = graphWith({
        noise: ["whiten", {}, { data: "raw.kspace" }],
        whiten: ["compress", { coils: 3 }, { data: "noise.kspace" }],
        maps: ["coil-maps", { kernel: 4, sets: 2 }, { data: "whiten.kspace", trajectory: "traj" }],
      });
      expectSame(bothWays(graph, files("scan.h5"), output), 1e-3);
    },
  );

  test.each([
    ['"earliest"', ""],
    ['"v108"', "chunks=(7,), maxshape=(None,)"],
    ['"latest"', "chunks=(1,), maxshape=(None,)"],
    ['"earliest"', 'chunks=(16,), compression="gzip"'],
  ])("of an ISMRMRD file in HDF5's layout %s, stored with (%s)", (version, storage) => {
    const copy = made(
      at,
      `import h5py
with h5py.File(r"${files("scan.h5")}") as old, h5py.File("copy.h5", "w", libver=(${version}, "latest")) as new:
    new.create_dataset("dataset/data", data=old["dataset/data"][:], ${storage})
    new.create_dataset("dataset/xml", data=old["dataset/xml"][:], dtype=h5py.string_dtype())`,
    )("copy.h5");
    const [original] = bothWays("direct", files("scan.h5"), "result");
    for (const image of bothWays("direct", copy, "result")) expectSame([image, original]);
  });

  test("of a node that needs all slices at once", () => {
    const graph = graphWith({ mean: ["reduce", { axes: "slice" }, { image: "result.image" }] });
    expectSame(bothWays(graph, files("scan.h5"), "mean"));
  });

  test.each(["penalty-tv", "penalty-tgv"])(
    "of %s along the slices, which is solved in overlapping blocks",
    (type) => {
      const solve = (axes) =>
        graphWith({
          penalty: [type, { axes, lambda: 0.02 }],
          result: [
            "solve",
            { iterations: 150, tolerance: 0 },
            { operator: "sense.operator", data: "whiten.kspace", penalty: "penalty" },
          ],
        });
      const coupled = bothWays(solve("space, slice"), files("tall.h5"), "result");
      const [apart] = bothWays(solve("space"), files("tall.h5"), "result");
      expectSame(coupled, 0.1 * relativeError(apart.data, coupled[1].data));
    },
  );

  test("of a table, which gains a column for the slice", () => {
    const [streamed, whole] = ["on", "off"].map((streaming) => {
      const saves = ["result.convergence", "whiten.levels"].flatMap((ref) => [
        "--save",
        `${ref}=${at(ref)}.csv`,
      ]);
      kwire(
        "run",
        graphWith(),
        "--no-cache",
        "--input",
        `raw=${files("scan.h5")}`,
        "--set",
        `raw.streaming=${streaming}`,
        ...saves,
      );
      const rows = (ref) =>
        readFileSync(`${at(ref)}.csv`, "utf8")
          .trim()
          .split(/\r?\n/);
      return [rows("result.convergence").map((row) => row.split(",").toSpliced(1, 1)), rows("whiten.levels")];
    });
    expect(whole[0]).toHaveLength(1 + 8 * SLICES);
    expect(streamed).toEqual(whole);
  });

  test
    .skipIf(!hasScans)
    .each([
      "siemens-cases/interleaved-slices.h5",
      "siemens-cases/epi.h5",
      "twix/epi.dat",
      "ismrmrd/epi-brain.mrd",
    ])("of the file %s", (name) => {
    expectSame(bothWays("direct", scan(name), "result"));
  });
});

test("a large file is not hashed, and yet never gets the result of its earlier content", () => {
  const path = at("large.cfl");
  const values = new Float32Array(2 * 256 * 256 * 130).fill(1);
  writeFileSync(at("large.hdr"), "# Dimensions\n256 256 130\n");
  const run = () => {
    const graph = writeGraph(at("sum.kwire.json"), {
      image: ["load-image"],
      peak: ["reduce", { method: "max" }, { image: "image" }],
    });
    const { nodes } = kwire(
      "run",
      graph,
      "--json",
      "--cache",
      at("large-cache"),
      "--input",
      `image=${path}`,
      "--save",
      `peak=${at("peak.npy")}`,
    );
    return [nodes.peak.state, readNpy(at("peak.npy")).data[0]];
  };
  const write = () => {
    writeFileSync(path, values);
    utimesSync(path, 1e9, 1e9);
  };
  write();
  const [state, peak] = run();
  expect([state, run()[0]]).toEqual(["computed", "cached"]);
  // The change lies between the blocks that the fingerprint samples, and the size and the time stay the same.
  values[2 ** 18] = 100;
  write();
  expect(run()[1]).toBeGreaterThan(50 * peak);
});
