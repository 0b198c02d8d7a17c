// The editor on a workstation's engine, through a relay that stands for the SSH tunnel.
import { mkdirSync, mkdtempSync, readFileSync, renameSync, statSync } from "node:fs";
import { hasPython, kwire, made, readNpy, writeNpy } from "../testing/files.js";
import { serve } from "../testing/server.js";
import { startEngine, startTunnel } from "../testing/workstation.js";
import { cellGraph, cellsIn } from "./cell-fixtures.js";
import { Editor, expect, fragmentOf, graphOf, pixelsOf, test as base } from "./fixtures.js";

const test = base.extend({
  async remote({ page, at }, provide) {
    const root = mkdtempSync(at("root-"));
    const cache = mkdtempSync(at("cache-"));
    const engines = [await startEngine(root, "--cache", cache)];
    const tunnel = await startTunnel(engines[0].port);
    const errors = [];
    page.on("pageerror", ({ message }) => errors.push(message));
    const editor = new Editor(page, tunnel.url);
    const bar = page.getByRole("region", { name: "Workstation" });
    await provide({
      root,
      tunnel,
      editor,
      bar,
      engine: engines[0],
      expectLink: (state) => expect(bar).toHaveAttribute("data-link", state),
      /** Signs in, and then follows a link to the graph. */
      async open(graph) {
        await editor.open(`?new#token=${engines[0].token}`);
        if (graph) await editor.open(graph);
      },
      async restart(...flags) {
        engines.push(await startEngine(root, "--cache", cache, ...flags));
        tunnel.target = engines.at(-1).port;
        engines.at(-2).stop();
        return engines.at(-1);
      },
    });
    tunnel.close();
    for (const engine of engines) engine.stop();
    expect(errors).toEqual([]);
  },
});

const RAMP = Array.from({ length: 12 }, (_, i) => i);
const scaled = (factor) =>
  graphOf({
    image: ["load-image"],
    factor: ["number", { value: factor }],
    product: ["formula", { formula: "a * b" }, { a: "image", b: "factor" }],
    display: ["display", {}, { value: "product" }],
  });
const finalFigure = (editor) => editor.node("display").locator("[data-final=true] canvas").first();
const productOf = async (editor) => [...readNpy(await editor.exportNpy("product")).data];

async function chooseRamp({ editor, root }) {
  writeNpy(`${root}/ramp.npy`, [3, 4], RAMP);
  await editor.select("image");
  await editor.button("Workstation…").click();
  await editor.button("ramp.npy", editor.dialog).click();
  await expect(finalFigure(editor)).toBeVisible();
}

test("a scan is chosen on the workstation and stays there, while the planes on show travel", async ({
  remote,
  at,
}) => {
  test.skip(!hasPython(), "The scan is written with Python.");
  const { editor, bar, tunnel, root } = remote;
  const written = made(
    at,
    'from large_scans import *\nmulti_slice("scan.h5", 40, size=128, coils=8, step=1, distinct=5)',
  );
  const scan = `${root}/study/mouse.h5`;
  mkdirSync(`${root}/study`);
  renameSync(written("scan.h5"), scan);
  await remote.open();
  await expect(bar).toContainText(`with the files under ${root}`);
  const before = tunnel.up + tunnel.down;
  await editor.button("Open a scan…").click();
  await editor.button("study", editor.dialog).click();
  await editor.button("mouse.h5", editor.dialog).click();
  await expect(finalFigure(editor)).toBeVisible();
  await editor.figuresShown();
  const middle = await pixelsOf(finalFigure(editor));
  expect(Math.max(...middle)).toBeGreaterThan(200);

  const beforeTurning = tunnel.down;
  await editor.node("display").getByRole("slider", { name: "slice" }).fill("1");
  await expect.poll(() => pixelsOf(finalFigure(editor))).not.toEqual(middle);
  const plane = 4 * 128 * 128;
  // Every card turns to that slice, and the library takes new thumbnails. The whole image would be 40 planes.
  const figures = await editor.page.locator(".card canvas").count();
  expect(tunnel.down - beforeTurning).toBeGreaterThan(plane);
  expect(tunnel.down - beforeTurning).toBeLessThan(2 * figures * plane);
  expect(tunnel.up + tunnel.down - before).toBeLessThan(statSync(scan).size / 20);

  expect(
    kwire("run", "auto", "--no-cache", "--input", `raw=${scan}`, "--save", `result=${at("direct.npy")}`)
      .status,
  ).toBe(0);
  expect(readFileSync(await editor.exportNpy("result")).equals(readFileSync(at("direct.npy")))).toBe(true);
});

