// A message that tells the user to set a parameter is a dead end unless a node that can give it has that parameter.
import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { fileURLToPath } from "node:url";
import ts from "typescript";
import { expect, test } from "vitest";
import { catalogue } from "./catalogue.ts";

const ROOT = fileURLToPath(new URL("..", import.meta.url));

/** What follows these verbs in a sentence that names no parameter. */
const PROSE = new Set([
  "aside",
  "the",
  "it",
  "its",
  "to",
  "a",
  "of",
  "there",
  "which",
  "what",
  "in",
  "up",
  "for",
  "those",
]);
const VERB = /(?:\b(?:Set|Clear|Raise|Lower)|(?:\b(?:or|and|so|then)|,) (?:set|clear|raise|lower))/;
const OBJECT = / (?:the \w+'s )?([a-zA-Z]\w*)(?: on (Load raw|Coil maps|[A-Z]\w+))?(?: or on ([A-Z]\w+))?/;
const ADVICE = new RegExp(VERB.source + OBJECT.source, "g");

const adviceIn = (text) =>
  [...text.matchAll(ADVICE)]
    .map(([, param, ...titles]) => ({ param, titles: titles.filter(Boolean) }))
    .filter(({ param }) => !PROSE.has(param));

/** The texts of a source file, and the files that it imports. */
function parsed(path) {
  const texts = [];
  const visit = (node) => {
    if (ts.isStringLiteralLike(node) || ts.isTemplateLiteralToken(node)) texts.push(node.text);
    ts.forEachChild(node, visit);
  };
  visit(ts.createSourceFile(path, readFileSync(path, "utf8"), ts.ScriptTarget.Latest));
  const imports = texts
    .filter((text) => /^\.\.?\/.*\.ts$/.test(text))
    .map((text) => join(dirname(path), text));
  return { texts, imports };
}

const sources = new Map(
  ["mri", "nodes"]
    .flatMap((folder) =>
      readdirSync(join(ROOT, folder), { recursive: true }).map((name) => join(ROOT, folder, name)),
    )
    .filter((path) => path.endsWith(".ts"))
    .map((path) => [path, parsed(path)]),
);

function reachedFrom(path, reached = new Set()) {
  if (reached.has(path) || !sources.has(path)) return reached;
  reached.add(path);
  for (const next of sources.get(path).imports) reachedFrom(next, reached);
  return reached;
}

const nodes = [...catalogue.values()].map((node) => {
  const [own] = [...sources].find(
    ([path, { texts }]) =>
      path.startsWith(join(ROOT, "nodes")) && texts.includes(node.type) && texts.includes(node.summary),
  );
  return { ...node, files: reachedFrom(own) };
});

test("advice is recognised in the ways that messages give it", () => {
  const text =
    "Set aside 3 records. Set axes on Load raw or on Trajectory, or lower rank. Set the trajectory's matrix.";
  expect(adviceIn(text)).toEqual([
    { param: "axes", titles: ["Load raw", "Trajectory"] },
    { param: "rank", titles: [] },
    { param: "matrix", titles: [] },
  ]);
});

test("every parameter that a message says to set exists, on the node that it names or on one that can say it", () => {
  const advice = [...sources].flatMap(([path, { texts }]) =>
    texts.flatMap(adviceIn).map((item) => ({ ...item, path })),
  );
  const deadEnds = advice.filter(({ param, titles, path }) => {
    const has = (node) =>
      Object.entries(node.params).some(([name, { label }]) => [name, label].includes(param));
    if (titles.length > 0)
      return !titles.every((title) => nodes.some((node) => node.title === title && has(node)));
    return !nodes.some((node) => node.files.has(path) && has(node));
  });
  expect(advice.length).toBeGreaterThan(50);
  expect(deadEnds.map(({ param, path }) => `${relative(ROOT, path)}: ${param}`)).toEqual([]);
});
