import { execFile } from "node:child_process";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { promisify } from "node:util";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import {
  hasScans,
  kwire,
  readNpy,
  scan,
  scratchFolder,
  writeCfl,
  writeGraph,
  writeNpy,
} from "../testing/files.js";
import { KWIRE, serve, startServer } from "../testing/server.js";

const at = scratchFolder(afterAll);
const SMALL = ["--set", "phantom.matrix=64,64", "--set", "traj.spokes=25"];
const statesOf = ({ nodes }) => Object.fromEntries(Object.values(nodes).map(({ id, state }) => [id, state]));
const computed = (run) => Object.keys(run.nodes).filter((id) => run.nodes[id].state === "computed");
const example = (name) =>
  JSON.parse(readFileSync(new URL(`../examples/${name}.kwire.json`, import.meta.url), "utf8"));

beforeAll(() =>
  kwire(
    "run",
    "tour",
    "--no-cache",
    ...SMALL,
    "--save",
    `raw=${at("raw.npy")}`,
    "--save",
    `traj=${at("traj.npy")}`,
    "--save",
    `result=${at("tour.npy")}`,
  ),
);

describe("kwire run", () => {
  test("computes what has changed, and takes the rest from its cache", () => {
    const run = (...rest) => kwire("run", "tour", "--json", "--cache", at("cache"), ...SMALL, ...rest);
    expect(computed(run())).toHaveLength(14);
    expect(computed(run("--set", "result.lambda=0,02"))).toEqual(["result", "show-tgv", "error-tgv"]);
    const again = run("--save", `result=${at("cached.npy")}`);
    expect(statesOf(again)).toMatchObject({
      result: "cached",
      sense: "cached",
      phantom: "cached",
      gridding: "waiting",
    });
    expect(readFileSync(at("cached.npy"))).toEqual(readFileSync(at("tour.npy")));
    expect(Object.keys(again.nodes.result)).toEqual(["id", "type", "state", "ms", "warnings"]);
  });

  test("knows a file by its content, whatever its name", () => {
    const run = (raw) =>
      kwire(
        "run",
        "direct",
        "--json",
        "--cache",
        at("cache"),
        "--input",
        `raw=${raw}`,
        "--input",
        `traj=${at("traj.npy")}`,
      );
    const { shape, data } = readNpy(at("raw.npy"));
    run(writeNpy(at("one.npy"), shape, data));
    expect(computed(run(writeNpy(at("two $x 'y'.npy"), shape, data)))).toEqual([]);
    expect(computed(run(writeNpy(at("one.npy"), shape, data.fill(1, 0, 1))))).toContain("result");
  });

  test("gives the same bytes on any number of threads", () => {
    const bytes = (threads) => {
      kwire(
        "run",
        "tour",
        "--no-cache",
        "--threads",
        threads,
        "--save",
        `result=${at("a.npy")}`,
        "--save",
        `sense=${at("b.npy")}`,
      );
      return Buffer.concat([readFileSync(at("a.npy")), readFileSync(at("b.npy"))]).toString("base64");
    };
    expect(new Set(["1", "2", "5"].map(bytes)).size).toBe(1);
  });

  test("opens the graph in a PNG that it wrote, and finds the files beside it", () => {
    kwire(
      "run",
      "direct",
      "--no-cache",
      "--input",
      `raw=${at("raw.npy")}`,
      "--input",
      `traj=${at("traj.npy")}`,
      "--set",
      "density.method=ramp",
      "--save",
      `result=${at("figure.png")}`,
      "--save",
      `result=${at("first.npy")}`,
    );
    expect(kwire("run", at("figure.png"), "--no-cache", "--save", `result=${at("second.npy")}`).status).toBe(
      0,
    );
    expect(readFileSync(at("second.npy"))).toEqual(readFileSync(at("first.npy")));
  });

  test.each([
    ["a byte-order mark and CRLF", (text) => `\ufeff${text.replaceAll("\n", "\r\n")}`],
    ["UTF-16", (text) => Buffer.from(`\ufeff${text}`, "utf16le")],
    ["big-endian UTF-16 without a mark", (text) => Buffer.from(text, "utf16le").swap16()],
  ])("reads a graph saved with %s", (_, save) => {
    writeFileSync(at("saved.kwire.json"), save(JSON.stringify(example("tour"), null, 2)));
    expect(
      kwire("run", at("saved.kwire.json"), "--no-cache", ...SMALL, "--save", `result=${at("saved.npy")}`)
        .status,
    ).toBe(0);
    expect(readFileSync(at("saved.npy"))).toEqual(readFileSync(at("tour.npy")));
  });

  test("refuses a graph in a legacy code page, whose letters it would garble", () => {
    writeFileSync(
      at("legacy.kwire.json"),
      JSON.stringify({ version: 1, title: "Schädel", nodes: [] }),
      "latin1",
    );
    expect(kwire("run", at("legacy.kwire.json"), "--no-cache")).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("Save it as UTF-8"),
    });
  });

  test("refuses a problem or an array that is too large before it takes the memory", () => {
    const { status, stderr } = kwire(
      "run",
      "nufft-adjoint",
      "--no-cache",
      "--input",
      `raw=${at("raw.npy")}`,
      "--input",
      `traj=${at("traj.npy")}`,
      "--set",
      "traj.matrix=8192,8192",
    );
    expect([status, stderr]).toEqual([1, expect.stringMatching(/needs at least 6.5 GB.*Reduce the matrix/)]);
    const padded = writeGraph(at("padded.kwire.json"), {
      phantom: ["phantom", { matrix: [8, 8] }],
      result: ["resize", { size: [32768] }, { image: "phantom" }],
    });
    expect(kwire("run", padded, "--no-cache").stderr).toMatch(/would take 4 GB, and an array may take 2 GB/);
  });

  test("fetches a file that a graph names only with --fetch", async () => {
    const requests = [];
    const server = await serve((request, response) => {
      requests.push(request.url);
      response.end(readFileSync(at("raw.npy")));
    });
    const graph = example("direct");
    graph.nodes[0].params = { file: [{ name: "raw.npy", size: 0, sha256: "", url: `${server.url}raw.npy` }] };
    writeFileSync(at("remote.kwire.json"), JSON.stringify(graph));
    const run = (...rest) =>
      promisify(execFile)(process.execPath, [
        KWIRE,
        "run",
        at("remote.kwire.json"),
        "--no-cache",
        "--input",
        `traj=${at("traj.npy")}`,
        ...rest,
      ]);
    await expect(run()).rejects.toMatchObject({ code: 2, stderr: expect.stringContaining("--fetch") });
    expect(requests).toEqual([]);
    await run("--fetch");
    expect(requests).toEqual(["/raw.npy"]);
    server.close();
  });

  test.each([
    [["nothing"], /neither a file nor an example/],
    [["tour", "--set", "result.lamda=1"], /no parameter lamda. It has lambda/],
    [["tour", "--set", "result.lambda=-1"], /at least 0/],
    [["tour", "--set", "nobody.lambda=1"], /no node nobody/],
    [["tour", "--set", "result.lambda"], /NODE.PARAM=VALUE/],
    [["tour", "--save", "result=a.xyz"], /format of a.xyz is unknown/],
    [["tour", "--save", "result.nothing=a.npy"], /no output nothing/],
    [["tour", "--input", "result=a.npy"], /takes no file/],
    [["tour", "--threads", "0"], /whole number from 1/],
    [["tour", "--frobnicate"], /unknown option/],
    [["direct"], /--input raw=PATH/],
    [["direct", "--input", "raw=absent.h5"], /no file absent.h5/],
  ])("exits with 2 on the wrong call %j", (args, message) => {
    expect(kwire("run", ...args, "--no-cache")).toMatchObject({
      status: 2,
      stdout: "",
      stderr: expect.stringMatching(message),
    });
  });
});

