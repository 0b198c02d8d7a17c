// The first message, from the sandbox's frame, brings the port to the engine.
import { askForHelpers, serveJobs } from "./serve-jobs.ts";

self.onunhandledrejection = (event) => event.preventDefault();
self.onmessage = ({ data: threads, ports: [port] }) => {
  askForHelpers(threads, (invitations) => postMessage(invitations));
  const serve = serveJobs((message) => port.postMessage(message));
  port.onmessage = ({ data }) => serve(data);
};
