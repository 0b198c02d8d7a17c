// kwire results, over a cache that kwire run has filled.
import * as fs from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { GAIN } from "../testing/cells.js";
import { hasPython, kwire, made, readNpy, scratchFolder, writeGraph } from "../testing/files.js";

const at = scratchFolder(afterAll);
const RUNS = [
  ["mouse-1", "tgv", 0.01],
  ["mouse-1", "tgv", 0.003],
  ["Rat 2", "tgv", 0.01],
  ["Rat 2", "cg-sense", 0.2],
];

function run(cache, ...args) {
  const done = kwire("run", ...args, "--cache", at(cache), "--json");
  expect(done.status, done.stderr).toBe(0);
  return done.nodes;
}

beforeAll(() => {
  for (const [name, object] of [
    ["mouse-1", "ramps"],
    ["Rat 2", "shepp-logan"],
  ]) {
    const sets = ["phantom.matrix=24,24", `phantom.object=${object}`, "traj.spokes=15"].flatMap((set) => [
      "--set",
      set,
    ]);
    run(
      "simulation",
      "tour",
      ...sets,
      "--save",
      `raw=${at(`${name}.npy`)}`,
      "--save",
      `traj=${at("spokes.npy")}`,
    );
  }
  for (const [i, [scan, example, lambda]] of RUNS.entries()) {
    const inputs = ["--input", `raw=${at(`${scan}.npy`)}`, "--input", `traj=${at("spokes.npy")}`];
    const sets = [
      "--set",
      `result.lambda=${lambda}`,
      "--set",
      "result.iterations=7",
      "--set",
      "traj.matrix=24,24",
    ];
    run("cache", example, ...inputs, ...sets, "--save", `result=${at(`run-${i}.npy`)}`);
  }
});

const results = (cache, ...args) => kwire("results", "--cache", at(cache), ...args);

function found(cache, ...args) {
  const { stdout, stderr, status } = results(cache, "--json", ...args);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout).results;
}

/** The indices in RUNS of the images that a search finds, the newest first. */
function runsFound(...args) {
  const order = found("cache", "--where", 'node = "result"')
    .map(({ key }) => key)
    .reverse();
  expect(order).toHaveLength(RUNS.length);
  return found("cache", ...args)
    .map(({ key }) => order.indexOf(key))
    .filter((i) => i >= 0);
}

/** Saves a result's graph away from its files, and runs it. Gives the state of its node, its values and the graph. */
function reopen(cache, key, ...flags) {
  const path = `${fs.mkdtempSync(at("reopened-"))}/graph.kwire.json`;
  const saved = results(cache, key.slice(0, 10), "--save-graph", path);
  expect(saved.status, saved.stderr).toBe(0);
  const [, output, node] = /--save (([\w-]+)\S*)=/.exec(saved.stderr);
  const nodes = run(cache, path, "--save", `${output}=${at("again.npy")}`, ...flags);
  return {
    state: nodes[node].state,
    ...readNpy(at("again.npy")),
    graph: JSON.parse(fs.readFileSync(path)),
    ...saved,
  };
}

/** Copies the cache with each record changed. A record that is changed to nothing is left out. */
function copyCache(name, change) {
  fs.mkdirSync(at(name));
  for (const file of fs.readdirSync(at("cache"))) {
    const bytes = fs.readFileSync(at(`cache/${file}`));
    const end = 4 + bytes.readUInt32LE(0);
    const record = change(JSON.parse(bytes.subarray(4, end)));
    if (!record) continue;
    const json = Buffer.from(JSON.stringify(record));
    const length = Buffer.from(Uint32Array.of(json.length).buffer);
    fs.writeFileSync(at(`${name}/${file}`), Buffer.concat([length, json, bytes.subarray(end)]));
  }
  return name;
}

const ofRelease1 = ({ graph: _graph, ...record }) => record;
const SECOND_RUN = ["--scan", "mouse", "--where", 'lambda = 0.003 and node = "result"'];

