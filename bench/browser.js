// The same cases in Chromium, and how the editor itself keeps up.
import { chromium } from "@playwright/test";
import { example, fragmentOf, graphOf } from "../e2e/fixtures.js";
import { CHROMIUM_FLAGS, ensureChromium } from "../scripts/tools.js";
import { startServer } from "../testing/server.js";
import { median, short, THREADS } from "./measure.js";

/** Gives `work` a function that opens a page in a new, empty profile. */
export async function withBrowser(work) {
  const [server, browser] = await Promise.all([
    startServer(),
    ensureChromium().then((executablePath) => chromium.launch({ executablePath, args: CHROMIUM_FLAGS })),
  ]);
  async function visit(graph, use) {
    const page = await browser.newPage({ viewport: { width: 1366, height: 768 }, serviceWorkers: "block" });
    page.setDefaultTimeout(900_000);
    // Even a blank window keeps two cores busy for a second after it opens.
    await page.waitForTimeout(1500);
    await page.goto(server.url + (graph ? fragmentOf(graph) : ""), { waitUntil: "commit" });
    return use(page).finally(() => page.context().close());
  }
  try {
    return await work(visit);
  } finally {
    await browser.close();
    server.stop();
  }
}

/** Waits in the page, without polling, and gives the time since the page began to load. */
const reached = (page, selector, count = 1) =>
  page.evaluate(
    ([wanted, needed]) =>
      new Promise((resolve) => {
        const check = () => document.querySelectorAll(wanted).length >= needed && resolve(performance.now());
        new MutationObserver(check).observe(document, {
          subtree: true,
          childList: true,
          attributeFilter: ["data-state", "data-final"],
        });
        check();
      }),
    [selector, count],
  );

function graphFor({ example: name, settings }) {
  const graph = example(name);
  for (const [ref, value] of Object.entries(settings)) {
    const node = graph.nodes.find(({ id }) => id === ref.split(".")[0]);
    node.params = {
      ...node.params,
      [ref.split(".")[1]]: typeof value === "string" ? value.split(",").map(Number) : value,
    };
  }
  return graph;
}

/** Gives the files while the graph is paused, and returns the seconds from Run to the result. */
export async function runWithFiles(page, inputs) {
  await page.getByRole("button", { name: "Pause" }).click();
  for (const [id, path] of Object.entries(inputs)) {
    await page.locator(`[data-node="${id}"] footer`).click();
    await page
      .locator(".inspector input[type=file]")
      .first()
      .setInputFiles([...new Set([path, path.replace(/cfl$/, "hdr")])]);
    await page.locator(`[data-node="${id}"] .file-name`).waitFor();
  }
  await page.keyboard.press("Escape");
  await page.getByText("Saved", { exact: true }).waitFor();
  await page.waitForTimeout(1500);
  const started = await page.getByRole("button", { name: "Run", exact: true }).evaluate((run) => {
    run.click();
    return performance.now();
  });
  return ((await reached(page, `[data-node=display] [data-final=true]`)) - started) / 1000;
}

/** Gives a scan to the node `raw`, and returns the seconds until a first image, a final one, and all of the result. */
export async function timeline(page, path) {
  await page.locator('[data-node="raw"] footer').click();
  const input = page.locator(".inspector input[type=file]").first();
  await input.waitFor({ state: "attached" });
  await page.waitForTimeout(1000);
  const started = await page.evaluate(() => performance.now());
  await input.setInputFiles(path);
  const times = await Promise.all(
    ["display] canvas", "display] [data-final=true]", "result][data-state=computed]"].map((rest) =>
      reached(page, `[data-node=${rest}`),
    ),
  );
  const [first, final, all] = times.map((time) => (time - started) / 1000);
  return { first, final, all };
}

export async function inChromium(visit, spec, inputs, node) {
  const runs = [];
  for (let i = 0; i < 3; i++) runs.push(await visit(graphFor(spec), (page) => runWithFiles(page, inputs)));
  return {
    Case: spec.name,
    "Node, s": short(node.seconds),
    "Chromium, s": short(median(runs)),
    Ratio: short(median(runs) / node.seconds),
  };
}

