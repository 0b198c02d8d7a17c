// Code cells on the command line.
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { cellOf, ENDLESS, GAIN, template } from "../testing/cells.js";
import { graphOf, kwire, readNpy, scratchFolder, writeGraph } from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { newStudy } from "../testing/study.js";

const at = scratchFolder(afterAll);
const PHANTOM = { phantom: ["phantom", { matrix: [16, 16] }] };
const withGain = (source = GAIN) => ({ ...PHANTOM, cell: ["code", { source }, { image: "phantom" }] });
const run = (nodes, ...flags) =>
  kwire("run", writeGraph(at("graph.json"), nodes), "--no-cache", "--json", ...flags);
const allowed = (nodes, ...flags) => run(nodes, "--allow-code", ...flags);

/** The factor between the node `cell` and the phantom. */
function gainOf(nodes, ...flags) {
  const { status, stderr } = run(
    nodes,
    ...flags,
    "--save",
    `cell=${at("cell.npy")}`,
    "--save",
    `phantom=${at("phantom.npy")}`,
  );
  expect(status, stderr).toBe(0);
  return Math.max(...readNpy(at("cell.npy")).data) / Math.max(...readNpy(at("phantom.npy")).data);
}

describe("without --allow-code", () => {
  const refusal = { status: 2, stderr: expect.stringMatching(/holds code, in \S*cell.*--allow-code/) };
  // Its top level never ends, so the call would not either if any of it were run.
  const source = `while (true) {}\n${GAIN}`;

  test("run refuses a cell, also in a group or from --set", () => {
    expect(run(withGain(source))).toMatchObject(refusal);
    const group = {
      nodes: graphOf(withGain(source)).nodes,
      inputs: {},
      outputs: { image: "cell.image" },
      params: {},
    };
    expect(run({ outer: ["group", {}, {}, { group }] })).toMatchObject(refusal);
    writeFileSync(at("gain.ts"), GAIN);
    expect(run(withGain(), "--plugin", at("gain.ts"), "--set", `cell.source=${source}`)).toMatchObject(
      refusal,
    );
  });

  test("batch and check refuse it", () => {
    const study = newStudy(at);
    writeGraph(study.path("graph.kwire.json"), { raw: ["load-raw"], ...withGain(source) });
    study.scan("a.npy", 1);
    expect(study.batch("a.npy")).toMatchObject(refusal);
    const checked = kwire("check", "labs/write-cg");
    expect(checked.status).not.toBe(0);
    expect(checked.stdout + checked.stderr).toContain("--allow-code");
  });

  test("a cached result is no way round it", () => {
    expect(allowed(withGain(), "--cache", at("refused")).status).toBe(0);
    expect(run(withGain(), "--cache", at("refused"))).toMatchObject(refusal);
  });
});

test("--set reaches a cell's parameter, within the bounds that it declares", () => {
  expect(gainOf(withGain(), "--allow-code")).toBe(2);
  expect(gainOf(withGain(), "--allow-code", "--set", "cell.gain=4")).toBe(4);
  expect(allowed(withGain(), "--set", "cell.gain=11")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("10"),
  });
});

test("a cell takes parameters of every kind, and an optional input may stay unwired", () => {
  const source = cellOf(
    "console.log(JSON.stringify([inputs.image, ...Object.values(params)])); return { value: 1 };",
    {
      inputs: "image: kwire.optional(port.image)",
      params: `count: kwire.integer({ default: 1 }), times: kwire.list({ default: [1], maxLength: 4 }),
      side: kwire.choice(["left", "right"]), on: kwire.flag({ default: false }), name: kwire.text({ default: "" })`,
    },
  );
  const settings = ["count=3", "times=1,2", "side=right", "on=true", "name=knee"];
  const { nodes } = allowed(
    { cell: ["code", { source }] },
    ...settings.flatMap((setting) => ["--set", `cell.${setting}`]),
  );
  expect(nodes.cell).toMatchObject({ log: '[null,3,[1,2],"right",true,"knee"]' });
});

test("batch and check have a time limit unless one is given, and run has none", () => {
  const defaultOf = (command) =>
    /--time-limit[^-]*default:\s+(\d+)/.exec(kwire(command, "--help").stdout)?.[1];
  expect(["batch", "check", "run"].map(defaultOf)).toEqual(["300", "30", undefined]);
});

test("a cell is cached with its log, until its source or a parameter changes", () => {
  const cached = (source, ...flags) => allowed(withGain(source), "--cache", at("cache"), ...flags).nodes.cell;
  expect(cached(GAIN)).toMatchObject({ state: "computed", log: "gain 2" });
  expect(cached(GAIN)).toMatchObject({ state: "cached", log: "gain 2" });
  expect(cached(GAIN, "--set", "cell.gain=3")).toMatchObject({ state: "computed", log: "gain 3" });
  expect(cached(`${GAIN}// A comment.`).state).toBe("computed");
});

