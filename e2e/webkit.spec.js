// The main flow in Debian's WebKitGTK. Playwright needs its own build of WebKit, so this speaks WebDriver.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { hasWebKit } from "../scripts/tools.js";
import { readNpy } from "../testing/files.js";
import { abs, correlation } from "../testing/numerics.js";
import { expect, fragmentOf, smallTour, storedResults, test as base } from "./fixtures.js";

const ELEMENT = "element-6066-11e4-a52e-4f735466cecf";

async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await once(server.close(), "close");
  return port;
}

const test = base.extend({
  /** Sends a WebDriver command to a new session, and gives its answer. */
  async webkit({ playwright: _playwright }, provide) {
    const port = await freePort();
    const driver = spawn(
      "xvfb-run",
      ["-a", "-s", "-screen 0 1440x900x24", "WebKitWebDriver", `--port=${port}`],
      {
        stdio: "ignore",
        detached: true,
      },
    );
    async function send(path, body) {
      const response = await fetch(
        `http://127.0.0.1:${port}/${path}`,
        body && { method: "POST", body: JSON.stringify(body) },
      );
      const { value } = await response.json();
      if (!response.ok) throw new Error(`${path}: ${value.error} ${value.message}`);
      return value;
    }
    try {
      await expect(() => send("status")).toPass();
      const { sessionId } = await send("session", {
        capabilities: { alwaysMatch: { timeouts: { implicit: 60_000 } } },
      });
      await provide((path, body) => send(`session/${sessionId}/${path}`, body));
    } finally {
      process.kill(-driver.pid);
    }
  },
});

test.skip(!hasWebKit(), "needs WebKitWebDriver and Xvfb");

test("in WebKit a linked graph shows the command line's image, follows an edit, and is cached after a reload", async ({
  webkit,
  server,
  at,
}) => {
  const find = async (value) => (await webkit("element", { using: "css selector", value }))[ELEMENT];
  const click = async (selector) => webkit(`element/${await find(selector)}/click`, {});
  async function pixels() {
    const canvas = { [ELEMENT]: await find("[data-node=show-tgv] [data-final=true] canvas") };
    const script = `const [{ width, height }] = arguments;
      return [...arguments[0].getContext("2d").getImageData(0, 0, width, height).data].filter((_, i) => i % 4 === 0);`;
    return webkit("execute/sync", { script, args: [canvas] });
  }
  await webkit("window/rect", { x: 0, y: 0, width: 1440, height: 900 });
  await webkit("url", { url: server + fragmentOf(smallTour()) });
  const first = await pixels();
  expect(correlation(first, abs(readNpy(at("result.npy")).data))).toBeGreaterThan(0.999);

  // WebDriver does not wait for the view to come to rest, and refuses a click on a card that is not yet in it.
  await expect(() => click("[data-node=result] footer")).toPass();
  const field = await find(".inspector header ~ .fields [data-param=lambda] input[type=text]");
  await webkit(`element/${field}/value`, { text: "\uE010\uE003\uE0035\uE007" });
  await expect.poll(async () => correlation(await pixels(), first)).toBeLessThan(0.999);
  await find("[data-node=result][data-state=computed]");
  await find("[data-saving=saved]");
  const edited = await pixels();
  const stored = () =>
    webkit("execute/async", { script: `(${storedResults})().then(arguments[0]);`, args: [] });
  await expect.poll(stored).toContainEqual({ node: "result", lambda: 0.5 });
  await webkit("refresh", {});
  await find("[data-node=result][data-state=cached]");
  expect(await pixels()).toEqual(edited);
});
