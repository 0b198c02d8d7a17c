import { parentPort, workerData } from "node:worker_threads";
import { askForHelpers, serveJobs } from "./serve-jobs.ts";

const send = (message: unknown) => parentPort?.postMessage(message);

// A promise that a cell rejects and forgets is no reason to end its run.
process.on("unhandledRejection", () => {});
askForHelpers(workerData, send);
parentPort?.on("message", serveJobs(send));