describe("bad input fails its own node, with the cause", () => {
  function written(name, contents) {
    writeFileSync(at(name), contents);
    return at(name);
  }
  const cut = (path, name) => written(name, readFileSync(path).subarray(0, readFileSync(path).length - 3000));
  const raw = (change) => writeNpy(at("bad.npy"), [8, 25, 128], change(readNpy(at("raw.npy")).data));
  function expectFailure(inputs, id, message) {
    const given = Object.entries({ raw: at("raw.npy"), traj: at("traj.npy"), ...inputs }).flatMap(
      ([node, path]) => ["--input", `${node}=${path}`],
    );
    const run = kwire(
      "run",
      "direct",
      "--no-cache",
      "--json",
      ...given,
      "--save",
      `result=${at("never.npy")}`,
    );
    expect([run.status, run.nodes[id].state, run.nodes.result.state, existsSync(at("never.npy"))]).toEqual([
      1,
      "failed",
      "waiting",
      false,
    ]);
    expect(run.stderr).toMatch(message);
    expect(run.stderr).not.toMatch(/\n\s+at |HDF5-DIAG/);
  }

  test.each([
    ["a truncated .npy", () => ({ raw: cut(at("raw.npy"), "cut.npy") }), "raw", /cut.npy is truncated/],
    [
      "a truncated .cfl",
      () => ({ raw: writeCfl(at("short"), [1, 128, 30, 8], [1, 2]) }),
      "raw",
      /short.cfl is truncated/,
    ],
    [
      "a .cfl without its header",
      () => ({ raw: written("alone.cfl", "12345678") }),
      "raw",
      /alone.hdr is missing/,
    ],
    [
      "a file of another kind",
      () => ({ raw: written("paper.h5", "%PDF-1.7 and so on") }),
      "raw",
      /paper.h5 is a PDF document/,
    ],
    ["an empty file", () => ({ raw: written("empty.h5", "") }), "raw", /empty.h5 is empty/],
    [
      "NaN samples",
      () => ({
        raw: raw((data) => data.fill(NaN, 2 * (25 * 128 + 2 * 128 + 5), 2 * (25 * 128 + 2 * 128 + 5) + 1)),
      }),
      "raw",
      /NaN.*readout 2, coil 1, sample 5/,
    ],
    ["all zeros", () => ({ raw: raw((data) => data.fill(0)) }), "raw", /Every sample of bad.npy is zero/],
    [
      "a trajectory of another scan",
      () => ({ traj: writeNpy(at("other.npy"), [24, 128, 3], readNpy(at("traj.npy")).data.subarray(384)) }),
      "traj",
      /does not fit the data: it has 24 readouts of 128/,
    ],
    [
      "a transposed trajectory",
      () => ({ traj: writeNpy(at("other.npy"), [128, 25, 3], readNpy(at("traj.npy")).data) }),
      "traj",
      /seem swapped/,
    ],
    [
      "NaN in the trajectory",
      () => ({
        traj: writeNpy(at("other.npy"), [25, 128, 3], readNpy(at("traj.npy")).data.fill(NaN, 9, 10)),
      }),
      "traj",
      /NaN at sample 3/,
    ],
  ])("%s", (_, inputs, id, message) => expectFailure(inputs(), id, message));

  test.skipIf(!hasScans)("a truncated ISMRMRD file", () =>
    expectFailure({ raw: cut(scan("radial-heart/heart.h5"), "cut.h5") }, "raw", /cut.h5 is truncated/),
  );

  test("and no part of an output is left behind", () =>
    expect(readdirSync(at()).filter((name) => name.endsWith(".part"))).toEqual([]));
});

