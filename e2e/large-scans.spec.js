// Scans that go through the graph slice by slice, and files that are too large to hash before starting.
import {
  closeSync,
  copyFileSync,
  openSync,
  readFileSync,
  statSync,
  truncateSync,
  utimesSync,
  writeSync,
} from "node:fs";
import { hasPython, kwire, made, readNpy } from "../testing/files.js";
import { CHROMIUM_FLAGS, findChromium } from "../scripts/tools.js";
import { centreOf, Editor, example, expect, pixelsOf, test } from "./fixtures.js";

test.skip(!hasPython(), "The scans are written with Python.");

const slices = (at, options) =>
  made(at, `from large_scans import *\nmulti_slice("scan.h5", ${options})`)("scan.h5");

function withParams(name, params) {
  const graph = example(name);
  for (const node of graph.nodes) node.params = { ...node.params, ...params[node.id] };
  return graph;
}

async function give(editor, path) {
  await editor.select("raw");
  await editor.inspector.locator("input[type=file]").first().setInputFiles(path);
  await expect(editor.node("raw").locator(".file-name")).toBeVisible();
}

const finalFigure = (editor) => editor.node("display").locator("[data-final=true] canvas");

test("the slice on show is final while the others are computed, and the slider chooses the next", async ({
  editor,
  at,
}) => {
  const path = slices(at, "200, size=48, coils=4, step=2, centre=16, distinct=7");
  await editor.open(
    withParams("tgv", { raw: { streaming: "on" }, result: { iterations: 400, tolerance: 0 } }),
  );
  await give(editor, path);
  const middle = await pixelsOf(finalFigure(editor));
  expect(Math.max(...middle)).toBeGreaterThan(200);
  await expect(editor.node("display")).toContainText("slice 100");
  await expect(editor.node("result")).toContainText(/\d+ of 200 slices, \d+ (s|min) left/);

  await editor.node("display").getByRole("slider", { name: "slice" }).fill("0");
  await expect(editor.node("display")).toContainText("slice 0");
  expect(await pixelsOf(finalFigure(editor))).not.toEqual(middle);
  expect((await editor.states()).result).toBe("running");
});

test("a streamed scan has a montage, exports what the command line saves, and is cached after a reload", async ({
  editor,
  page,
  at,
}) => {
  const path = slices(at, "9, size=48, coils=4, step=2, centre=16");
  await editor.open(withParams("cg-sense", { raw: { streaming: "on" } }));
  await give(editor, path);
  await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
  kwire(
    "run",
    "cg-sense",
    "--no-cache",
    "--input",
    `raw=${path}`,
    "--set",
    "raw.streaming=on",
    "--save",
    `result=${at("slices.npy")}`,
  );
  expect(readFileSync(await editor.exportNpy("result"))).toEqual(readFileSync(at("slices.npy")));

  await editor.saved();
  await page.reload();
  await expect(editor.node("result")).toHaveAttribute("data-state", "cached");
  await finalFigure(editor).dblclick();
  await editor.dialog.getByText("Montage").click();
  await expect(editor.dialog.locator(".panes canvas").first()).toBeVisible();
  await expect(editor.dialog.getByRole("slider", { name: "slice" })).toHaveCount(0);
});

test("a large file is known again, and one that differs from it in a single sample is not", async ({
  editor,
  page,
  at,
}) => {
  const path = slices(at, "18, size=128, coils=16, step=1, distinct=1");
  expect(statSync(path).size).toBeGreaterThan(64 * 2 ** 20);
  const nameIn = async () =>
    (await editor.graph()).nodes.find(({ id }) => id === "raw").params.file[0].sha256;
  const image = async () => readFileSync(await editor.exportNpy("result"));
  await editor.open(example("direct"));
  await give(editor, path);
  const [name, original] = [await nameIn(), await image()];

  // The change lies between the blocks that the fingerprint samples, and the size and the time stay the same.
  const changed = at("scan.h5");
  copyFileSync(path, changed);
  const bytes = readFileSync(path);
  const isSample = (offset) =>
    [0, 4, 8, 12].every((step) => Math.abs(Math.log10(Math.abs(bytes.readFloatLE(offset + step))) + 2) < 2);
  let offset = 2 ** 20;
  while (!isSample(offset)) offset += 4;
  const handle = openSync(changed, "r+");
  writeSync(handle, Float32Array.of(1000), 0, 4, offset);
  closeSync(handle);
  utimesSync(changed, statSync(path).atime, statSync(path).mtime);
  await give(editor, changed);
  await expect.poll(nameIn).not.toBe(name);
  expect((await image()).equals(original)).toBe(false);

  await editor.saved();
  await page.reload();
  await give(editor, path);
  await expect.poll(nameIn).toBe(name);
  await expect(editor.node("result")).toHaveAttribute("data-state", "cached");

  // The command line finds the file beside the graph.
  await editor.download(
    () => editor.fromMenu("More", "Download the graph"),
    path.replace(/h5$/, "kwire.json"),
  );
  kwire("run", path.replace(/h5$/, "kwire.json"), "--no-cache", "--save", `result=${at("beside.npy")}`);
  expect(readFileSync(at("beside.npy")).equals(original)).toBe(true);
});

