// The options of kwire serve that belong to its engine. Nothing heavy is loaded here, since every call reads this file.
import type { Command } from "commander";

type WholeNumber = (min: number, max: number) => (text: string) => number;

/** Adds the options to the command `serve`, and to the program the command that the server starts for each tab. */
export function withEngineOptions(serve: Command, wholeNumber: WholeNumber): Command {
  serve.parent
    ?.command("serve-session", { hidden: true })
    .action(async () => (await import("../../workers/workstation/session-process.ts")).serveSession());
  return serve
    .option("--engine", "compute here and not in the browser, which may be at the end of an SSH tunnel")
    .option("--root <DIR>", "the folder under which the engine may read scans")
    .option("--cache <DIR>", "keep the engine's results here (default: a cache for this root alone)")
    .option("--cache-size <MB>", "what the cache may hold (default: 8192)", wholeNumber(1, 2 ** 30));
}
