import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";

export const KWIRE = fileURLToPath(new URL("../dist/cli/main.js", import.meta.url));

/** `kwire serve` on a free port. */
export async function startServer(...flags) {
  const child = spawn(process.execPath, [KWIRE, "serve", "--port", "0", ...flags], {
    stdio: ["ignore", "pipe", "inherit"],
  });
  const stop = () => {
    process.off("exit", stop);
    child.kill();
  };
  process.on("exit", stop);
  const [line] = await Promise.race([once(child.stdout, "data"), once(child, "exit")]);
  if (child.exitCode !== null) throw new Error("kwire serve did not start.");
  const printed = String(line);
  return { url: /http:\S+/.exec(printed)[0], printed, pid: child.pid, stop };
}

/** A server of the test's own, on loopback. */
export async function serve(handler) {
  const server = createServer(handler);
  await once(server.listen(0, "127.0.0.1"), "listening");
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    close() {
      server.close();
      server.closeAllConnections();
    },
  };
}