test("a bundle of a large file opens elsewhere with its result", async ({ editor, at }) => {
  const path = slices(at, "3, size=32, coils=2, step=1");
  truncateSync(path, 70 * 2 ** 20);
  await editor.open(example("direct"));
  await give(editor, path);
  const expected = readFileSync(await editor.exportNpy("result"));
  await editor.button("Share").click();
  await editor.dialog.getByLabel("With results").check();
  const bundle = await editor.download(
    () => editor.button("Download .kwire bundle").click(),
    at("large.kwire"),
  );
  const { nodes } = kwire("run", bundle, "--no-cache", "--json", "--save", `result=${at("bundled.npy")}`);
  expect(nodes.result.state).toBe("cached");
  expect(readFileSync(at("bundled.npy"))).toEqual(expected);
  kwire("run", bundle, "--no-cache", "--set", "raw.select=slice=1", "--save", `result=${at("one.npy")}`);
  expect(readNpy(at("one.npy")).data).toEqual(readNpy(at("bundled.npy")).data.slice(32 * 32, 2 * 32 * 32));
});

/** Asks for what is not in the cache, so that the file must be read again. */
async function selectAfterReload(editor, selection) {
  await editor.saved();
  await editor.page.reload();
  await editor.select("raw");
  await editor.type("select", selection);
}

test("a file that is too large for the browser's store is found again by its handle", async ({
  playwright,
  server,
  at,
}) => {
  const path = slices(at, "3, size=32, coils=2, step=1");
  truncateSync(path, 520 * 2 ** 20);
  // A private window cannot store handles, and only a drop from outside the page has one.
  const context = await playwright.chromium.launchPersistentContext(at("profile"), {
    executablePath: await findChromium(),
    args: CHROMIUM_FLAGS,
    serviceWorkers: "block",
  });
  const editor = new Editor(await context.newPage(), server);
  await editor.open(example("direct"));
  const devtools = await context.newCDPSession(editor.page);
  const data = { items: [], files: [path], dragOperationsMask: 1 };
  const place = await centreOf(editor.node("raw"));
  for (const type of ["dragEnter", "dragOver", "drop"])
    await devtools.send("Input.dispatchDragEvent", { type, ...place, data });
  await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
  await selectAfterReload(editor, "slice=2");
  await expect(editor.page.getByText("scan.h5 is read where it lies on your disk")).toBeVisible();

  // A test cannot answer the browser's question. A file in the site's own folder has a handle that needs no answer.
  await editor.open(example("direct"));
  const bytes = [...readFileSync(slices(at, "4, size=16, coils=1, step=1"))];
  const dataTransfer = await editor.page.evaluateHandle(async (values) => {
    const handle = await (await navigator.storage.getDirectory()).getFileHandle("own.h5", { create: true });
    const writer = await handle.createWritable();
    await writer.write(Uint8Array.from(values));
    await writer.truncate(520 * 2 ** 20);
    await writer.close();
    DataTransferItem.prototype.getAsFileSystemHandle = async () => handle;
    const transfer = new DataTransfer();
    transfer.items.add(await handle.getFile());
    return transfer;
  }, bytes);
  await editor.node("raw").dispatchEvent("drop", { dataTransfer });
  await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
  await selectAfterReload(editor, "slice=3");
  expect(readNpy(await editor.exportNpy("result")).shape).toEqual([16, 16]);
  await context.close();
});
