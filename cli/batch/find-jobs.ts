// From the scans and the --input of a call to its jobs.
import { dirname, resolve } from "node:path";
import { catalogue } from "../../nodes/catalogue.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { scanNode } from "../../runtime/graph/ends.ts";
import { fileParamOf } from "../../runtime/graph/files.ts";
import { filesAt } from "../../workers/disk-files.ts";
import { parseInput } from "../arguments.ts";
import { asUsage, say, UsageError } from "../terminal.ts";
import { listedJobs } from "./listed-jobs.ts";
import { findScans, isFolder, isGlob, partnerOf, PLACEHOLDER, scanAt } from "./scans.ts";
import type { Job, Plan } from "./types.ts";

interface Input {
  target: string;
  path: string;
}

const isList = (path: string) => /\.(csv|tsv|txt|xlsx?|ods)$/i.test(path) && !isGlob(path);
const isShared = ({ path }: Input) => !isGlob(path) && path.search(PLACEHOLDER) < 0;

/** The "node.parameter" that takes the scan. */
export function scanTargetOf(graph: Graph): string | undefined {
  const node = scanNode(graph, catalogue);
  return node && `${node.id}.${fileParamOf(node, catalogue)}`;
}

/** A job's own inputs come before those of the call. */
function withInputs(job: Job, inputs: Input[], scansGlob?: string): Job {
  const [scan] = Object.values(job.inputs)[0] ?? [resolve("scan")];
  const added: Job["inputs"] = {};
  for (const { target, path } of inputs) {
    const filled = path.replace(PLACEHOLDER, (_, word) => (word === "name" ? job.name : dirname(scan)));
    (added[target] ??= []).push(scanAt(isGlob(path) ? partnerOf(scan, scansGlob, filled) : filled));
  }
  return { ...job, inputs: { ...added, ...job.inputs } };
}

export async function findJobs(
  { graph, source, out }: Plan,
  scans: string[],
  texts: string[],
): Promise<Job[]> {
  let inputs: Input[] = [];
  for (const text of texts) {
    const { id, name, value: path } = await parseInput(graph, text);
    const input = { target: `${id}.${name}`, path };
    inputs.push(input);
    if (isShared(input)) await asUsage(`--input ${text}`, () => filesAt(path));
  }
  let target = scanTargetOf(graph);

  if (scans.some(isList)) {
    if (scans.length > 1) throw new UsageError("Give one CSV file, or scans, and not both.");
    const jobs = await asUsage(scans[0], () => {
      // This throws the usual message if there is no such file.
      filesAt(scans[0]);
      return listedJobs(scans[0], graph, target);
    });
    return jobs.map((job) => withInputs(job, inputs));
  }

  // The scans are all that is given for their node, unless only another node's input has a glob.
  const own = inputs.filter((input) => input.target === target);
  const varying = inputs.find(({ path }) => isGlob(path));
  const sources = scans.length === 0 && varying && own.every(isShared) ? [varying] : own;
  const given = [...sources.map(({ path }) => path), ...scans];
  target = sources[0]?.target ?? target;
  inputs = inputs.filter((input) => !sources.includes(input));
  if (given.length === 0)
    throw new UsageError("Name the scans, as in 'scans/*.h5', or a CSV file with a row for each job.");
  if (!target)
    throw new UsageError("No node of this graph loads a scan. Add one, or give a CSV file of parameters.");

  const others = [
    out,
    ...(source ? [source] : []),
    ...inputs.filter(isShared).map(({ path }) => scanAt(path)),
  ];
  // With a variable, the load node itself chooses among what a folder or an archive holds.
  const within = target === scanTargetOf(graph) && !scanNode(graph, catalogue)?.params?.variable;
  const found = await findScans(given, others, within);
  if (given.length === 1 && isFolder(given[0]) && found.length === 1)
    say(
      `note: the folder ${given[0]} is one scan. For a job a file, write '${given[0].replace(/\/?$/, "/*")}'.`,
    );
  return found.map(({ name, paths }) =>
    withInputs(
      { name, inputs: { [target]: paths }, settings: [] },
      inputs,
      given.length === 1 ? given[0] : undefined,
    ),
  );
}
