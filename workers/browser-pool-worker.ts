import { serveTasks } from "./pool-worker.ts";

const serve = serveTasks((progress) => postMessage(progress));
self.onmessage = ({ data }) => serve(data);
