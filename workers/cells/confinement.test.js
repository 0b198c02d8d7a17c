// What a cell cannot do, tried through the command line against a server and files of the test's own.
import { execFile } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { cellOf, ENDLESS, ENDLESS_PENALTY, GREEDY, reachingOut } from "../../testing/cells.js";
import { readNpy, scratchFolder, writeGraph } from "../../testing/files.js";
import { KWIRE, serve } from "../../testing/server.js";

const at = scratchFolder(afterAll);
const PHANTOM = { phantom: ["phantom", { matrix: [16, 16] }] };
const ON_IMAGE = { inputs: "image: port.image", outputs: "image: port.image" };

/** The nodes' statuses by id. It does not block, so that the test's server can answer. */
function run(nodes, ...flags) {
  const call = [
    KWIRE,
    "run",
    writeGraph(at("graph.json"), nodes),
    "--allow-code",
    "--no-cache",
    "--json",
    ...flags,
  ];
  return new Promise((resolve) =>
    execFile(process.execPath, call, (_, stdout) =>
      resolve(Object.fromEntries(JSON.parse(stdout).nodes.map((node) => [node.id, node]))),
    ),
  );
}

const cellsFor = (sources, inputs) =>
  Object.fromEntries(sources.map((source, i) => [`cell${i}`, ["code", { source }, inputs]]));

test("a cell reaches no network, storage, page, process, clock or randomness", async ({ onTestFinished }) => {
  const requests = [];
  const server = await serve((request, response) => response.end(String(requests.push(request.url))));
  onTestFinished(server.close);
  await fetch(`${server.url}control`);
  const attempts = Object.entries({ nothing: "1 + 1", ...reachingOut(server.url) });
  const nodes = await run(
    cellsFor(attempts.map(([, statement]) => cellOf(`${statement}; return { value: 1 };`))),
  );
  const ran = attempts.filter((_, i) => nodes[`cell${i}`].state !== "failed").map(([name]) => name);
  expect(ran).toEqual(["nothing"]);
  expect(requests).toEqual(["/control"]);
  expect(nodes.cell1.error).toMatch(/^Line 5: There is no fetch here/);
  expect(Object.values(nodes).at(-1).error).toMatch(/Use seeded/);
});

test("a cell that asks with typeof is told that those things are undefined", async () => {
  const names = ["fetch", "process", "performance", "SharedArrayBuffer", "Atomics", "WebAssembly"];
  const source = cellOf(`console.log(${names.map((name) => `typeof ${name}`)}); return { value: 1 };`);
  expect((await run({ cell: ["code", { source }] })).cell.log).toBe(names.map(() => "undefined").join(" "));
});

test("a cell reads and writes no file", async () => {
  writeFileSync(at("secret.txt"), "swordfish");
  const use = (fs) =>
    `${fs}.writeFileSync(${JSON.stringify(at("written"))}, "");
    console.log(${fs}.readFileSync(${JSON.stringify(at("secret.txt"))}, "utf8")); return { value: 1 };`;
  const nodes = await run(
    cellsFor([
      `import fs from "node:fs";\n${cellOf(use("fs"))}`,
      cellOf(use('require("fs")')),
      cellOf(use('process.getBuiltinModule("fs")')),
      cellOf(use('(() => {}).constructor("return process")().getBuiltinModule("fs")')),
      `import { readScan } from "kwire"; readScan();\n${cellOf("return { value: 1 };")}`,
    ]),
  );
  expect(Object.values(nodes).map(({ state }) => state)).toEqual(Array(5).fill("failed"));
  expect(nodes.cell0.error).toMatch(/only from "kwire", and not from "node:fs"/);
  expect(nodes.cell4.error).toMatch(/no export readScan/);
  expect(JSON.stringify(nodes)).not.toContain("swordfish");
  expect(existsSync(at("written"))).toBe(false);
});

test("what a cell does to its input reaches neither the node upstream nor the cache", async () => {
  const source = cellOf("inputs.image.data.fill(7); inputs.image.shape[0] = 16; return inputs;", ON_IMAGE);
  await run(PHANTOM, "--save", `phantom=${at("before.npy")}`);
  const nodes = {
    ...PHANTOM,
    cell: ["code", { source }, { image: "phantom" }],
    after: ["formula", { formula: "a + 0 * b" }, { a: "phantom", b: "cell" }],
  };
  await run(
    nodes,
    "--cache",
    at("cache"),
    "--save",
    `after=${at("after.npy")}`,
    "--save",
    `cell=${at("cell.npy")}`,
  );
  expect(
    (await run(PHANTOM, "--cache", at("cache"), "--save", `phantom=${at("cached.npy")}`)).phantom.state,
  ).toBe("cached");
  expect(new Set(readNpy(at("cell.npy")).data)).toEqual(new Set([7]));
  expect(readNpy(at("after.npy")).data).toEqual(readNpy(at("before.npy")).data);
  expect(readFileSync(at("cached.npy"))).toEqual(readFileSync(at("before.npy")));
});

