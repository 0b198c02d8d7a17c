import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { afterAll, describe, expect, test } from "vitest";
import { catalogue } from "../../nodes/catalogue.ts";
import { describe as describeNode } from "../../runtime/graph/describe.ts";
import { findNode, splitRef } from "../../runtime/graph/document.ts";
import { setInput, setParam, updateNode } from "../../runtime/graph/edit.ts";
import { parseGraph, printGraph } from "../../runtime/graph/file.ts";
import { breaches, handedOut, hiddenBy, tasksOf } from "../../runtime/lab/rules.ts";
import { kwire, scratchFolder } from "../../testing/files.js";
import { EXAMPLES } from "../index.ts";
import { LABS } from "./index.ts";
import { MISTAKES } from "./mistakes.js";

const at = scratchFolder(afterAll);
const path = (name) => fileURLToPath(new URL(name, import.meta.url));
const read = (name) => readFileSync(path(name), "utf8");

function withChange(graph, task, [ref, value]) {
  if (ref === "answer")
    return { ...graph, work: { ...graph.work, tasks: { ...graph.work.tasks, [task]: { answer: value } } } };
  const [id, name] = splitRef(ref);
  if (name === "bypass") return updateNode(graph, id, (node) => ({ ...node, bypass: value }));
  const isInput = name in describeNode(findNode(graph, id), catalogue).inputs;
  return (isInput ? setInput : setParam)(graph, id, name, value ?? undefined);
}

/** What `kwire check` says of each file: its score, the tasks that it fails, and any further notes. */
function marks(...args) {
  const { status, stdout } = kwire("check", "--allow-code", ...args);
  const files = stdout
    .trim()
    .split(/\n(?! )/)
    .map((block) => {
      const [head, ...lines] = block.split("\n");
      const failed = lines.map((line) => /^ {2}(\S+): not met/.exec(line)?.[1]);
      return { score: head.split(": ").at(-1), failed, notes: lines.filter((_, i) => !failed[i]) };
    });
  return { status, files };
}

test("the course lists every lab, numbers them in order, and shares no name with an example", () => {
  const files = readdirSync(path(".")).flatMap((file) => /^([^.]+)\.kwire\.json$/.exec(file)?.[1] ?? []);
  expect([...LABS.keys()].sort()).toEqual(files.sort());
  expect([...LABS.values()].map(({ title }) => Number(/^Lab (\d+):/.exec(title)[1]))).toEqual(
    files.map((_, i) => i + 1),
  );
  expect(files.filter((name) => EXAMPLES.has(name))).toEqual([]);
});

describe.each([...LABS.keys()])("%s", (name) => {
  const files = [`${name}.kwire.json`, `${name}.solved.kwire.json`];
  const [lab, solved] = files.map((file) => parseGraph(read(file), catalogue));
  const tasks = tasksOf(lab);
  const score = (passed) => `${passed} of ${tasks.length} tasks`;

  test("is in canonical form, with notes, a thumbnail, and a solution that keeps its rules", () => {
    expect([lab, solved].map(printGraph)).toEqual(files.map(read));
    expect(printGraph(handedOut(solved))).toBe(printGraph(lab));
    expect(breaches(lab, solved, catalogue)).toEqual([]);
    for (const { title } of tasks) expect(read(`${name}.md`)).toContain(title);
    expect(existsSync(path(`../thumbnails/labs/${name}.png`))).toBe(true);
  });

  test("refers only to what exists, and has words for every check and every task", () => {
    const missing = (refs, ...kinds) =>
      refs.filter((ref) => {
        const [id, part] = splitRef(ref);
        const description = findNode(lab, id) && describeNode(findNode(lab, id), catalogue);
        return !description || !kinds.some((kind) => part === kind || part in (description[kind] ?? {}));
      });
    const [controls, figures] = ["controls", "figures"].map((field) =>
      lab.notebook.flatMap((cell) => cell[field] ?? []),
    );
    const checks = tasks.flatMap((task) => task.checks ?? []);
    const checked = checks.flatMap(({ of, near }) => [of, near ?? of]).filter((ref) => ref !== "answer");
    expect(missing([...controls, ...(lab.lab.open ?? [])], "params", "inputs", "bypass")).toEqual([]);
    expect(missing([...figures, ...lab.lab.sources], "outputs")).toEqual([]);
    expect(missing(checked, "outputs", "params")).toEqual([]);
    expect(new Set(Object.keys(lab.lab.controls))).toEqual(new Set(controls));
    expect(new Set(Object.keys(lab.lab.figures))).toEqual(new Set(figures));
    expect(checks.filter(({ text }) => !text)).toEqual([]);
    expect(tasks.filter(({ hints, explanation }) => !hints?.length || !explanation)).toEqual([]);
  });

  test("offers no reference of a score to wire from, and hides what a prediction is about", () => {
    const references = lab.nodes.flatMap(({ type, inputs }) => (type === "compare" ? inputs.reference : []));
    expect(lab.lab.sources.filter((ref) => references.includes(ref))).toEqual([]);
    expect(lab.lab.palette.filter((type) => type !== "density")).toEqual([]);
    lab.notebook.forEach(({ task }, i) => {
      if (task?.title.startsWith("Predict")) expect(hiddenBy(lab)[i + 1], task.id).toBeDefined();
    });
    expect(hiddenBy(solved).filter(Boolean)).toEqual([]);
  });

  test("passes solved, and fails as handed out", () => {
    expect(marks(path(files[1]))).toEqual({
      status: 0,
      files: [{ score: score(tasks.length), failed: [], notes: [] }],
    });
    expect(marks(path(files[0]))).toMatchObject({ status: 1, files: [{ score: score(0), notes: [] }] });
  }, 60_000);

  test("against the teacher's copy the solution passes, and each mistake fails its task", () => {
    const wrongChoices = tasks.flatMap(({ id, choices = [] }) =>
      choices.filter((choice) => choice !== solved.work.tasks[id].answer).map((answer) => [id, { answer }]),
    );
    const curt = tasks.filter(({ answer }) => answer === "text").map(({ id }) => [id, { answer: "No idea" }]);
    const mistakes = [...MISTAKES[name], ...wrongChoices, ...curt];
    expect(new Set(mistakes.map(([task]) => task))).toEqual(new Set(tasks.map(({ id }) => id)));
    const submissions = mistakes.map(([task, changes], i) => {
      const graph = Object.entries(changes).reduce((now, change) => withChange(now, task, change), solved);
      writeFileSync(at(`${name}-${i}.json`), printGraph(graph));
      return at(`${name}-${i}.json`);
    });
    const {
      status,
      files: [right, ...wrong],
    } = marks(path(files[1]), ...submissions, "--against", path(files[0]));
    expect([status, right]).toEqual([1, { score: score(tasks.length), failed: [], notes: [] }]);
    mistakes.forEach(([task, changes], i) =>
      expect
        .soft(wrong[i], JSON.stringify(changes))
        .toMatchObject({ failed: expect.arrayContaining([task]), notes: [] }),
    );
  }, 60_000);
});
