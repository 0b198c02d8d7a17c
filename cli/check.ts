import { basename } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { catalogue } from "../nodes/catalogue.ts";
import type { Value } from "../nodes/ports.ts";
import { writeAtomically } from "../runtime/atomic-write.ts";
import type { Graph } from "../runtime/graph/document.ts";
import { judge, outputsFor, type Verdict } from "../runtime/lab/judge.ts";
import { breaches, handedOut, keepsFirst, progressOf, tasksOf, underRules } from "../runtime/lab/rules.ts";
import { messageOf } from "../runtime/node.ts";
import { createHost, type Host, startThreads, tableOf, writeValue } from "../workers/node-host.ts";
import { numberIn } from "../workers/views/index.ts";
import { type CodeOptions, codePolicy, withCode } from "./code.ts";
import { openGraph } from "./open-graph.ts";
import { asUsage, printable, say, UsageError } from "./terminal.ts";

interface CheckOptions extends CodeOptions {
  against?: string;
  csv?: string | boolean;
  threads?: number;
}

interface Marks {
  path: string;
  graph?: Graph;
  verdicts: Map<string, Verdict>;
  notes: string[];
}

/** Results that a bundle brings are the submitter's word, so everything is computed again. */
const open = async (name: string, host: Host) =>
  host.cells.withPlugins(await openGraph(name, host, { trustResults: false }));

function withTasks(graph: Graph, name: string): Graph {
  if (tasksOf(graph).length === 0) throw new Error(`${name} has no tasks, so it is no lab.`);
  return graph;
}

async function mark(path: string, lab: Graph | undefined, host: Host): Promise<Marks> {
  const submitted = await open(path, host);
  // The rules come first, so that code which they leave out is never run.
  const graph = await withCode(
    lab ? underRules(lab, submitted, catalogue) : withTasks(submitted, "It"),
    host.cells,
  );
  const notes = lab ? breaches(lab, submitted, catalogue).map((text) => `Ignored a change: ${text}`) : [];
  if (lab && !isDeepStrictEqual(tasksOf(lab), tasksOf(submitted)))
    notes.unshift("Its tasks differ from the lab's, which were used.");
  const { engine } = host;
  const outputs = outputsFor(graph, tasksOf(graph), catalogue);
  await engine.update(graph, { outputs });
  const numbers = new Map<string, number | undefined>();
  for (const ref of outputs) numbers.set(ref, numberIn((await engine.latest(ref)) as Value | undefined));
  for (const [id, { state, message }] of engine.statuses())
    if (state === "failed") notes.push(`${id} failed: ${message}`);
  return {
    path,
    graph,
    notes,
    verdicts: new Map(tasksOf(graph).map((task) => [task.id, judge(graph, task, numbers, catalogue)])),
  };
}

const passedIn = ({ verdicts }: Marks) => [...verdicts.values()].filter(({ passed }) => passed).length;

function describeMarks(marks: Marks): string {
  const { path, graph, verdicts, notes } = marks;
  const faults = [...verdicts].flatMap(([id, { checks }]) =>
    checks.length === 0
      ? [`${id}: it has no check`]
      : checks
          .filter(({ holds }) => !holds)
          .map(({ text, found }) => `${id}: not met: ${text}${found ? ` (found ${found})` : ""}`),
  );
  const student = graph?.work?.student ? ` (${graph.work.student})` : "";
  const score = graph ? `${passedIn(marks)} of ${verdicts.size} tasks` : "not read";
  const head = `${path}${student}: ${score}`;
  return [head, ...[...faults, ...notes].map((line) => `  ${line}`)]
    .map((line) => line.replaceAll("\n", " "))
    .join("\n");
}

function classTable(all: Marks[]) {
  const rows = all.map((marks) => {
    const { path, graph, verdicts, notes } = marks;
    const progress = graph ? tasksOf(graph).map((task) => ({ task, ...progressOf(graph, task.id) })) : [];
    return {
      file: basename(path),
      student: graph?.work?.student ?? "",
      lab: graph?.title ?? "",
      passed: passedIn(marks),
      tasks: verdicts.size,
      hints: progress.reduce((sum, { hints = 0 }) => sum + hints, 0),
      ...Object.fromEntries(
        progress.flatMap(({ task, answer = "", first = "" }) => [
          [`task ${task.id}`, Number(verdicts.get(task.id)!.passed)],
          ...(task.answer ? [[`answer ${task.id}`, answer]] : []),
          ...(keepsFirst(task) ? [[`first ${task.id}`, first]] : []),
        ]),
      ),
      notes: notes.join(" "),
    };
  });
  return tableOf(rows, [...new Set(rows.flatMap((row) => Object.keys(row).slice(0, -1))), "notes"]);
}

export async function check(
  given: string[],
  { against, csv, threads, ...options }: CheckOptions,
): Promise<void> {
  // After a bare --csv the parser takes the first submission for the table's name.
  const target = typeof csv === "string" && /\.csv$/i.test(csv) ? csv : undefined;
  const paths = typeof csv === "string" && !target && csv !== "-" ? [csv, ...given] : given;
  if (paths.length === 0) throw new UsageError("Name the submissions to check.");
  startThreads(new URL(".", import.meta.url), threads);
  const host = await createHost({ byContent: true, code: await codePolicy(options) });
  const lab =
    against === undefined
      ? undefined
      : await asUsage("--against", async () =>
          withCode(withTasks(handedOut(await open(against, host)), against), host.cells),
        );
  const print = csv && !target ? say : (text: string) => console.log(printable(text));
  const all: Marks[] = [];
  for (const path of paths) {
    all.push(
      await mark(path, lab, host).catch((error): Marks => ({
        path,
        verdicts: new Map(),
        notes: [messageOf(error)],
      })),
    );
    print(describeMarks(all.at(-1)!));
  }
  if (csv) {
    const [{ parts }] = await writeValue(classTable(all), "class.csv");
    if (target) await writeAtomically(target, parts);
    else
      console.log(
        Buffer.concat(parts)
          .toString()
          .replace(/[^\P{Cc}\r\n\t]/gu, "\ufffd")
          .trimEnd(),
      );
  }
  if (!all.every((marks) => marks.graph && passedIn(marks) === marks.verdicts.size)) process.exitCode = 1;
}
