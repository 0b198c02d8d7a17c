// The main flow in a stock Firefox. Playwright needs its own build of that browser, so Puppeteer drives it.
import puppeteer from "puppeteer-core";
import { findFirefox } from "../scripts/tools.js";
import { cellOf, ENDLESS, reachingOut, template, trying } from "../testing/cells.js";
import { hasScans, readNpy, scan } from "../testing/files.js";
import { abs, correlation } from "../testing/numerics.js";
import { serve } from "../testing/server.js";
import { cellGraph } from "./cell-fixtures.js";
import { expect, fragmentOf, graphOf, pixelsOf, smallTour, storedResults, test as base } from "./fixtures.js";

const launchFirefox = () =>
  puppeteer.launch({
    browser: "firefox",
    executablePath: findFirefox(),
    defaultViewport: { width: 1366, height: 768 },
  });

const pixelsIn = async (page, selector) =>
  pixelsOf(await page.waitForSelector(`${selector} [data-final=true] canvas`));

const test = base.extend({
  async firefox({ server }, provide, info) {
    const browser = await launchFirefox();
    const [page, errors] = [await browser.newPage(), []];
    page.on("pageerror", ({ message }) => errors.push(message));
    const states = () => page.$$eval("[data-node]", (cards) => cards.map(({ dataset }) => dataset.state));
    const pixels = (selector) => pixelsIn(page, selector);
    await provide({ page, states, pixels, open: (address) => page.goto(server + address) });
    await page.screenshot({ path: info.outputPath("firefox.png") });
    await browser.close();
    expect(errors).toEqual([]);
  },
});

test.skip(!findFirefox(), "needs Firefox");

test("in Firefox a linked graph shows the command line's image, and its notebook has maths", async ({
  firefox: { page, open, pixels },
  at,
}) => {
  await open(fragmentOf(smallTour()));
  expect(
    correlation(await pixels('[data-node="show-tgv"]'), abs(readNpy(at("result.npy")).data)),
  ).toBeGreaterThan(0.999);
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  await page.locator("::-p-text(Notebook)").click();
  await page.waitForSelector(".notebook .katex");
  await page.waitForSelector(".notebook .chart svg");
});

test("in Firefox seven nodes, wired with the mouse, turn a real scan into BART's heart, and a reload computes nothing", async ({
  firefox: { page, open, states, pixels },
}) => {
  test.skip(!hasScans, "needs the real scans");
  await open("?new");
  // From here on, the parts that load late come through the service worker.
  await page.waitForFunction(() => navigator.serviceWorker.controller?.state === "activated");
  for (const title of ["Load raw", "Trajectory", "Density", "NUFFT", "SENSE", "TGV solve", "Display"])
    await page.locator(`.palette ::-p-aria(${title})`).click();
  await page.locator('[data-node="raw"] footer').click();
  await (await page.waitForSelector(".inspector input[type=file]")).uploadFile(scan("radial-heart/heart.h5"));
  await page.waitForSelector('[data-node="raw"][data-state="computed"]');
  const chain =
    "raw.kspace trajectory.scan trajectory.trajectory density.trajectory density.weights nufft.weights " +
    "nufft.operator sense.operator sense.operator tgv.operator tgv.image display.value";
  for (const [i, [id, port]] of chain
    .split(" ")
    .map((end) => end.split("."))
    .entries()) {
    const { x, y, width, height } = await (
      await page.waitForSelector(
        `[data-node="${id}"] .${i % 2 ? "target" : "source"}[data-handleid="${port}"]`,
      )
    ).boundingBox();
    await page.mouse.move(x + width / 2, y + height / 2, { steps: 6 });
    await page.mouse[i % 2 ? "up" : "down"]();
    if (i % 2) await page.waitForSelector(`.react-flow__edge[data-id="${id}.${port}"]`);
  }
  const expected = readNpy(scan("radial-heart/bart-tgv.npy")).data;
  expect(correlation(await pixels('[data-node="display"]'), expected)).toBeGreaterThan(0.95);
  await expect.poll(states).toEqual(Array(7).fill("computed"));
  await page.waitForSelector('[data-saving="saved"]');
  await expect
    .poll(async () => (await page.evaluate(storedResults)).map(({ node }) => node))
    .toContain("display");
  await page.reload();
  await expect.poll(states).toEqual(Array(7).fill("cached"));
  expect(correlation(await pixels('[data-node="display"]'), expected)).toBeGreaterThan(0.95);
});

