import { spawnSync } from "node:child_process";
import { rmSync } from "node:fs";
import { onPath } from "../scripts/tools.js";
import { KWIRE } from "../testing/server.js";

export const THREADS = 2;

export const median = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];

/** One whole process: its wall time in seconds, its peak memory in MB, and what it printed. */
export function timed(command, ...args) {
  const started = performance.now();
  const { status, stdout, stderr } = spawnSync(onPath("time"), ["-f", "\n%M", command, ...args], {
    encoding: "utf8",
    // With this set, as it is behind some proxies, Node parses every certificate before it starts any program.
    env: { ...process.env, OMP_NUM_THREADS: THREADS, NODE_EXTRA_CA_CERTS: undefined },
  });
  const seconds = (performance.now() - started) / 1000;
  if (status !== 0) throw new Error(`${command} ${args.join(" ")} failed:\n${stderr}`);
  return { seconds, megabytes: Number(stderr.trim().split("\n").at(-1)) / 1024, stdout };
}

export const pairs = (flag, record) =>
  Object.entries(record).flatMap(([name, value]) => [flag, `${name}=${value}`]);

export const timedKwire = (example, ...args) =>
  timed(
    process.execPath,
    KWIRE,
    "run",
    example,
    "--no-cache",
    "--json",
    "--threads",
    String(THREADS),
    ...args,
  );

/** Each run writes a new file: replacing one makes some file systems flush it, which times the disk. */
export function fresh(path) {
  rmSync(path, { force: true });
  for (const half of [".cfl", ".hdr"]) rmSync(path.replace(/\.cfl$/, "") + half, { force: true });
  return path;
}

/** The run of median time. */
export function medianRun(count, run) {
  return Array.from({ length: count }, run).sort((a, b) => a.seconds - b.seconds)[count >> 1];
}

export function printTable(title, rows) {
  if (rows.length === 0) return;
  const names = Object.keys(rows[0]);
  const lines = [names, names.map(() => "---"), ...rows.map((row) => names.map((name) => row[name]))];
  console.log(`\n${title}\n\n${lines.map((cells) => `| ${cells.join(" | ")} |`).join("\n")}`);
}

export const short = (value) => String(Number(value.toPrecision(3)));
