import { parentPort } from "node:worker_threads";
import { serveTasks } from "./pool-worker.ts";

const serve = serveTasks((progress) => parentPort?.postMessage(progress));
parentPort?.on("message", serve);