test("a cell cannot change the library or the language", async () => {
  const changes = [
    "port.image.types.push('x')",
    "kwire.plus.kept = 1",
    "kwire.DEFAULT_MAPS.method = 'x'",
    "Math.sqrt = () => 0",
    "Object.prototype.kept = 1",
    "Float32Array.prototype.kept = 1",
    "Array.prototype.map = () => []",
  ];
  const nodes = await run(cellsFor(changes.map((change) => cellOf(`${change}; return { value: 1 };`))));
  for (const [i, change] of changes.entries())
    expect(nodes[`cell${i}`].error, change).toMatch(/^Line 5: Cannot (add|assign)/);
});

test("a run sees nothing that an earlier run or another cell has left", async () => {
  const body =
    "globalThis.seen = (globalThis.seen ?? 0) + 1; console.log(++runs, globalThis.seen); return { value: 1 };";
  const counting = `let runs = 0;\n${cellOf(body, { params: "after: number({ default: 0 })" })}`;
  const nodes = await run({
    first: ["code", { source: counting }],
    second: ["code", { source: counting }, { after: "first" }],
  });
  expect([nodes.first, nodes.second]).toMatchObject(Array(2).fill({ state: "computed", log: "1 1" }));
});

test("the library hands a cell no view of the kernels' memory", async () => {
  const source = cellOf(
    `const { apply, defineOperator, definePenalty, fftAlong, solve } = kwire;
    const seen = [fftAlong(inputs.image).data];
    const keep = (values) => { seen.push(values); return values; };
    const operator = defineOperator({ domain: inputs.image, forward: keep, adjoint: keep });
    const image = await solve({ operator, data: apply(operator, inputs.image), penalties: [definePenalty({ prox: keep })], iterations: 2 });
    const isOwn = (values) => values.buffer instanceof ArrayBuffer && values.buffer.byteLength === values.byteLength;
    console.log(seen.length > 4, [...seen, image.data].every(isOwn));
    return { image };`,
    ON_IMAGE,
  );
  expect((await run({ ...PHANTOM, cell: ["code", { source }, { image: "phantom" }] })).cell.log).toBe(
    "true true",
  );
});

describe("a cell that does not end fails alone", () => {
  test.each([
    ["in run", ENDLESS],
    ["at its top level", `while (true) {}\n${ENDLESS}`],
    ["in a promise that never settles", cellOf("await new Promise(() => {});")],
    [
      "in work that it leaves behind",
      cellOf("(async () => { while (true) await 0; })(); return { value: 1 };"),
    ],
  ])("%s", async (_, source) => {
    const nodes = await run({ ...PHANTOM, cell: ["code", { source }] }, "--time-limit", "3");
    expect(nodes).toMatchObject({
      phantom: { state: "computed" },
      cell: { error: expect.stringMatching(/time limit of 3 s.*--time-limit/) },
    });
  });

  test("in a function that a solver calls", async () => {
    const nodes = await run(
      {
        ...PHANTOM,
        identity: ["diagonal", {}, { values: "phantom" }],
        cell: ["code", { source: ENDLESS_PENALTY }],
        result: ["solve", {}, { operator: "identity", data: "phantom", penalty: "cell" }],
      },
      "--time-limit",
      "3",
    );
    expect([nodes.cell.state, nodes.result.error]).toEqual([
      "computed",
      expect.stringContaining("time limit"),
    ]);
  });
});

test.each([
  ["its heap", GREEDY],
  ["typed arrays", cellOf("const kept = []; while (true) kept.push(new Float32Array(1e7).fill(1));")],
])("a cell that runs out of memory in %s fails alone", async (_, source) => {
  const nodes = await run(
    { greedy: ["code", { source }], modest: ["code", { source: cellOf("return { value: 1 };") }] },
    "--memory-limit",
    "400",
  );
  expect(nodes.greedy.error).toMatch(/ran out of memory.*400 MB/);
  expect(nodes.modest.state).toBe("computed");
});

test("what a cell returns is checked against its ports", async () => {
  const image = "kwire.imageOf([1, 2, 3, 4], { axes: ['y', 'x'], shape: [2, 2] })";
  const cases = [
    ["image", "undefined", /declared as image, but run gave nothing/],
    ["image", "new Float32Array(4)", /a bare array.*imageOf/],
    ["number", "'3'", /declared as number, but run gave string/],
    ["image", `{ ...${image}, shape: [2, 3] }`, /has 4 numbers in its data.*needs 6/],
    ["image", `{ ...${image}, axes: ['x', 'x'] }`, /a name of its own/],
    ["image", `{ ...${image}, more() {} }`, /holds a function/],
    ["image", `{ ...${image}, more: { $function: {} } }`, /keeps such names/],
    [
      "trajectory",
      "{ ...kwire.trajectoryOf([4, 4, 1], new Float32Array(3), 1), points: Float32Array.of(NaN, 0, 0) }",
      /NaN/,
    ],
    ["table", "kwire.plot([{ a: 1 }], { marks: [{ type: 'dot', x: 'a', href: 'a' }] })", /option href/],
    [
      "table",
      "kwire.plot([{ a: 1 }], { marks: [{ type: 'dot', x: 'a', fill: 'url(x)' }] })",
      /names the column url/,
    ],
    ["operator", "{ kind: 'operator' }", /The output out is not valid/],
  ];
  const nodes = await run(
    cellsFor(
      cases.map(([type, value]) => cellOf(`return { out: ${value} };`, { outputs: `out: port.${type}` })),
    ),
  );
  for (const [i, [, value, message]] of cases.entries())
    expect.soft(nodes[`cell${i}`].error, value).toMatch(message);
});