test("a sweep varies a cell's parameter", () => {
  const source = cellOf("return { value: params.x ** 2 };", { params: "x: number({ default: 1 })" });
  const sweep = ["sweep", { parameter: "cell.x", values: "1, 2, 3" }, { score: "cell" }];
  expect(
    allowed({ cell: ["code", { source }], sweep }, "--save", `sweep.table=${at("sweep.csv")}`).status,
  ).toBe(0);
  expect(readFileSync(at("sweep.csv"), "utf8")).toMatch(/^1,1,.*\s+2,4,.*\s+3,9,/m);
});

test("the ports that a file claims for a cell give way to those that its code declares", () => {
  const declared = { inputs: {}, outputs: { other: { types: ["number"] } }, params: {} };
  expect(
    gainOf(
      { ...PHANTOM, cell: ["code", { source: GAIN }, { image: "phantom" }, { declared }] },
      "--allow-code",
    ),
  ).toBe(2);
});

test.each([
  [cellOf("const a = ;"), /^Line 5: Unexpected token/],
  [cellOf('console.log("so far");\nnull.length;'), /^Line 6: Cannot read.*\nIt had logged:\nso far$/],
  [cellOf("kwire.slice(kwire.along('x', [1]), { t: 0 });"), /^Line 5: There is no axis "t"/],
  [cellOf("const step = 1; return { value: 2 * stpe };"), /^Line 5: stpe is not defined. Check its spelling/],
  [cellOf("total = 0;"), /^Line 5: total is not defined/],
  [cellOf("return { value: norm(1) };"), /^Line 5: norm is not defined. Add it to the import/],
  [cellOf("", { outputs: "value: 1" }), /outputs.value is not valid/],
  [cellOf("", { params: "source: number({ default: 1 })" }), /setting called source/],
  [cellOf(`// ${"x".repeat(256 * 1024)}`), /may take 256 kB/],
  ["const a = 1;", /export default defineNode/],
])("a mistake in a cell is named, with its line: %#", (source, message) => {
  const { status, nodes } = allowed({ ...PHANTOM, cell: ["code", { source }] });
  expect([status, nodes.phantom.state]).toEqual([1, "computed"]);
  expect(nodes.cell.error).toMatch(message);
});

test("a cell's text reaches neither the terminal as a control code nor a spreadsheet as a formula", () => {
  const source = cellOf('console.log("\\x1b[2J"); return { table: kwire.tableOf([{ text: "=1+1" }]) };', {
    outputs: "table: port.table",
  });
  const { stderr } = kwire(
    "run",
    writeGraph(at("graph.json"), { cell: ["code", { source }] }),
    "--allow-code",
    "--no-cache",
    "--save",
    `cell=${at("text.csv")}`,
  );
  expect(stderr).toContain("[2J");
  expect(stderr).not.toContain("\x1b");
  expect(readFileSync(at("text.csv"), "utf8")).toContain("'=1+1");
});

describe("an operator or a penalty from a cell", () => {
  test("a soft threshold in solve gives what penalty-l1 gives", () => {
    const problem = (penalty) => [
      "solve",
      { algorithm: "fista", iterations: 30, tolerance: 0 },
      { operator: "nufft.operator", data: "nufft.kspace", penalty },
    ];
    const nodes = {
      ...PHANTOM,
      traj: ["trajectory", { source: "radial", spokes: 8 }, { like: "phantom" }],
      nufft: ["nufft", {}, { trajectory: "traj", image: "phantom" }],
      cell: ["code", { source: template("own-penalty"), lambda: 0.05 }],
      l1: ["penalty-l1", { lambda: 0.05 }],
      own: problem("cell"),
      builtIn: problem("l1"),
      none: problem(),
    };
    const ids = ["own", "builtIn", "none"];
    expect(allowed(nodes, ...ids.flatMap((id) => ["--save", `${id}=${at(`${id}.npy`)}`])).status).toBe(0);
    const [own, builtIn, none] = ids.map((id) => readNpy(at(`${id}.npy`)).data);
    expect(relativeError(own, builtIn)).toBeLessThan(1e-4);
    expect(relativeError(none, builtIn)).toBeGreaterThan(1e-2);
  });

  test("a wrong adjoint gets a warning, and a right one does not", () => {
    const warnings = (source) =>
      allowed({ ...PHANTOM, cell: ["code", { source, shift: 3 }, { like: "phantom" }] }).nodes.cell.warnings;
    expect(warnings(template("own-operator"))).toEqual(["The adjoint of operator passes its test."]);
    expect(warnings(template("own-operator").replace("-shift", "shift"))).toEqual([
      expect.stringMatching(/^The adjoint of operator is wrong/),
    ]);
  });

  test("another cell can apply it", () => {
    const nodes = {
      ...PHANTOM,
      ghost: ["code", { source: template("own-operator"), shift: 3 }, { like: "phantom" }],
      measured: ["apply", {}, { operator: "ghost", input: "phantom" }],
      cell: [
        "code",
        { source: template("iterative-solver"), iterations: 200 },
        { operator: "ghost", data: "measured.image" },
      ],
      error: ["compare", {}, { image: "cell", reference: "phantom" }],
    };
    expect(allowed(nodes, "--save", `error.nrmse=${at("error.npy")}`).status).toBe(0);
    expect(readNpy(at("error.npy")).data[0]).toBeLessThan(1e-3);
  });
});