/** Notes the page's long tasks, its frames, and when a display's canvas is painted. */
const record = (page) =>
  page.evaluate(() => {
    const watching = Boolean(window.seen);
    const seen = Object.assign((window.seen ??= {}), { tasks: [], frames: [], paints: [], inputs: [] });
    if (watching) return;
    new PerformanceObserver((list) =>
      seen.tasks.push(...list.getEntries().map(({ duration }) => duration)),
    ).observe({ type: "longtask" });
    requestAnimationFrame(function frame(time) {
      seen.frames.push(time);
      requestAnimationFrame(frame);
    });
    addEventListener("input", () => seen.inputs.push(performance.now()), true);
    const { putImageData } = CanvasRenderingContext2D.prototype;
    CanvasRenderingContext2D.prototype.putImageData = function (...args) {
      if (this.canvas.closest("[data-node=display]")) seen.paints.push(performance.now());
      return putImageData.apply(this, args);
    };
  });

/** Moves the held mouse to and fro for three seconds, about sixty times a second. */
async function wiggle(page, { x, y }, reach) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  for (const started = performance.now(); performance.now() - started < 3000;) {
    const time = performance.now() - started;
    await Promise.all([
      page.mouse.move(x + reach * Math.sin(time / 400), y),
      new Promise((resolve) => setTimeout(resolve, 16)),
    ]);
  }
  const seen = await page.evaluate(() => window.seen);
  await page.mouse.up();
  return seen;
}

const longest = ({ tasks }) =>
  tasks.length > 0 ? `${Math.round(Math.max(...tasks))} ms` : "none over 50 ms";

/** Drags λ about a share of its slider, once the result is there. */
export async function dragLambda(page, share = 0.45) {
  await reached(page, "[data-node=result][data-state=computed]");
  await page.locator('[data-node="result"] footer').click();
  await page.locator(".inspector .katex").first().waitFor();
  await page.waitForTimeout(500);
  const { x, y, width, height } = await page.getByLabel("λ slider").boundingBox();
  await record(page);
  const seen = await wiggle(page, { x: x + share * width, y: y + height / 2 }, width / 4);
  const first = seen.inputs[0];
  const last = seen.inputs.at(-1);
  const paints = seen.paints.filter((time) => time > first && time <= last);
  return { delay: paints[0] - first, rate: (1000 * paints.length) / (last - first), tasks: seen.tasks };
}

function largeGraph() {
  const node = (i) =>
    i % 10 === 0
      ? ["phantom", { matrix: [32, 32] }, {}]
      : ["formula", { formula: `a + ${i}` }, { a: `n${i - 1}.image` }];
  return graphOf(
    Object.fromEntries(
      Array.from({ length: 200 }, (_, i) => [
        `n${i}`,
        [...node(i), { position: [(i % 20) * 190, Math.floor(i / 20) * 200] }],
      ]),
    ),
  );
}

async function pan(page) {
  await reached(page, "[data-node] canvas", 200);
  await page.getByText("Up to date").waitFor();
  await page.waitForTimeout(1000);
  await record(page);
  const seen = await wiggle(page, { x: 600, y: 110 }, 200);
  const gaps = seen.frames
    .slice(1)
    .map((time, i) => time - seen.frames[i])
    .sort((a, b) => a - b);
  return [
    [
      "Panning 200 nodes, all in view: frames a second",
      short((1000 * gaps.length) / (seen.frames.at(-1) - seen.frames[0])),
    ],
    ["Panning 200 nodes: longest main-thread task", longest(seen)],
  ];
}

export async function editorFigures(visit, spec, inputs) {
  const visits = [];
  for (let i = 0; i < 5; i++)
    // A locator would load Playwright's own large script into the page that is being timed.
    visits.push(await visit(undefined, (page) => reached(page, ".display [data-final=true] canvas", 3)));
  const drags = [];
  for (let i = 0; i < 5; i++)
    drags.push(
      await visit(graphFor(spec), (page) => runWithFiles(page, inputs).then(() => dragLambda(page))),
    );
  const cores = await visit(undefined, (page) => page.evaluate(() => navigator.hardwareConcurrency));
  return [
    ["First visit: all of the tour's images final", `${short(median(visits) / 1000)} s`],
    ["Drag of λ: first new image", `${Math.round(median(drags.map(({ delay }) => delay)))} ms`],
    ["Drag of λ: images a second", short(median(drags.map(({ rate }) => rate)))],
    ["Drag of λ: longest main-thread task", longest({ tasks: drags.flatMap(({ tasks }) => tasks) })],
    ...(await visit(largeGraph(), pan)),
    ...(cores === THREADS ? [] : [["Threads in Chromium", cores]]),
  ].map(([Measure, Result]) => ({ Measure, Result }));
}