test("the editor says when the tunnel breaks or the server restarts, and goes on with the edits made meanwhile", async ({
  remote,
  page,
}) => {
  const { editor, tunnel, bar, expectLink } = remote;
  await page.clock.install();
  await remote.open(scaled(2));
  await chooseRamp(remote);
  const multiplyBy = async (factor) => {
    await editor.select("factor");
    await editor.type("value", String(factor));
    await expect(editor.node("product")).toHaveAttribute("data-state", "stale");
    await editor.saved();
  };
  const expectFactor = async (factor) => {
    await expectLink("connected");
    await expect(editor.node("product")).toHaveAttribute("data-state", "computed");
    await expect(finalFigure(editor)).toBeVisible();
    expect(await productOf(editor)).toEqual(RAMP.map((value) => factor * value));
  };

  tunnel.cut();
  await expect(bar).toContainText("The connection to the workstation is lost.");
  await expect(page.getByLabel("State of the graph")).toHaveText("Offline");
  await multiplyBy(3);
  tunnel.mend();
  await expectFactor(3);

  tunnel.stall();
  await multiplyBy(4);
  await page.clock.fastForward(16_000);
  await expectLink("lost");
  tunnel.mend();
  await expectFactor(4);

  const restarted = await remote.restart();
  await expect(bar).toContainText("refused the token");
  await multiplyBy(5);
  await bar.getByLabel("Address or token").fill(restarted.url);
  await editor.button("Connect").click();
  await expectFactor(5);

  if (process.platform !== "linux") return;
  process.kill(restarted.sessions()[0], "SIGKILL");
  await expect(page.getByRole("alert")).toContainText("The workstation's engine stopped");
  expect(await productOf(editor)).toEqual(RAMP.map((value) => 5 * value));
});

test("the token is in no address or shared link, and no link displaces it or names another engine", async ({
  remote,
  page,
  server,
}) => {
  const { editor, engine, tunnel, expectLink } = remote;
  await page.goto(tunnel.url + fragmentOf(scaled(2)));
  await expectLink("noToken");
  await remote.open();
  expect(page.url()).toBe(`${tunnel.url}?new`);
  await editor.button("Share").click();
  const shared = await editor.dialog
    .locator("input[readonly]")
    .evaluateAll((fields) => fields.map(({ value }) => value));
  expect(shared.join()).toContain("#graph=");
  expect(shared.join()).not.toContain(engine.token);

  const asked = [];
  const stranger = await serve((request, response) => response.end(String(asked.push(request.url))));
  const { host } = new URL(stranger.url);
  const hosts = new Set();
  page.on("websocket", (socket) => hosts.add(new URL(socket.url()).host));
  const link = `?new&engine=ws://${host}/engine#token=${"0".repeat(48)}&engine=${host}`;
  await editor.open(link);
  await expectLink("connected");
  await new Editor(page, server).open(link);
  await expect(remote.bar).toHaveCount(0);
  stranger.close();
  // Each page that was left has taken its session with it.
  if (process.platform === "linux") await expect.poll(engine.sessions).toEqual([]);
  expect([[...hosts], asked]).toEqual([[`127.0.0.1:${tunnel.port}`], []]);
});

test("a file in the browser is sent only when the user says so, and a cell needs --allow-code", async ({
  remote,
  page,
  at,
}) => {
  const { editor, tunnel } = remote;
  const values = Array.from({ length: 512 * 512 }, (_, i) => i % 251);
  const path = writeNpy(at("own.npy"), [512, 512], values);
  await remote.open(scaled(2));
  await editor.drop(path);
  const banner = page.getByRole("region", { name: "Files to send" });
  await expect(banner).toContainText("own.npy");
  await expect(editor.node("image")).toHaveAttribute("data-state", "waiting");
  expect(tunnel.up).toBeLessThan(statSync(path).size / 4);
  await banner.getByRole("button", { name: /^Send/ }).click();
  await expect(finalFigure(editor)).toBeVisible();
  await expect(banner).toHaveCount(0);
  expect((await productOf(editor)).every((value, i) => value === 2 * values[i])).toBe(true);

  await editor.button("Share").click();
  await editor.dialog.getByLabel("With results").check();
  await editor.download(() => editor.button("Download .kwire bundle").click(), at("own.kwire"));
  await editor.open("?new");
  const sent = tunnel.up;
  await editor.drop(at("own.kwire"));
  await expect(finalFigure(editor)).toBeVisible();
  expect(tunnel.up - sent).toBeLessThan(statSync(path).size / 4);

  const ramp = readFileSync(writeNpy(at("fetched.npy"), [3, 4], RAMP));
  const site = await serve((_, response) =>
    response.writeHead(200, { "Access-Control-Allow-Origin": "*" }).end(ramp),
  );
  const linked = scaled(2);
  linked.nodes[0].params = {
    file: [{ name: "fetched.npy", size: 0, sha256: "", url: `${site.url}fetched.npy` }],
  };
  await editor.open(linked);
  await editor.button("Fetch").click();
  await banner.getByRole("button", { name: /^Send/ }).click();
  await expect(finalFigure(editor)).toBeVisible();
  site.close();

  const cells = cellsIn(editor);
  await editor.open(cellGraph());
  await cells.allow();
  await expect(editor.node("cell")).toContainText("--allow-code");
  const allowing = await remote.restart("--allow-code");
  await remote.bar.getByLabel("Address or token").fill(allowing.token);
  await editor.button("Connect").click();
  await remote.expectLink("connected");
  await editor.select("cell");
  await cells.run();
  await expect(cells.output()).toContainText("gain 2");
});
