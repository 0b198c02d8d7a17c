import { test as base, expect as impatient } from "@playwright/test";
import { readFileSync } from "node:fs";
import { basename } from "node:path";
import { deflateRawSync } from "node:zlib";
import { graphOf, kwire, scratchFolder } from "../testing/files.js";
import { startServer } from "../testing/server.js";

/** It also waits long enough in scripts, where the configuration of the tests does not hold. */
const expect = impatient.configure({ timeout: 30_000 });

export { expect, graphOf };

export const example = (name) =>
  JSON.parse(readFileSync(new URL(`../examples/${name}.kwire.json`, import.meta.url), "utf8"));

const SMALL_TOUR = {
  phantom: { object: "ramps", matrix: [64, 64] },
  traj: { spokes: 25 },
  raw: { noise: 0.02 },
  result: { lambda: 0.01, iterations: 100 },
};

/** The tour on a small matrix, with further parameters by node. */
export function smallTour(params = {}) {
  const graph = example("tour");
  for (const node of graph.nodes)
    node.params = { ...node.params, ...SMALL_TOUR[node.id], ...params[node.id] };
  return graph;
}

export const fragmentOf = (graph) => `#graph=${deflateRawSync(JSON.stringify(graph)).toString("base64url")}`;

/** The editor as a user meets it. */
export class Editor {
  constructor(page, url) {
    Object.assign(this, {
      page,
      url,
      inspector: page.getByRole("complementary"),
      dialog: page.getByRole("dialog"),
    });
  }

  node = (id) => this.page.locator(`[data-node="${id}"]`);
  port = (id, side, name) =>
    this.node(id).locator(
      `.react-flow__handle.${side === "in" ? "target" : "source"}[data-handleid="${name}"]`,
    );
  wire = (target) => this.page.locator(`.react-flow__edge[data-id="${target}"]`);
  button = (name, within = this.page) => within.getByRole("button", { name, exact: true });
  field = (name, within = this.inspector) =>
    within.locator(`[data-param="${name}"]`).locator("input[type=text], select, textarea");
  select = (id, options) => this.node(id).locator("footer").click(options);
  states = () =>
    this.page
      .locator("[data-node]")
      .evaluateAll((cards) => Object.fromEntries(cards.map(({ dataset }) => [dataset.node, dataset.state])));
  saved = () => expect(this.page.locator("[data-saving]")).toHaveText("Saved");

  async open(what = "") {
    await this.page.goto("about:blank");
    await this.page.goto(this.url + (typeof what === "string" ? what : fragmentOf(what)));
    await this.rested();
  }

  async rested() {
    await expect(this.page.getByLabel("State of the graph")).toHaveText(/Up to date|Failed|Waiting/);
  }

  /** An example's or a lab's graph, with its results on its cards. */
  async openGraphView(name) {
    await this.open(`?example=${name}`);
    if (name.startsWith("labs/"))
      await this.page.getByRole("banner").getByText("Graph", { exact: true }).click();
    await this.figuresShown();
  }

  async figuresShown() {
    await this.rested();
    await expect(
      this.page.locator(".card [data-final=false] canvas, .card .frame.blank:has-text('Computing')"),
    ).toHaveCount(0);
    await this.routed();
  }

  async routed() {
    await this.page.evaluate(
      () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
    );
    await expect(this.page.locator(".canvas")).toHaveAttribute("data-routing", "false");
  }

  async fromPalette(title) {
    const palette = this.page.getByRole("navigation");
    await palette.getByRole("searchbox").fill(title);
    await this.button(title, palette).click();
    await palette.getByRole("searchbox").clear();
    await this.blur();
  }

  async type(name, text, within) {
    await this.field(name, within).fill(text);
    await this.field(name, within).press("Enter");
  }

  /** Takes the focus off any field, so that keys reach the canvas. */
  blur = () => this.page.evaluate(() => document.activeElement.blur());

  async drag(from, to, whileHeld) {
    const start = await centreOf(from);
    const end = await centreOf(to);
    await this.page.mouse.move(start.x, start.y);
    await this.page.mouse.down();
    await this.page.mouse.move(end.x, end.y, { steps: 6 });
    await whileHeld?.();
    await this.page.mouse.up();
  }

