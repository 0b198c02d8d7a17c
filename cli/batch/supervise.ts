// Runs one job in a process of its own, and records how that ended.
import { fork } from "node:child_process";
import { readdir, rm } from "node:fs/promises";
import { basename, join } from "node:path";
import { fileURLToPath } from "node:url";
import { isPartial } from "../../runtime/atomic-write.ts";
import type { JobMessage } from "./compute.ts";
import { jobFolder } from "./folders.ts";
import { type JobRecord, writeRecord } from "./job.ts";
import type { Job, Outcome, Plan } from "./types.ts";

export const PROGRAM = fileURLToPath(new URL("main.js", import.meta.url));

const LESS_MEMORY = "Give it more memory, or select fewer slices or coils.";

function causeOfDeath(ending: string, stderr: string): string {
  if (/out of memory|bad_alloc/i.test(stderr)) return `It ran out of memory. ${LESS_MEMORY}`;
  if (ending === "SIGKILL") return `Its process was killed, as happens when memory runs out. ${LESS_MEMORY}`;
  return `Its process ended with ${ending}. ${/^\w*Error\b.*/m.exec(stderr)?.[0] ?? "Run it again."}`;
}

function inOwnProcess(plan: Plan, job: Job, onProgress: (text: string) => void): Promise<JobRecord> {
  return new Promise((resolve) => {
    const child = fork(PROGRAM, ["batch-job"], { stdio: ["ignore", "ignore", "pipe", "ipc"] });
    const fail = (message: string) => resolve({ outcome: { state: "failed", message } });
    let record: JobRecord | undefined;
    let stderr = "";
    child.stderr?.on("data", (text) => (stderr = (stderr + text).slice(-16_000)));
    child.on("message", (message: JobMessage) => {
      if ("record" in message) record = message.record;
      else onProgress(message.progress);
    });
    child.on("error", ({ message }) => fail(`Its process could not be started: ${message}`));
    child.on("close", (code, signal) =>
      record ? resolve(record) : fail(causeOfDeath(signal ?? `status ${code}`, stderr)),
    );
    child.send?.({ plan, job }, () => {});
  });
}

async function removePartials(folder: string): Promise<void> {
  for (const name of await readdir(folder, { recursive: true }).catch(() => []))
    if (isPartial(basename(name))) await rm(join(folder, name), { force: true });
}

export async function runJob(plan: Plan, job: Job, onProgress: (text: string) => void): Promise<Outcome> {
  const start = performance.now();
  await removePartials(jobFolder(plan, job));
  const record = await inOwnProcess(plan, job, onProgress);
  record.outcome.ms = Math.round(performance.now() - start);
  await writeRecord(plan, job, record);
  return record.outcome;
}