const stateOf = (page, id, state, options) =>
  page.waitForSelector(`[data-node="${id}"][data-state="${state}"]`, options);

async function press(page, modifier, key) {
  await page.keyboard.down(modifier);
  await page.keyboard.press(key);
  await page.keyboard.up(modifier);
}

test("in Firefox a cell is typed, run and shared, and after consent gives the same image in a new profile", async ({
  firefox: { page, open, pixels },
}) => {
  await open(fragmentOf(cellGraph(template("code"))));
  const before = await pixels('[data-node="show"]');
  await page.locator('[data-node="cell"] footer').click();
  await page.locator(".cm-line ::-p-text(return)").click();
  await page.keyboard.press("Home");
  await page.keyboard.type("image = rol");
  await page.locator(".cm-tooltip-autocomplete li ::-p-text(from kwire)").click();
  await page.keyboard.type("(image, { x: 5 });\n");
  await stateOf(page, "show", "stale");
  await press(page, "Shift", "Enter");
  await stateOf(page, "show", "computed");
  const image = await pixels('[data-node="show"]');
  expect(image).toEqual(before.map((_, i) => before[i - (i % 32) + ((i + 27) % 32)]));
  await page.locator(".top-bar ::-p-text(Share)").click();
  const link = await (await page.waitForSelector("dialog input[readonly]")).evaluate(({ value }) => value);

  const other = await launchFirefox();
  try {
    const theirs = await other.newPage();
    await theirs.goto(link);
    await stateOf(theirs, "phantom", "computed");
    await stateOf(theirs, "cell", "waiting");
    await theirs.waitForSelector(".consent .cm-content ::-p-text(roll)");
    await theirs.locator("::-p-text(Run this code)").click();
    expect(await pixelsIn(theirs, '[data-node="show"]')).toEqual(image);
  } finally {
    await other.close();
  }
});

test("in Firefox a cell reaches nothing, an error names its line, and Stop ends a loop", async ({
  firefox: { page, open },
}) => {
  const requests = [];
  const server = await serve((request, response) => response.end(String(requests.push(request.url))));
  const { "a module": _, ...attempts } = reachingOut(server.url);
  const sources = {
    tries: trying({ nothing: "1 + 1", ...attempts }),
    throws: cellOf("null.length;"),
    endless: ENDLESS,
  };
  const cells = Object.entries(sources).map(([id, source]) => [id, ["code", { source }]]);
  await open(
    fragmentOf(graphOf({ ...Object.fromEntries(cells), show: ["display", {}, { value: "tries" }] })),
  );
  await page.locator("::-p-text(Run these 3 cells)").click();
  await page.waitForSelector('[data-node="show"] tbody');
  expect(
    await page.$$eval('[data-node="show"] tbody tr', (rows) => rows.map((row) => row.textContent)),
  ).toEqual(["nothingran", ...Object.keys(attempts).map((name) => `${name}refused`)]);
  expect(requests).toEqual([]);
  server.close();
  expect(await (await stateOf(page, "throws", "failed")).evaluate((card) => card.textContent)).toContain(
    "Line 5:",
  );
  await stateOf(page, "endless", "running");
  const frames = () => page.$$eval("iframe", (all) => all.length);
  const running = await frames();
  await page.locator('[aria-label="Stop"]').click();
  await stateOf(page, "endless", "stale");
  await expect.poll(frames).toBe(running - 1);
});
