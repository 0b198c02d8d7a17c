// After each fault the user knows what matters, the graph is intact, and the next run gives the right result.
import { readFileSync } from "node:fs";
import { Editor, expect, graphOf, smallTour, test } from "./fixtures.js";

const expectRight = async (editor, at) =>
  expect(readFileSync(await editor.exportNpy("result"))).toEqual(readFileSync(at("result.npy")));

async function engineOf(page) {
  await expect
    .poll(() => page.workers().some((worker) => worker.url().includes("browser-worker")))
    .toBe(true);
  return page.workers().findLast((worker) => worker.url().includes("browser-worker"));
}

/** Runs a function on an object store of the cache, from the page. */
const inCache = (page, store, work, reduce = (result) => result) =>
  page.evaluate(`new Promise((resolve) => (indexedDB.open("kwire-cache").onsuccess = ({ target: { result: db } }) => {
    const transaction = db.transaction("${store}", "readwrite");
    const request = (${work})(transaction.objectStore("${store}"));
    transaction.oncomplete = () => (db.close(), resolve((${reduce})(request?.result)));
  }))`);

test("storage is full", async ({ editor, page, context, at }) => {
  const devtools = await context.newCDPSession(page);
  await page.goto(`${editor.url}icon.svg`);
  await devtools.send("Storage.overrideQuotaForOrigin", {
    origin: new URL(editor.url).origin,
    quotaSize: 300_000,
  });
  await editor.open(smallTour({ result: { lambda: 0.5 } }));
  await expect(page.getByRole("alert")).toContainText("Storage is full");
  await editor.select("result");
  await editor.type("lambda", "0.01");
  await editor.saved();
  await page.reload();
  await expectRight(editor, at);
});

test("IndexedDB is unavailable", async ({ editor, page, context, at }) => {
  const refuse = `IDBFactory.prototype.open = () => { throw new DOMException("Access is denied.", "SecurityError"); };`;
  await context.addInitScript(refuse);
  await context.route("**/browser-worker-*.js", async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: refuse + (await response.text()) });
  });
  await editor.open(smallTour({ result: { lambda: 0.5 } }));
  await expect(page.getByRole("alert")).toContainText("The cache cannot be used");
  await editor.select("result");
  await editor.type("lambda", "0.01");
  await expect(page.getByRole("alert").last()).toContainText("The graph is not in the library");
  await expect(page.locator("[data-saving]")).toHaveText("Not saved");
  await page.reload();
  await editor.rested();
  await expect(editor.button("Dismiss")).toHaveCount(2);
  for (const _notice of [1, 2]) await editor.button("Dismiss").first().click();
  await expectRight(editor, at);
});

test("a cache entry is damaged", async ({ editor, page, at }) => {
  await editor.open(smallTour());
  await inCache(page, "chunks", (chunks) => {
    chunks.openCursor().onsuccess = ({ target: { result: cursor } }) => {
      cursor?.update(cursor.value.fill(7, 0, 3));
      cursor?.continue();
    };
  });
  await page.reload();
  await expect(page.getByRole("alert")).toContainText("A cached result was damaged");
  await editor.button("Dismiss").click();
  await expectRight(editor, at);
});

test("the tab closes in the middle of a write", async ({ editor, page, context, at }) => {
  await editor.open(smallTour({ result: { lambda: 0.5 } }));
  const records = await inCache(page, "records", (store) => store.count());
  // The next result's first chunk is written, and then the worker hangs with the transaction open.
  await (
    await engineOf(page)
  ).evaluate(() => {
    const { put } = IDBObjectStore.prototype;
    IDBObjectStore.prototype.put = function (...args) {
      if (this.name !== "chunks" || args[1][1] === 0) return put.apply(this, args);
      console.log("half written");
      for (;;);
    };
  });
  await editor.select("result");
  await Promise.all([
    page.waitForEvent("console", (message) => message.text() === "half written"),
    editor.type("lambda", "0.01"),
  ]);
  const next = new Editor(await context.newPage(), page.url());
  await page.close();
  await next.page.goto(`${editor.url}icon.svg`);
  expect(await inCache(next.page, "records", (store) => store.count())).toBe(records);
  await next.open();
  await expect(next.node("result")).toHaveAttribute("data-state", "computed");
  await expectRight(next, at);
});

test("the worker dies, silently and then with an error", async ({ editor, page, at }) => {
  await editor.open(smallTour({ result: { lambda: 0.5 } }));
  await (await engineOf(page)).evaluate(() => void setTimeout(() => self.close()));
  await expect(page.getByRole("alert")).toContainText("has been started again");
  await editor.rested();
  await editor.select("result");
  await editor.type("lambda", "0.2");
  await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
  await (await engineOf(page)).evaluate(() => void setTimeout(() => new ArrayBuffer(2 ** 52)));
  await expect(page.getByRole("alert").last()).toContainText("stopped again");
  await expect(page.getByLabel("State of the graph")).toHaveText("Stopped");
  await editor.type("lambda", "0.01");
  await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
  await editor.button("Dismiss").last().click();
  await expectRight(editor, at);
});

test("a node runs out of memory", async ({ editor, at }) => {
  await editor.open(smallTour());
  await (
    await engineOf(editor.page)
  ).evaluate(() => {
    self.grow = WebAssembly.Memory.prototype.grow;
    WebAssembly.Memory.prototype.grow = () => new ArrayBuffer(2 ** 52);
  });
  await editor.select("phantom");
  await editor.type("matrix", "700,700");
  await expect(editor.node("raw")).toContainText(/Out of memory.*Reduce the matrix/);
  await editor.type("matrix", "1000,1000,1000");
  await expect(editor.node("phantom")).toContainText("voxels (512³) that an image may have");
  await (await engineOf(editor.page)).evaluate(() => (WebAssembly.Memory.prototype.grow = self.grow));
  await editor.type("matrix", "64,64");
  await editor.rested();
  await expectRight(editor, at);
});

test("the caches stay within their budgets over 500 edits", async ({ editor, page }) => {
  await page.addInitScript(
    () =>
      location.host &&
      localStorage.setItem(
        "kwire-preferences",
        JSON.stringify({ state: { memoryMegabytes: 16, storeMegabytes: 16 }, version: 0 }),
      ),
  );
  await editor.open(
    graphOf({
      number: ["number", { min: 0, max: 500, whole: true }],
      phantom: ["phantom", { matrix: [192, 192] }],
      sum: ["formula", { formula: "a + b" }, { a: "phantom", b: "number" }],
    }),
  );
  await editor
    .node("number")
    .getByRole("slider")
    .evaluate(async (slider) => {
      const state = () => document.querySelector("[data-node=sum]").dataset.state;
      const until = async (holds) => {
        while (!holds()) await new Promise((resolve) => setTimeout(resolve));
      };
      for (let edit = 500; edit > 0; edit--) {
        Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value").set.call(slider, edit);
        slider.dispatchEvent(new Event("input", { bubbles: true }));
        await until(() => state() !== "computed");
        await until(() => state() === "computed");
      }
    });
  const stored = await inCache(
    page,
    "chunks",
    (store) => store.getAll(),
    (chunks) => chunks.reduce((sum, { length }) => sum + length, 0),
  );
  expect([stored > 8 * 2 ** 20, stored <= 16 * 2 ** 20]).toEqual([true, true]);
  await editor.fromMenu("More", "Storage");
  await expect(editor.dialog.getByTestId("usage")).toContainText(/In memory: (15(\.\d)?|16) MB/);
});
