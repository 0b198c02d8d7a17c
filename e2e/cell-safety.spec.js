// Consent, confinement, and code that does not end, in Chromium.
import { readFileSync } from "node:fs";
import puppeteer from "puppeteer-core";
import { CHROMIUM_FLAGS, findChromium } from "../scripts/tools.js";
import { cellOf, ENDLESS, GAIN, GREEDY, reachingOut, trying } from "../testing/cells.js";
import { serve } from "../testing/server.js";
import { cellGraph, cellsIn, openAllowed } from "./cell-fixtures.js";
import { expect, fragmentOf, graphOf, test } from "./fixtures.js";

const sandboxWorkers = (page) => page.workers().filter((worker) => worker.url().startsWith("blob:null"));

test("consent lasts for one text, and neither typing in it nor Run gives it", async ({ editor, page }) => {
  const cells = await openAllowed(editor, cellGraph());
  await editor.open(cellGraph());
  await cells.expectState("show", /computed|cached/);
  await expect(cells.consent).toHaveCount(0);

  await editor.open(cellGraph(`${GAIN}// Changed.`));
  await expect(cells.consent).toContainText("// Changed.");
  await editor.select("cell");
  await cells.text().press("Control+End");
  await page.keyboard.type(" Twice.");
  await editor.button("Run").click();
  await expect(cells.consent).toContainText("// Changed. Twice.");
  await editor.rested();
  expect(await editor.states()).toMatchObject({ cell: "waiting", show: "waiting" });
  expect(page.frames()).toHaveLength(1);
  await cells.run();
  await cells.expectState("show", "computed");
});

test("code inside a group, and in a read-only notebook, is shown and waits too", async ({ editor, page }) => {
  const cells = cellsIn(editor);
  const group = {
    nodes: cellGraph().nodes.slice(0, 2),
    inputs: {},
    outputs: { image: "cell.image" },
    params: {},
  };
  const graph = graphOf({
    outer: ["group", {}, {}, { group }],
    show: ["display", {}, { value: "outer.image" }],
  });
  await page.goto(`${editor.url}?view=read${fragmentOf(graph)}`);
  await expect(cells.consent).toContainText("kwire.times");
  expect(page.frames()).toHaveLength(1);
  await cells.allow();
  await expect(page.locator("[data-final=true] canvas")).toBeVisible();
});

test("a cell reaches nothing, and neither would code that got out of its compartment", async ({
  editor,
  page,
}) => {
  const requests = [];
  const server = await serve((request, response) => {
    requests.push(request.url);
    response.writeHead(200, { "Access-Control-Allow-Origin": "*" }).end();
  });
  // SES refuses a text with import() as a whole, before any of it runs.
  const { "a module": _, ...attempts } = reachingOut(server.url);
  await openAllowed(
    editor,
    graphOf({ cell: ["code", { source: trying({ nothing: "1 + 1", ...attempts }) }] }),
  );
  const rows = editor.inspector.locator("tbody tr");
  await expect(rows).toHaveText(["nothingran", ...Object.keys(attempts).map((name) => `${name}refused`)]);

  const [worker] = sandboxWorkers(page);
  const outside = await worker.evaluate(async (url) => {
    const outcomes = [];
    const attempts = [
      () => fetch(url),
      () => self.importScripts(url),
      () => indexedDB.open("kwire"),
      () => navigator.storage.getDirectory(),
    ];
    for (const attempt of attempts)
      outcomes.push(
        await Promise.try(attempt).then(
          () => "ran",
          () => "refused",
        ),
      );
    return [self.origin, ...outcomes].join();
  }, server.url);
  expect(outside).toBe("null,refused,refused,refused,refused");
  await page.evaluate((url) => fetch(`${url}control`), server.url);
  expect(requests).toEqual(["/control"]);
  server.close();
});

for (const [where, source] of Object.entries({
  "in run": ENDLESS,
  "at the top level": `while (true) {}\n${ENDLESS}`,
}))
  test(`an endless loop ${where} ends with Stop and with the next edit, and its source is kept`, async ({
    editor,
    page,
  }) => {
    const cells = await openAllowed(
      editor,
      graphOf({ cell: ["code", { source: cellOf("return { value: 1 };") }] }),
    );
    const idle = sandboxWorkers(page).length;
    const expectLoops = (count) => expect.poll(() => sandboxWorkers(page).length - idle).toBe(count);
    await cells.write(source);
    await cells.run();
    await expectLoops(1);
    await expect(page.getByLabel("State of the graph")).toHaveText("Computing");
    if (where === "in run") await cells.expectState("cell", "running");
    await editor.button("Stop").click();
    await expectLoops(0);
    await cells.run();
    await expectLoops(1);
    await cells.text().press("Control+End");
    await page.keyboard.type("// Not run.");
    await expectLoops(0);
    await editor.saved();
    await page.reload();
    expect((await editor.graph()).nodes[0].params.source).toBe(`${source}// Not run.`);
  });

// Playwright takes the death of a frame's process for that of the page, so Puppeteer drives this one.
test("a cell that runs out of memory fails alone, and runs again once it is mended", async ({ server }) => {
  const browser = await puppeteer.launch({
    executablePath: await findChromium(),
    // Puppeteer turns off features that users have, among them the process of its own that such a frame gets.
    ignoreDefaultArgs: puppeteer.defaultArgs().filter((flag) => flag.startsWith("--disable-features")),
    // A small heap is full sooner.
    args: [...CHROMIUM_FLAGS, "--no-sandbox", "--js-flags=--max-old-space-size=512"],
  });
  try {
    const page = await browser.newPage();
    const states = () =>
      page.$$eval("[data-node]", (cards) => cards.map(({ dataset }) => dataset.state).join());
    await page.goto(server + fragmentOf(cellGraph(GAIN, { greedy: ["code", { source: GREEDY }] })));
    await page.locator("::-p-text(Run these 2 cells)").click();
    await expect.poll(states, { timeout: 90_000 }).toBe("computed,computed,computed,failed");
    await page.locator('[data-node="greedy"] ::-p-text(ran out of memory)').click();
    await page.locator(".cm-line ::-p-text(kept)").click();
    await page.keyboard.press("Home");
    await page.keyboard.type("return { value: 1 };");
    await page.locator("::-p-text(Run the cell)").click();
    await expect.poll(states).toBe("computed,computed,computed,computed");
  } finally {
    await browser.close();
  }
});

test("a stored graph with a cell keeps opening", async ({ editor }) => {
  const cells = await openAllowed(editor, JSON.parse(readFileSync("e2e/frozen/v1/cell.kwire.json", "utf8")));
  await expect(cells.output()).toHaveText("gain 3");
});
