// Graphs that a test writes and runs on the command line, as a user would.
import { readFileSync } from "node:fs";
import { kwire, readNpy, writeGraph } from "./files.js";

const pairs = (flag, record) => Object.entries(record).flatMap(([name, value]) => [flag, `${name}=${value}`]);

/** Runs an example, or nodes as `graphOf` takes them. Gives the `outputs` as arrays, or throws what the command said. */
export function outputsOf(at, graph, outputs, { inputs = {}, settings = {} } = {}) {
  const name = typeof graph === "string" ? graph : writeGraph(at("graph.kwire.json"), graph);
  const saves = Object.fromEntries(outputs.map((ref) => [ref, at(`${ref}.npy`)]));
  const run = kwire(
    "run",
    name,
    "--no-cache",
    ...pairs("--input", inputs),
    ...pairs("--set", settings),
    ...pairs("--save", saves),
  );
  if (run.status !== 0) throw new Error(run.stderr);
  return Object.values(saves).map((path) => ({ ...readNpy(path), said: run.stderr }));
}

/** The rows of a CSV file without quotation marks, by its headings. */
export function readRows(path) {
  const [head, ...rows] = readFileSync(path, "utf8")
    .trim()
    .split("\r\n")
    .map((line) => line.split(","));
  return rows.map((cells) =>
    Object.fromEntries(
      head.map((name, i) => [
        name,
        cells[i] && Number.isFinite(Number(cells[i])) ? Number(cells[i]) : cells[i],
      ]),
    ),
  );
}
