// Small studies for the tests of kwire batch.
import { spawn, spawnSync } from "node:child_process";
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { readNpy, writeGraph, writeNpy } from "./files.js";
import { KWIRE } from "./server.js";

const SIZE = 16;

/** A shell would split, expand or run each of these. */
export const AWKWARD = ["two words", `it's "quoted"`, "$HOME $(touch pwned) `touch pwned`", "100% ü;&"];

/** A new folder with graph.kwire.json, whose result for a scan is `level` everywhere, times `factor.value`. */
export function newStudy(at, env = process.env) {
  const folder = mkdtempSync(at("a $tudy's 50% "));
  const path = (name) => join(folder, name);
  const call = (args) => [
    process.execPath,
    [KWIRE, "batch", ...args],
    { cwd: folder, env, encoding: "utf8" },
  ];
  function made(name) {
    mkdirSync(dirname(path(name)), { recursive: true });
    return path(name);
  }
  const nodes = {
    raw: ["load-raw"],
    traj: ["trajectory", {}, { scan: "raw" }],
    nufft: ["nufft", {}, { trajectory: "traj", data: "raw" }],
    image: ["combine", {}, { image: "nufft.image" }],
    factor: ["number", { value: 1 }],
    result: ["formula", { formula: "a * b" }, { a: "image", b: "factor" }],
    score: ["compare", {}, { image: "result", reference: "image" }],
  };
  writeGraph(path("graph.kwire.json"), nodes);
  return {
    path,
    /** Writes a cell as gain.ts, and has that plugin make the result. */
    useGain(source) {
      writeFileSync(path("gain.ts"), source);
      writeGraph(path("graph.kwire.json"), { ...nodes, result: ["gain", {}, { image: "image" }] });
    },
    write(name, content) {
      writeFileSync(made(name), content);
      return name;
    },
    /** The k-space of a flat image. The rest is tiny, since zeros would count as not sampled. */
    scan(name, level) {
      const samples = new Float32Array(2 * SIZE * SIZE).fill(1e-9);
      samples[SIZE * SIZE + SIZE] = level * SIZE;
      writeNpy(made(name), [1, SIZE, SIZE], samples);
    },
    level: (job, file = "result.npy") =>
      Math.round(1000 * readNpy(path(`results/${job}/${file}`)).data[0]) / 1000,
    json: (name) => JSON.parse(readFileSync(path(name), "utf8")),
    raw: (...args) => spawnSync(...call(args)),
    start: (...args) => spawn(...call(args)),
    batch(...args) {
      const run = spawnSync(...call(["--json", "--no-cache", "graph.kwire.json", ...args]));
      const jobs = run.stdout ? JSON.parse(run.stdout).jobs : [];
      return { ...run, jobs, states: Object.fromEntries(jobs.map(({ name, state }) => [name, state])) };
    },
  };
}

export async function until(holds) {
  while (!holds()) await sleep(50);
}