test("results are found by their scan, their graph and their parameters", () => {
  expect(runsFound("--scan", "MOUSE")).toEqual([1, 0]);
  expect(runsFound("--graph", "sense")).toEqual([3]);
  expect(runsFound("--where", "lambda = 0.01")).toEqual([2, 0]);
  expect(runsFound("--scan", "rat 2", "--graph", "TGV", "--where", "result.lambda < 0.1")).toEqual([2]);
  expect(runsFound("--where", 'traj.matrix = "24,24" and type != "tgv" and date > "2020-01-01"')).toEqual([
    3,
  ]);
  expect(runsFound("--where", 'date < "2020-01-01"')).toEqual([]);
});

test("a flag is 1 or 0, and defaults count", () => {
  expect(runsFound("--where", "raw.keepGhosts = 0 and [nufft.width] > 0")).toEqual([3, 2, 1, 0]);
  expect(runsFound("--where", "keepGhosts")).toEqual([]);
});

test("the results of a batch are found too", () => {
  const traj = ["--input", `traj=${at("spokes.npy")}`];
  const batch = kwire(
    "batch",
    "direct",
    at("mouse-1.npy"),
    ...traj,
    "--out",
    at("out"),
    "--cache",
    at("batch"),
  );
  expect(batch.status, batch.stderr).toBe(0);
  const [{ key }] = found(
    "batch",
    "--scan",
    at("mouse-1.npy"),
    "--graph",
    "direct",
    "--where",
    'node = "result"',
  );
  expect(reopen("batch", key)).toMatchObject({
    state: "cached",
    data: readNpy(at("out/mouse-1/result.npy")).data,
  });
});

test("a scan that has been renamed is found by its content", () => {
  fs.copyFileSync(at("Rat 2.npy"), at("mouse-9.npy"));
  expect(runsFound("--scan", at("mouse-9.npy"))).toEqual([3, 2]);
});

test("the list and the account of one result name what made it", () => {
  const [{ key }] = found("cache", ...SECOND_RUN);
  const [, row] = results("cache", ...SECOND_RUN).stdout.split("\n");
  expect(row).toMatch(
    new RegExp(`^${key.slice(0, 10)} .*mouse-1.npy.*TGV reconstruction +result .*lambda 0.003`),
  );
  const { stdout } = results("cache", key.slice(0, 8));
  expect(stdout).toMatch(/Step +result \(tgv\) .*lambda 0.003[^]*Step +raw \(load-raw\) file mouse-1.npy/);
  expect(stdout).toMatch(/File +spokes.npy/);
});

test("the graph that is saved gives the result from the cache, without the scan", () => {
  const [{ key }] = found("cache", ...SECOND_RUN);
  const { state, data, graph } = reopen("cache", key);
  expect([state, graph.title]).toEqual(["cached", "TGV reconstruction"]);
  expect(data).toEqual(readNpy(at("run-1.npy")).data);
  expect(data).not.toEqual(readNpy(at("run-0.npy")).data);
});

test("records of release 1, which hold no graph, are found and get one that gives their results", () => {
  const cache = copyCache("release-1", ofRelease1);
  const images = found(cache, "--where", 'node = "result"').reverse();
  expect(images).toHaveLength(RUNS.length);
  for (const [i, { key }] of images.entries()) {
    const { state, data, stderr } = reopen(cache, key);
    expect([state, data]).toEqual(["cached", readNpy(at(`run-${i}.npy`)).data]);
    expect(stderr).toMatch(/put together from the steps/);
  }
  expect(found(cache, ...SECOND_RUN).map(({ key }) => key)).toEqual([images[1].key]);
});

