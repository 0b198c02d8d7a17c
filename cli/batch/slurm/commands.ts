// Slurm's own programs. They get their arguments directly, and no shell sees them.
import { spawn } from "node:child_process";
import { UsageError } from "../../terminal.ts";

export class NoSlurm extends UsageError {}

/** Slurm has as many jobs as it takes, of this user or in all. */
export class QueueFull extends Error {}

const FULL = /(Max|Grp)Submit|temporarily unable|queue full/i;

/** Defaults that users set for their own listings would hide tasks, or change the form of the answer. */
const environment = () =>
  Object.fromEntries(
    Object.entries(process.env).filter(([name]) => !/^(SQUEUE|SACCT)_|^SBATCH_WAIT$/.test(name)),
  );

export function call(program: string, args: string[]): Promise<string> {
  return new Promise((resolve, reject) => {
    const child = spawn(program, args, { env: environment(), stdio: ["ignore", "pipe", "pipe"] });
    let stdout = "";
    let stderr = "";
    child.stdout.setEncoding("utf8").on("data", (text) => (stdout += text));
    child.stderr.setEncoding("utf8").on("data", (text) => {
      // sbatch would offer the same array for minutes, where a smaller one may fit.
      if (FULL.test((stderr += text)) && /retrying/.test(stderr)) child.kill();
    });
    child.on("error", () =>
      reject(
        new NoSlurm(`${program} was not found. Call kwire where Slurm's commands are, or leave out --slurm.`),
      ),
    );
    child.on("close", (code) => {
      if (code === 0) resolve(stdout);
      else reject(new (FULL.test(stderr) ? QueueFull : Error)(stderr.trim() || `${program} failed.`));
    });
  });
}

/** Indices must stay below MaxArraySize, and a site may limit their number further. */
export async function maxArrayTasks(): Promise<number> {
  const config = await call("scontrol", ["show", "config"]);
  const limits = [/^MaxArraySize\s*=\s*(\d+)/m, /max_array_tasks=(\d+)/, /^MaxJobCount\s*=\s*(\d+)/m].map(
    (pattern) => Number(pattern.exec(config)?.[1] ?? 1001e3),
  );
  if (limits.includes(0))
    throw new Error("This cluster takes no job arrays. Run kwire batch without --slurm, in a job.");
  return Math.min(...limits);
}

/** The user's array tasks that the controller knows, which includes those that ended in the last minutes. */
export async function listQueue() {
  const text = await call("squeue", [
    "--me",
    "--all",
    "--array",
    "--noheader",
    "--states=all",
    "--format=%F|%K|%T|%r|%j %o",
  ]);
  return text.split("\n").flatMap((line) => {
    const [array, index, state, reason, ...label] = line.split("|");
    return /^\d+$/.test(index) ? { array, index: Number(index), state, reason, label: label.join("|") } : [];
  });
}

/** The states of an array's tasks by their ids. It is empty on a cluster that keeps no accounts. */
export async function listAccounts(array: string): Promise<Map<string, string>> {
  const text = await call("sacct", [
    `--jobs=${array}`,
    "--allocations",
    "--noheader",
    "--parsable2",
    "--format=JobID,State",
  ]).catch(() => "");
  return new Map(text.split("\n").map((line) => line.split(/[| ]/, 2) as [string, string]));
}