describe("--plugin", () => {
  const nodes = { ...PHANTOM, cell: ["gain", { gain: 4 }, { image: "phantom" }] };
  function plugin(name, content) {
    writeFileSync(at(name), content);
    return ["--plugin", at(name)];
  }

  test("adds a node by the file's name or by the type that it declares", () => {
    expect(run(nodes).nodes.cell.error).toMatch(/no node of type "gain"/);
    expect(gainOf(nodes, ...plugin("gain.ts", GAIN))).toBe(4);
    expect(
      gainOf(
        nodes,
        ...plugin("other.ts", GAIN.replace("defineNode({", 'defineNode({ type: "gain",')),
        "--set",
        "cell.gain=8",
      ),
    ).toBe(8);
  });

  test.each([
    ["with a mark and Windows' line ends", Buffer.from(`\ufeff${GAIN.replaceAll("\n", "\r\n")}`)],
    ["in UTF-16", Buffer.from(`\ufeff${GAIN}`, "utf16le")],
  ])("reads a file %s as the same source", (_, bytes) => {
    expect(gainOf(withGain(), ...plugin("saved.ts", bytes))).toBe(2);
  });

  test("allows no other code", () => {
    expect(run(withGain(`${GAIN} `), ...plugin("gain.ts", GAIN)).stderr).toContain("--allow-code");
  });

  test.each([
    ["phantom.ts", GAIN, /type phantom already/],
    ["broken.ts", cellOf("const a = ;"), /broken.ts.*Line 5/],
    ["latin.ts", Buffer.from(`// Größe\n${GAIN}`, "latin1"), /Save it as UTF-8/],
  ])("refuses %s, and says why", (name, content, message) => {
    expect(run(PHANTOM, ...plugin(name, content))).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });

  test("reaches check", () => {
    const task = { id: "same", prompt: "", checks: [{ of: "error.nrmse", min: 2.99, max: 3.01 }] };
    const lab = writeGraph(
      at("lab.json"),
      { ...nodes, error: ["compare", {}, { image: "cell", reference: "phantom" }] },
      { notebook: [{ task }], lab: {} },
    );
    expect(kwire("check", lab, "--against", lab, ...plugin("gain.ts", GAIN)).status).toBe(0);
    expect(kwire("check", lab, "--against", lab).status).toBe(1);
  });
});

test("in a batch, a job whose cell never ends fails at the time limit, and the others are done", () => {
  const study = newStudy(at);
  study.useGain(GAIN.replace("console.log", "while (kwire.item(kwire.max(inputs.image)) > 5); console.log"));
  study.scan("a.npy", 9);
  study.scan("b.npy", 3);
  const { status, jobs } = study.batch(
    "a.npy",
    "b.npy",
    "--plugin",
    "gain.ts",
    "--time-limit",
    "3",
    "--save",
    "result=result.npy",
  );
  expect([status, study.level("b")]).toEqual([1, 6]);
  expect(jobs).toMatchObject([
    { state: "failed", message: expect.stringContaining("time limit") },
    { state: "done" },
  ]);
});

test("check goes on to the next submission after one whose code never ends, and ignores code that the lab locks", () => {
  const solved = "examples/labs/write-gridding.solved.kwire.json";
  function withSource(id, source) {
    const graph = JSON.parse(readFileSync(solved, "utf8"));
    graph.nodes.find((node) => node.id === id).params.source = source;
    writeFileSync(at(`${id}.json`), JSON.stringify(graph));
    return at(`${id}.json`);
  }
  const endless = cellOf("while (true) {}", { inputs: "image: port.image", outputs: "image: port.image" });
  const { status, stdout } = kwire(
    "check",
    withSource("result", endless),
    withSource("transform", ENDLESS),
    "--against",
    "labs/write-gridding",
    "--allow-code",
    "--time-limit",
    "5",
  );
  expect(status).toBe(1);
  expect(stdout).toMatch(
    /result.json: 3 of 4 tasks[^]*result failed: .*time limit[^]*transform.json: 4 of 4 tasks\n.*transform.source is locked/,
  );
});
