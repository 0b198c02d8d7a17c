// The definition of kwire results. Its work is loaded only when it is called.
import type { Command } from "commander";

/** Adds the command `results` to the program. */
export function addResultsCommand(program: Command): void {
  program
    .command("results")
    .description(
      "find earlier results in the cache, by the scan, the graph and the parameters that made them",
    )
    .argument("[KEY]", "say what made the result whose key starts so")
    .option(
      "--scan <NAME|PATH>",
      "a part of a file's name; or a file or folder, which is matched by its content",
    )
    .option("--graph <TEXT>", "a part of the graph's title")
    .option(
      "--where <CONDITION>",
      `a condition on the parameters, such as 'lambda < 0.01 and node = "result"'`,
    )
    .option(
      "--save-graph <FILE>",
      "write the graph that made the result; kwire run then takes it from the cache",
    )
    .option("--cache <DIR>", "look here (default: kwire in the user's cache folder)")
    .option("--json", "print it as JSON")
    .addHelpText("after", "\nExit status: 0 done, also if nothing matches, 1 failed, 2 wrong call.")
    .action(async (key, options) => (await import("./results.ts")).results(key, options));
}
