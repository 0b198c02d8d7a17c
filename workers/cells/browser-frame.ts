// The script of a sandbox's frame. It starts the workers, which inherit the frame's lack of an origin and its policy.

/** What the page sends, with a port to the engine and a port to itself. */
export interface FrameStart {
  worker: string;
  helper: string;
  threads: number;
}

/** What the frame answers: that it is alive, or why its worker is not. */
export type FrameReport = "alive" | { fault: string };

const workerFrom = (script: string) =>
  new Worker(URL.createObjectURL(new Blob([script], { type: "text/javascript" })));

function start({ data, ports: [engine, page] }: MessageEvent<FrameStart>): void {
  const report = (message: FrameReport) => page.postMessage(message);
  const worker = workerFrom(data.worker);
  worker.onerror = (event) => {
    event.preventDefault();
    report({ fault: event.message ?? "" });
  };
  worker.onmessage = ({ data: invitations }) => {
    for (const invitation of invitations) workerFrom(data.helper).postMessage(invitation);
  };
  worker.postMessage(data.threads, [engine]);
  page.onmessage = () => report("alive");
}

addEventListener("message", start, { once: true });
