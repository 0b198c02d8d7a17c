// The manual's commands work, its graphs run, and its links lead somewhere.
import { cpSync, existsSync, mkdtempSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import * as cellLibrary from "../nodes/code/library.ts";
import { hasBart, hasPython, kwire, scratchFolder } from "../testing/files.js";
import { blocksOf, shell, writeNamedBlocks } from "../testing/manual.js";
import { experiment } from "../testing/paravision.js";
import { hasSlurm, startSlurm } from "./slurm.js";

const at = scratchFolder(afterAll);
const PAGES = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const { scripts } = JSON.parse(readFileSync("package.json", "utf8"));

describe.each(PAGES)("%s", (page) => {
  const [folder, text] = [mkdtempSync(at("page-")), readFileSync(page, "utf8")];
  writeNamedBlocks(page, folder);
  const run = (mark, env) => expect(() => shell(blocksOf(page, mark).join(""), folder, env)).not.toThrow();
  const has = (mark) => blocksOf(page, mark).length > 0;

  test("links only to what there is, and names only scripts that there are", () => {
    const targets = [...text.matchAll(/\]\((?!https:)([^)#]+)[^)]*\)/g)].map(([, path]) =>
      join(dirname(page), path),
    );
    expect(targets.filter((path) => !existsSync(path))).toEqual([]);
    const named = [...text.matchAll(/npm (?:run |(?=start|test))([\w:]+)/g)].map(([, name]) => name);
    expect(named.filter((name) => !(name in scripts))).toEqual([]);
  });

  if (has("sh")) test("has commands that work", () => run("sh"));
  if (has("sh bart")) test.skipIf(!hasBart)("has commands that work with BART", () => run("sh bart"));
  if (has("sh bruker"))
    test.skipIf(!hasPython())("has commands that work on a Bruker study", () => {
      const file = experiment(at, "stepped(360)\nadd_job(1000 * noise(48, 2, 16), 'Navigator')");
      cpSync(file("5"), join(folder, "study/5"), { recursive: true });
      run("sh bruker");
    });
  if (has("sh slurm"))
    test.skipIf(!hasSlurm())("has commands that work on Slurm", async ({ onTestFinished }) => {
      const { env, stop } = await startSlurm();
      onTestFinished(stop);
      run("sh slurm", env);
    });
});

test("the README leads to every page", () => {
  expect(PAGES.slice(1).filter((page) => !readFileSync("README.md", "utf8").includes(`(${page})`))).toEqual(
    [],
  );
});

test("the graph that shows the format runs", () => {
  writeFileSync(at("shown.kwire.json"), blocksOf("docs/sharing.md", "json")[0]);
  expect(kwire("run", at("shown.kwire.json"), "--no-cache", "--json").nodes.result.state).toBe("computed");
});

test("a cell can import every function and port that its page names", () => {
  const text = readFileSync("docs/code-cells.md", "utf8");
  const [vocabulary] = /^\| For +\| Functions[^]*?\n\n/m.exec(text);
  const functions = [...vocabulary.matchAll(/[|,] `(\w+)/g)].map(([, name]) => name);
  expect(functions).toContain("ifftAlong");
  expect(Object.keys(cellLibrary)).toEqual(expect.arrayContaining(functions));
  const ports = [...text.matchAll(/`port\.(\w+)`/g)].map(([, name]) => name);
  expect(Object.keys(cellLibrary.port)).toEqual(expect.arrayContaining(ports));
});