test("kwire info says what a file holds, or why it cannot", () => {
  expect(kwire("info", at("raw.npy")).stdout).toMatch(
    /Holds +k-space\nFormat +NumPy\nCoils +8\nReadouts +\d+ readouts of 128 samples/,
  );
  expect(JSON.parse(kwire("info", at("traj.npy"), "--json").stdout)).toMatchObject({
    Holds: "a trajectory",
    Columns: "3",
  });
  writeFileSync(at("page.h5"), "<!DOCTYPE html>");
  expect(kwire("info", at("page.h5"))).toMatchObject({
    status: 1,
    stderr: expect.stringContaining("a web page"),
  });
  expect(kwire("info", at("absent")).status).toBe(2);
});

test("kwire serve serves the editor, isolated, and nothing outside it", async () => {
  const { url, stop } = await startServer();
  try {
    const page = await fetch(url);
    expect([
      new URL(url).hostname,
      page.headers.get("cross-origin-embedder-policy"),
      await page.text(),
    ]).toEqual(["127.0.0.1", "require-corp", expect.stringContaining("<title>kwire")]);
    expect((await fetch(`${url}..%2fcli%2fmain.js`)).status).toBe(404);
    expect(kwire("serve", "--port", new URL(url).port)).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("is in use"),
    });
  } finally {
    stop();
  }
});
