import { once } from "node:events";
import { existsSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { type CodeOptions, codePolicy } from "./code.ts";

/** The browser keeps graphs by origin, so the port should be the same from one day to the next. */
const USUAL_PORT = 5170;

export async function serve({ port, plugin }: { port?: number } & CodeOptions): Promise<void> {
  const folder = fileURLToPath(new URL("../app", import.meta.url));
  if (!existsSync(`${folder}/index.html`)) throw new Error("The editor is not built. Run npm run build.");
  const { plugins } = await codePolicy({ plugin });
  const files = sirv(folder, { dev: true, etag: true });
  const server = createServer((request, response) => {
    // Cross-origin isolation lets the kernels share memory between threads.
    response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
    response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
    response.setHeader("X-Content-Type-Options", "nosniff");
    if (request.url !== "/plugins.json") return files(request, response);
    // A site that points its own name at this machine must not be able to read the user's code.
    const isLocal = /^(127\.0\.0\.1|localhost)(:\d+)?$/.test(request.headers.host ?? "");
    response.writeHead(200, { "Content-Type": "application/json", "Cache-Control": "no-store" });
    response.end(JSON.stringify(isLocal ? plugins : []));
  });
  for (let candidate = port ?? USUAL_PORT; !server.listening; candidate++) {
    try {
      await once(server.listen(candidate, "127.0.0.1"), "listening");
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== "EADDRINUSE") throw error;
      if (port !== undefined)
        throw new Error(`Port ${port} is in use. Stop what uses it, or choose another with --port.`, {
          cause: error,
        });
    }
  }
  console.log(`kwire is at http://127.0.0.1:${(server.address() as AddressInfo).port}/`);
}
