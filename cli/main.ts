import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { EXAMPLES } from "../examples/index.ts";
import { version } from "../package.json";
import { messageOf } from "../runtime/node.ts";
import { addResultsCommand } from "./results-command.ts";
import { say, UsageError } from "./terminal.ts";
import { withEngineOptions } from "./workstation/command.ts";

const collect = (value: string, earlier: string[] = []) => [...earlier, value];

const wholeNumber = (min: number, max: number) => (text: string) => {
  if (!/^\d+$/.test(text) || Number(text) < min || Number(text) > max)
    throw new InvalidArgumentError(`Give a whole number from ${min} to ${max}.`);
  return Number(text);
};

const threadsOption = () =>
  new Option("--threads <N>", "threads for the kernels (default: one a core)").argParser(wholeNumber(1, 256));

const cacheOption = () =>
  new Option("--cache <DIR>", "keep results here (default: kwire in the user's cache folder)");

const fetchOption = () => new Option("--fetch", "allow the download of files that the graph names by URL");

const pluginOption = () =>
  new Option("--plugin <FILE>", "add the node of a cell's .ts file, and allow its code").argParser(collect);

/** The options of the commands that run cells. Without `seconds`, a cell has no time limit unless one is given. */
const withCodeOptions = (command: Command, seconds?: number) =>
  command
    .option("--allow-code", "run the graph's code cells, confined")
    .addOption(pluginOption())
    .option("--time-limit <SECONDS>", "stop a run of a cell after so long", wholeNumber(1, 1e6), seconds)
    .option(
      "--memory-limit <MB>",
      "stop a cell that takes more (default: half of the machine's)",
      wholeNumber(128, 2 ** 24),
    );

const program = new Command("kwire")
  .description("MRI reconstruction as a graph of nodes.")
  .version(version)
  .exitOverride();

withCodeOptions(withEngineOptions(program.command("serve"), wholeNumber))
  .description("serve the editor on this machine")
  .option("--port <N>", "0 takes any free port (default: 5170, or the next free one)", wholeNumber(0, 65535))
  .addOption(threadsOption())
  .action(async (options) => (await import("./serve.ts")).serve(options));

withCodeOptions(program.command("run"))
  .description("compute a graph")
  .argument("<GRAPH>", "a .kwire.json, a .kwire bundle, an exported PNG, an example's name, or auto")
  .option("--input <NODE=PATH>", "give a node its file or folder", collect)
  .option("--save-graph <FILE>", "write the graph that is run, such as the one that auto chose")
  .option("--set <NODE.PARAM=VALUE>", "set a parameter; lists have commas, x first", collect)
  .option("--save <NODE[.PORT]=FILE>", "write an output, in the format of its extension", collect)
  .option(
    "--save-study <NODE[.PORT]=DIR>",
    "copy a Bruker study, and add an image as a new processing number",
    collect,
  )
  .addOption(cacheOption())
  .option("--no-cache", "keep no results")
  .addOption(threadsOption())
  .addOption(fetchOption())
  .option("--json", "print each node's state and time on standard output")
  .addHelpText(
    "after",
    `\nExamples: ${[...EXAMPLES.keys()].join(", ")}\nExit status: 0 done, 1 failed, 2 wrong call.`,
  )
  .action(async (graph, options) => {
    await (await import("./run.ts")).run(graph, options);
    // All is written, and Node's orderly shutdown would take as long as a small reconstruction's setup.
    process.exit();
  });

withCodeOptions(program.command("batch"), 300)
  .description("compute a graph for each of many scans, here or on Slurm")
  .usage("[options] <GRAPH> [SCANS...] [-- SBATCH OPTIONS]")
  .argument("<GRAPH>", "as for run")
  .argument("[SCANS...]", "files, folders, archives or globs, one job a scan; or a CSV file, one job a row")
  .option("--where <QUERY>", "take only the scans whose headers match, as in 'TR < 10 and coils >= 8'")
  .option("--list", "run nothing, and print each scan's header and whether it matches")
  .option("--input <NODE=PATH>", "a file for all jobs, a glob, or a path with {name} or {dir}", collect)
  .option("--set <NODE.PARAM=VALUE>", "set a parameter for all jobs", collect)
  .option("--save <NODE[.PORT]=FILE>", "write an output in each job's folder (default: result.npy)", collect)
  .option("--save-graph <FILE>", "write each job's graph into its folder, such as the one that auto chose")
  .option(
    "--metric <NODE[.PORT]>",
    "a number or a small table for the summary (default: all of the graph's)",
    collect,
  )
  .option("--out <DIR>", "holds a folder for each job, and summary.csv", "results")
  .addOption(cacheOption())
  .option("--no-cache", "keep no results")
  .option("--cache-size <MB>", "what the cache may hold (default: 8192)", wholeNumber(1, 2 ** 30))
  .addOption(threadsOption())
  .addOption(fetchOption())
  .option("--status", "run nothing, and say how each job stands")
  .option("--slurm", "submit the unfinished jobs as a job array; what follows -- goes to sbatch")
  .option("--wait", "stay until Slurm has ended the jobs")
  .option("--at-once <N>", "let Slurm run at most so many tasks of an array at a time", wholeNumber(1, 1e6))
  .option("--json", "print the table as JSON")
  .showHelpAfterError("See kwire batch --help. Slurm's own options go last: --slurm -- --mem=8G --time=30")
  .addHelpText("after", "\nExit status: 0 done or submitted, 1 some job failed, 2 wrong call.")
  .action(async (graph, scans, options) => (await import("./batch/index.ts")).batch(graph, scans, options));

// A batch starts these two itself: the process of one job, and a task of a job array.
program
  .command("batch-job", { hidden: true })
  .action(async () => (await import("./batch/compute.ts")).computeForParent());

program
  .command("batch-task", { hidden: true })
  .argument("<FOLDER>")
  .action(async (folder) => (await import("./batch/slurm/task.ts")).runTask(folder));

withCodeOptions(program.command("check"), 30)
  .description("recompute lab submissions, and say which of their tasks hold")
  .argument("[FILE...]", "graphs, bundles or reports")
  .option("--against <LAB>", "take the checks, and all that is locked, from this lab: a file or a lab's name")
  .option("--csv [FILE.csv]", "write the class's table there, or to standard output")
  .addOption(threadsOption())
  .addHelpText("after", "\nExit status: 0 all checks hold, 1 some do not, 2 wrong call.")
  .action(async (paths, options) => (await import("./check.ts")).check(paths, options));

program
  .command("info")
  .description("say what a file, a folder or a zip holds")
  .argument("<PATH...>")
  .option("--variable <NAME>", "the variable, dataset, measurement or file to look at")
  .option("--select <PART>", "look at a part of a scan, such as slice=3")
  .option("--json", "print it as JSON")
  .action(async (paths, options) => (await import("./info.ts")).info(paths, options));

addResultsCommand(program);

program.parseAsync().catch((error: unknown) => {
  if (!(error instanceof CommanderError)) say(`kwire: ${messageOf(error)}`);
  process.exitCode =
    error instanceof CommanderError ? (error.exitCode === 0 ? 0 : 2) : error instanceof UsageError ? 2 : 1;
});