  async drop(paths, onto = this.page.locator(".react-flow__pane")) {
    const files = [paths]
      .flat()
      .map((path) => ({ name: basename(path), base64: readFileSync(path).toString("base64") }));
    const dataTransfer = await this.page.evaluateHandle((given) => {
      const transfer = new DataTransfer();
      for (const { name, base64 } of given)
        transfer.items.add(new File([Uint8Array.from(atob(base64), (char) => char.charCodeAt(0))], name));
      return transfer;
    }, files);
    await onto.dispatchEvent("drop", { dataTransfer });
  }

  /** The path of what an action downloads. */
  async download(action, to) {
    const [download] = await Promise.all([this.page.waitForEvent("download"), action()]);
    if (to) await download.saveAs(to);
    return to ?? download.path();
  }

  async fromMenu(button, item, within) {
    await this.button(button, within).click();
    await this.page.getByRole("menuitem", { name: item }).click();
  }

  async exportNpy(id) {
    await this.select(id);
    return this.download(() => this.fromMenu("Export", "NumPy", this.inspector));
  }

  async graph() {
    return JSON.parse(
      readFileSync(await this.download(() => this.fromMenu("More", "Download the graph")), "utf8"),
    );
  }

  /** What the run log says has been computed since the page was loaded, oldest first. */
  async computedSoFar() {
    await this.fromMenu("More", "Run log");
    const text = readFileSync(await this.download(() => this.button("Export", this.dialog).click()), "utf8");
    await this.button("Close").click();
    return [...text.matchAll(/ info (\S+): Computed/g)].map(([, id]) => id);
  }
}

export async function centreOf(target) {
  if (!target.boundingBox) return target;
  const { x, y, width, height } = await target.boundingBox();
  return { x: x + width / 2, y: y + height / 2 };
}

/** The pairs of cards of which one covers the other. It runs in the page. */
export function overlapping(cards) {
  const boxes = cards.map((card) => ({ id: card.dataset.node, box: card.getBoundingClientRect() }));
  const meet = (a, b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
  return boxes.flatMap((a, i) =>
    boxes.slice(i + 1).flatMap((b) => (meet(a.box, b.box) ? `${a.id} ${b.id}` : [])),
  );
}

/**
 * Runs in the page, and gives the results that are in its cache's database. A result is shown before it is written there,
 * so a test that reloads must wait for it.
 */
export async function storedResults() {
  const done = (request) => new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
  const database = await done(indexedDB.open("kwire-cache"));
  const records = await done(database.transaction("records").objectStore("records").getAll());
  database.close();
  return records.map(({ node, params }) => ({ node, lambda: params.lambda }));
}

/** A canvas's red channel. */
export const pixelsOf = (canvas) =>
  canvas.evaluate((element) =>
    [...element.getContext("2d").getImageData(0, 0, element.width, element.height).data].filter(
      (_, i) => i % 4 === 0,
    ),
  );

export const test = base.extend({
  server: [
    async ({ playwright: _playwright }, provide) => {
      const server = await startServer();
      await provide(server.url);
      server.stop();
    },
    { scope: "worker" },
  ],
  /** Paths in a folder that starts with a small simulated scan, its trajectory and its TGV image from the CLI. */
  at: [
    async ({ playwright: _playwright }, provide) => {
      let remove;
      const at = scratchFolder((cleanUp) => (remove = cleanUp));
      kwire(
        "run",
        "tour",
        "--no-cache",
        ...Object.entries(SMALL_TOUR).flatMap(([id, params]) =>
          Object.entries(params).flatMap(([name, value]) => ["--set", `${id}.${name}=${value}`]),
        ),
        ...["raw", "traj", "result"].flatMap((id) => ["--save", `${id}=${at(`${id}.npy`)}`]),
      );
      await provide(at);
      remove();
    },
    { scope: "worker" },
  ],
  async editor({ page, server }, provide) {
    const errors = [];
    page.on("pageerror", ({ message }) => errors.push(message));
    await provide(new Editor(page, server));
    expect(errors).toEqual([]);
  },
});
