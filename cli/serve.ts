import { once } from "node:events";
import { existsSync, readFileSync } from "node:fs";
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { hostname } from "node:os";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { type CodeOptions, codePolicy } from "./code.ts";
import { printable, UsageError } from "./terminal.ts";
import { type EngineOptions, EngineServer, sessionSettings } from "./workstation/engine.ts";
import { isForLoopback } from "./workstation/guards.ts";

/** The browser keeps graphs by origin, so the port should be the same from one day to the next. */
const USUAL_PORT = 5170;

type ServeOptions = { port?: number; engine?: boolean } & EngineOptions & CodeOptions;

/** Without an engine the browser computes, so the other options would have no effect. */
function checkOptions({ port: _port, plugin: _plugin, engine, ...others }: ServeOptions): void {
  const [name] = Object.keys(others);
  if (engine || !name) return;
  const flag = name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`);
  throw new UsageError(`--${flag} is an option of the engine. Add --engine, or leave it out.`);
}

function announce(port: number, engine: EngineServer | undefined): void {
  const address = `http://127.0.0.1:${port}/`;
  if (!engine) return console.log(`kwire is at ${address}`);
  const { root, cacheFolder, code } = engine.settings;
  const lines = [
    `kwire is at ${address}#token=${engine.token}`,
    "Whoever has this address and can reach the port can use the engine, so keep it to yourself.",
    `The engine reads under ${root}, and ${code.allowCode ? "runs" : "does not run"} code cells.`,
    `It keeps results in ${cacheFolder}`,
    `On another machine, first run: ssh -N -L ${port}:127.0.0.1:${port} ${hostname()}`,
  ];
  console.log(printable(lines.join("\n")));
}

export async function serve(options: ServeOptions): Promise<void> {
  checkOptions(options);
  const { port } = options;
  const folder = fileURLToPath(new URL("../app", import.meta.url));
  if (!existsSync(`${folder}/index.html`)) throw new Error("The editor is not built. Run npm run build.");
  const code = await codePolicy(options);
  const engine = options.engine
    ? new EngineServer(sessionSettings(options, code), readFileSync(`${folder}/index.html`, "utf8"))
    : undefined;
  const files = sirv(folder, { dev: true, etag: true });
  const server = createServer((request, response) => {
    // Cross-origin isolation lets the kernels share memory between threads.
    response.setHeader("Cross-Origin-Opener-Policy", "same-origin");
    response.setHeader("Cross-Origin-Embedder-Policy", "require-corp");
    response.setHeader("X-Content-Type-Options", "nosniff");
    if (engine && !isForLoopback(request))
      return response.writeHead(403).end("Open kwire at 127.0.0.1 or localhost, through an SSH tunnel.");
    if (engine && /^\/(index(\.html)?)?(\?|$)/.test(request.url ?? "")) return engine.sendPage(response);
    if (request.url !== "/plugins.json") return files(request, response);
    // A site that points its own name at this machine must not be able to read the user's code.
    response.writeHead(200, { "Content-Type": "application/json", "Cache-Control": "no-store" });
    response.end(JSON.stringify(isForLoopback(request) ? code.plugins : []));
  });
  if (engine) server.on("upgrade", (request, stream, head) => engine.upgrade(request, stream, head));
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
  announce((server.address() as AddressInfo).port, engine);
}