test("a result outlives the steps before it if it has its graph, and says so if it has not", () => {
  const cache = copyCache("evicted", (record) => record.node === "result" && record);
  const [{ key }] = found(cache, "--where", 'lambda = 0.003 and raw.file = "mouse-1.npy"');
  expect(reopen(cache, key).state).toBe("cached");
  const bare = copyCache("evicted-1", (record) => record.node === "result" && ofRelease1(record));
  const { status, stderr } = results(bare, key, "--save-graph", at("none.kwire.json"));
  expect([status, fs.existsSync(at("none.kwire.json"))]).toEqual([1, false]);
  expect(stderr).toMatch(/steps before it have left the cache/);
});

test("a point of a sweep, a wired parameter and a cell are found and reopened", () => {
  const path = writeGraph(at("mixed.kwire.json"), {
    phantom: ["phantom", { matrix: [8, 8] }],
    slider: ["number", { value: 3 }],
    wired: ["code", { source: GAIN }, { image: "phantom.image", gain: "slider" }],
    back: ["code", { source: GAIN, gain: 1 }, { image: "phantom.image" }],
    sweep: ["sweep", { parameter: "back.gain", values: "5, 7" }, { image: "back.image" }],
  });
  run("mixed", path, "--allow-code", "--save", `phantom=${at("phantom.npy")}`);
  run("mixed", path, "--allow-code");
  const times = (gain) => readNpy(at("phantom.npy")).data.map((value) => gain * value);
  for (const [gain, node] of [
    [3, "wired"],
    [7, "back"],
  ]) {
    const matches = found("mixed", "--where", `gain = ${gain}`);
    expect(matches.map((match) => match.node)).toEqual([node]);
    expect(reopen("mixed", matches[0].key, "--allow-code")).toMatchObject({
      state: "cached",
      data: times(gain),
    });
  }
});

test("a node's second output, and a result inside a group, are reopened as themselves", () => {
  const group = {
    nodes: [
      { id: "phantom", type: "phantom", params: { matrix: [8, 8] } },
      { id: "twice", type: "formula", params: { formula: "2 * a" }, inputs: { a: "phantom" } },
    ],
    inputs: {},
    outputs: { image: "twice.image" },
    params: {},
  };
  run("group", writeGraph(at("group.kwire.json"), { folded: ["group", {}, {}, { group }] }));
  const [inner] = found("group", "--where", 'type = "phantom"');
  const [outer] = found("group", "--where", 'type = "formula"');
  const [phantom, twice] = [inner, outer].map(({ key }) => reopen("group", key));
  expect([phantom.state, twice.state, twice.graph.nodes[0].type]).toEqual(["cached", "cached", "group"]);
  expect(twice.data).toEqual(phantom.data.map((value) => 2 * value));

  const maps = found("simulation").find(({ label }) => label === "raw.maps");
  expect(reopen("simulation", maps.key)).toMatchObject({ state: "cached", shape: [8, 24, 24] });
});

test.skipIf(!hasPython())("a result that was computed slice by slice is listed once", () => {
  const scan = made(
    at,
    'from large_scans import *\nmulti_slice("scan.h5", 3, size=24, coils=2, step=1, centre=8)',
  )("scan.h5");
  run(
    "parts",
    "direct",
    "--input",
    `raw=${scan}`,
    "--set",
    "raw.streaming=on",
    "--save",
    `result=${at("parts.npy")}`,
  );
  const matches = found("parts", "--where", 'node = "result"');
  expect(matches.map(({ summary }) => summary)).toEqual([expect.stringMatching(/^3 of 3 slices/)]);
  expect(reopen("parts", matches[0].key)).toMatchObject({
    state: "cached",
    data: readNpy(at("parts.npy")).data,
  });
});

test("a wrong call says how to mend it", () => {
  for (const [args, message] of [
    [["--where", "lamda = 1"], /unknown name lamda.*lambda/],
    [["--where", "lambda = 0,01"], /decimal point/],
    [["--scan", "mouse", "--save-graph", at("many.kwire.json")], /needs one result, and \d+ match/],
    [["zzz"], /has no result zzz/],
    [["--cache", at("nowhere")], /no such folder/],
  ])
    expect(results("cache", ...args)).toMatchObject({ status: 2, stderr: expect.stringMatching(message) });
});
