import Papa from "papaparse";
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { kwire, scratchFolder } from "../testing/files.js";
import { smallLab, smallSolution } from "../testing/small-lab.js";

const at = scratchFolder(afterAll);
function saved(name, graph) {
  writeFileSync(at(name), JSON.stringify(graph));
  return at(name);
}
const lab = saved("lab.kwire.json", smallLab());

function submission(name, change = () => {}, student) {
  const solution = smallSolution(student);
  change(solution);
  return saved(`${name}.kwire.json`, solution.graph);
}

test("a lab fails as handed out and passes solved, and all submissions must pass", () => {
  const good = submission("good");
  expect(kwire("check", lab)).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(/0 of 5 tasks[^]*set: not met: compare.nrmse is at most 0.25 \(found \d/),
  });
  expect(kwire("check", good)).toMatchObject({ status: 0, stdout: `${good} (A student): 5 of 5 tasks\n` });
  expect(kwire("check", good, "--against", lab).status).toBe(0);
  expect(kwire("check", lab, good).status).toBe(1);
});

test.each([
  [
    "set",
    ({ node, graph }) => {
      node("traj").params.spokes = 61;
      graph.work.tasks.measure.answer = "61";
    },
  ],
  ["predict", ({ graph }) => (graph.work.tasks.predict.answer = "blur")],
  ["measure", ({ graph }) => (graph.work.tasks.measure.answer = "52")],
  ["measure", ({ graph }) => (graph.work.tasks.measure.answer = "fifty")],
  ["explain", ({ graph }) => (graph.work.tasks.explain.answer = "Because.")],
])("a wrong answer to %s fails that task alone", (task, change) => {
  expect(kwire("check", submission("wrong", change))).toMatchObject({
    status: 1,
    stdout: expect.stringMatching(`4 of 5 tasks\\n  ${task}: not met`),
  });
});

test("the order of a submission's keys is no change to the lab", () => {
  const reversed = (_, value) =>
    value?.constructor === Object ? Object.fromEntries(Object.entries(value).reverse()) : value;
  writeFileSync(at("sorted.json"), JSON.stringify(smallSolution().graph, reversed));
  expect(kwire("check", at("sorted.json"), "--against", lab).stdout).toMatch(/5 of 5 tasks\n$/);
});

test("a report that was saved again as UTF-16 is still read", () => {
  const report = readFileSync(new URL("../e2e/frozen/v1/lab-report.html", import.meta.url), "utf8");
  writeFileSync(at("wide.html"), `\ufeff${report}`, "utf16le");
  expect(kwire("check", at("wide.html")).stdout).toContain("(A student): 3 of 5 tasks");
});

const addFormula = ({ graph, node }, type, inputs) => {
  graph.nodes.push({
    id: "mine",
    type,
    params: type === "formula" ? { formula: "a" } : { object: "ramps", matrix: [32, 32] },
    inputs,
  });
  node("compare").inputs.image = "mine.image";
};

test.each([
  ["loosening a check", ({ graph }) => (graph.notebook[3].task.checks[0].max = 9), /tasks differ/],
  ["removing a task", ({ graph }) => graph.notebook.splice(3, 1), /tasks differ/],
  [
    "changing a locked value",
    ({ node }) => (node("phantom").params.matrix = [4, 4]),
    /phantom.matrix is locked/,
  ],
  [
    "rewiring a locked input",
    ({ node }) => (node("compare").inputs.reference = "result.image"),
    /compare.reference is locked/,
  ],
  [
    "wiring in the truth",
    ({ node }) => (node("compare").inputs.image = "phantom"),
    /phantom cannot be wired/,
  ],
  [
    "wiring it in through a node",
    (solution) => addFormula(solution, "formula", { a: "phantom.image" }),
    /cannot be wired to mine.a/,
  ],
  [
    "adding a node that is not on offer",
    (solution) => addFormula(solution, "phantom"),
    /does not offer Phantom/,
  ],
  [
    "replacing a node",
    ({ node }) =>
      Object.assign(node("result"), {
        type: "formula",
        params: { formula: "a" },
        inputs: { a: "phantom.image", b: "nufft.image" },
      }),
    /result is part of the lab/,
  ],
])("%s passes by the submission's own word, and not against the lab", (_, cheat, note) => {
  const path = submission("cheat", (solution) => {
    solution.node("traj").params.spokes = 6;
    solution.graph.work.tasks.measure.answer = "6";
    solution.graph.lab = {};
    cheat(solution);
  });
  expect(kwire("check", path).status).toBe(0);
  const { status, stdout } = kwire("check", path, "--against", lab);
  expect([status, stdout]).toEqual([1, expect.stringMatching(/set: not met/)]);
  expect(stdout).toMatch(note);
});

test("the class's table has a row a file, goes on past a bad one, and holds no formula", () => {
  const sly = submission(
    "sly",
    ({ graph }) => (graph.work.tasks.explain.answer = '@SUM(1,2) is "my"\nanswer to this'),
    '=HYPERLINK("x")\u001b[2J',
  );
  writeFileSync(at("broken.kwire.json"), "{");
  const files = [sly, at("broken.kwire.json"), lab];
  const { status, stdout } = kwire("check", ...files, "--against", lab, "--csv", at("class.csv"));
  expect([status, stdout.includes("\u001b")]).toEqual([1, false]);
  const rows = Papa.parse(readFileSync(at("class.csv"), "utf8").trim(), { header: true }).data;
  expect(rows).toMatchObject([
    {
      file: "sly.kwire.json",
      student: expect.stringMatching(/^'=/),
      passed: "5",
      tasks: "5",
      hints: "3",
      "task set": "1",
      "first explain": "",
      "answer explain": `'@SUM(1,2) is "my"\nanswer to this`,
    },
    { passed: "0", notes: expect.stringMatching(/not valid JSON/) },
    { passed: "0", "task set": "0" },
  ]);
  // A submission that follows a bare --csv is checked, and not written over.
  expect(
    Papa.parse(kwire("check", "--csv", ...files).stdout.trim(), { header: true }).data.map(
      ({ file }) => file,
    ),
  ).toEqual(rows.map(({ file }) => file));
});

test("a graph without tasks does not pass, and is no lab to check against", () => {
  expect(kwire("check", "tour")).toMatchObject({ status: 1, stdout: expect.stringMatching(/no tasks/) });
  expect(kwire("check", lab, "--against", "tour").status).toBe(2);
  expect(kwire("check").status).toBe(2);
});
