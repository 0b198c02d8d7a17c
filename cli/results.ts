// kwire results: lists the results in the cache that match a search, or says what made one of them.
import { existsSync } from "node:fs";
import { Cache } from "../runtime/cache/cache.ts";
import { diskStore } from "../runtime/cache/disk-store.ts";
import { formatParams } from "../runtime/format-params.ts";
import { createHashes } from "../runtime/hash.ts";
import { formatBytes } from "../runtime/numbers.ts";
import { commandLine } from "../runtime/shell.ts";
import { DiskFiles } from "../workers/disk-files.ts";
import { type EarlierResult, EarlierResults } from "../workers/earlier/earlier-results.ts";
import { dayOf } from "../workers/earlier/search.ts";
import { cacheFolder } from "./arguments.ts";
import { writeGraph } from "./save.ts";
import { asUsage, printable, printJson, say, UsageError } from "./terminal.ts";

interface ResultsOptions {
  scan?: string;
  graph?: string;
  where?: string;
  saveGraph?: string;
  cache?: string;
  json?: boolean;
}

const SHORT_KEY = 10;

const timeOf = (time: number) => `${dayOf(time)} ${new Date(time).toTimeString().slice(0, 5)}`;

function printRows(rows: string[][]): void {
  const cells = rows.map((row) => row.map((text) => printable(text).replaceAll("\n", " ")));
  const widths = cells[0].map((_, i) => cells.reduce((widest, row) => Math.max(widest, row[i].length), 0));
  const lines = cells.map((row) => row.map((text, i) => text.padEnd(widths[i])).join("  "));
  console.log(lines.map((line) => line.trimEnd()).join("\n"));
}

function printList(results: EarlierResult[]): void {
  const rows = results.map(({ key, created, scans, title = "", label, summary, params }) => [
    key.slice(0, SHORT_KEY),
    timeOf(created),
    scans.length > 3 ? `${scans[0]} and ${scans.length - 1} more` : scans.join(", "),
    title,
    label,
    summary.split(" · ")[0],
    formatParams(params),
  ]);
  printRows([["Key", "Made", "Scan", "Graph", "Node", "Result", "Parameters"], ...rows]);
}

/** A file that has a result in the cache may be named there by its hash, or if it is large by its quick name. */
async function findMatches(earlier: EarlierResults, { scan, graph, where }: ResultsOptions) {
  const find = (contents?: string[]) =>
    asUsage("--where", () => earlier.find({ scan, contents, graph, where }));
  if (!scan || !existsSync(scan)) return find();
  say(`${scan} is on disk, so it is matched by its content.`);
  const hashed = {};
  const found = [];
  for (const files of [new DiskFiles(undefined, true), new DiskFiles()]) {
    const refs = await asUsage(`--scan ${scan}`, () => files.add(scan, hashed));
    found.push(await find(refs.map(({ sha256 }) => sha256)));
  }
  const results = new Map(found.flatMap((one) => one.results).map((result) => [result.key, result]));
  return { results: [...results.values()].sort((a, b) => b.created - a.created), total: found[0].total };
}

async function printMaking(earlier: EarlierResults, key: string, json?: boolean): Promise<void> {
  const result = await asUsage("results", () => earlier.describe(key));
  if (json) return printJson(result);
  printRows([
    ["Key", result.key],
    ["Made", timeOf(result.created)],
    ["Graph", result.title ?? "not known"],
    ["Result", result.summary],
    ...result.files.map(({ name, size, sha256 }) => ["File", `${name}, ${formatBytes(size)}, ${sha256}`]),
    ...result.steps.map(({ node, type, params }) => ["Step", `${node} (${type}) ${formatParams(params)}`]),
  ]);
  if (!result.complete) say("Some of its steps have left the cache, and are not listed.");
}

async function saveGraph(earlier: EarlierResults, key: string, path: string, cache?: string): Promise<void> {
  const { graph, output, rebuilt, cached } = await earlier.reopen(key);
  await writeGraph(path, graph);
  if (rebuilt) say("The graph was put together from the steps that made the result.");
  if (!cached) say("This kwire may have to compute the result again, from the graph's files.");
  const call = ["kwire", "run", path, "--save", `${output}=result.npy`, ...(cache ? ["--cache", cache] : [])];
  say(`To save the result, run: ${commandLine(call)}`);
}

/** With a key, or with --save-graph, the call is about one result. */
export async function results(key: string | undefined, options: ResultsOptions): Promise<void> {
  const folder = cacheFolder(options.cache) ?? "";
  if (options.cache !== undefined && !existsSync(folder))
    throw new UsageError(`--cache ${folder}: there is no such folder. Check the path.`);
  const hashes = await createHashes();
  const cache = new Cache({ hashes, store: diskStore(folder), onFault: (text) => say(`warning: ${text}`) });
  const earlier = new EarlierResults(cache, hashes);
  if (key !== undefined) {
    if ((options.scan ?? options.graph ?? options.where) !== undefined)
      throw new UsageError("Give either a key, or a search with --scan, --graph and --where.");
    await printMaking(earlier, key, options.json);
    if (options.saveGraph) await saveGraph(earlier, key, options.saveGraph, options.cache);
    return;
  }
  const { results: found, total } = await findMatches(earlier, options);
  if (options.json) printJson({ results: found });
  else if (found.length > 0) printList(found);
  say(
    total > 0
      ? `${found.length} of the ${total} results in ${folder} match.`
      : `There are no results in ${folder}.`,
  );
  if (!options.saveGraph) return;
  if (found.length !== 1)
    throw new UsageError(
      `--save-graph needs one result, and ${found.length} match. Change the search, or give a key.`,
    );
  await saveGraph(earlier, found[0].key, options.saveGraph, options.cache);
}
