// Writing code cells, and using them again.
import axe from "axe-core";
import { readFileSync, writeFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { cellOf, GAIN, template } from "../testing/cells.js";
import { kwire, readNpy } from "../testing/files.js";
import { serve, startServer } from "../testing/server.js";
import { cellGraph, cellsIn, openAllowed } from "./cell-fixtures.js";
import { Editor, expect, graphOf, pixelsOf, test } from "./fixtures.js";

const palette = (page, name) => page.getByRole("navigation").getByRole("button", { name, exact: true });
const peakOf = async (editor, id) => Math.max(...readNpy(await editor.exportNpy(id)).data);

test("a cell is typed, run and shared, and after one click gives a colleague the same image", async ({
  editor,
  page,
  browser,
  at,
}) => {
  const loaded = [];
  page.on("request", (request) => loaded.push(request.url()));
  const cells = cellsIn(editor);
  await editor.open(graphOf({ phantom: ["phantom", { matrix: [32, 32] }] }));
  expect(loaded.filter((url) => /SourceEditor|language-worker|sandbox/.test(url))).toEqual([]);
  await palette(page, "Code").click();
  await editor.drag(editor.port("phantom", "out", "image"), editor.port("code", "in", "image"));
  await cells.text("code").getByText("return").click();
  await page.keyboard.press("Home");
  await page.keyboard.type('console.log("shape", image.shape);\ngain += 2;\n');
  await cells.expectState("code", "stale");
  await cells.run("code");
  await expect(cells.output("code")).toHaveText("shape [32, 32]");
  expect(loaded.filter((url) => url.includes("SourceEditor"))).toHaveLength(1);
  await editor.type("gain", "2");
  await cells.expectState("code", "computed");
  expect(await peakOf(editor, "code")).toBe(4 * (await peakOf(editor, "phantom")));
  const image = readFileSync(await editor.exportNpy("code"));
  await editor.button("Share").click();
  const link = await editor.dialog.getByLabel("Editor", { exact: true }).inputValue();
  await editor.button("Close", editor.dialog).click();

  const colleague = new Editor(await browser.newPage(), link);
  const theirs = cellsIn(colleague);
  await colleague.open();
  await expect(theirs.consent).toContainText("gain += 2;");
  expect(await colleague.states()).toEqual({ phantom: "computed", code: "waiting" });
  await expect(colleague.wire("code.image")).toBeAttached();
  expect(colleague.page.frames()).toHaveLength(1);
  await theirs.allow();
  await theirs.expectState("code", "computed");
  expect(readFileSync(await colleague.exportNpy("code"))).toEqual(image);
  await colleague.page.close();

  writeFileSync(at("typed.json"), JSON.stringify(await editor.graph()));
  expect(
    kwire("run", at("typed.json"), "--allow-code", "--no-cache", "--save", `code=${at("typed.npy")}`).status,
  ).toBe(0);
  expect(readFileSync(at("typed.npy"))).toEqual(image);
});

test("the editor completes and explains the library's names, and marks a wrong type", async ({
  editor,
  page,
}) => {
  const cells = await openAllowed(editor, cellGraph());
  await cells.write(template("code"));
  await cells.text().getByText("times").last().hover();
  await expect(page.locator(".cm-tooltip-hover")).toContainText(/times.*Operand.*voxel by voxel/s);
  await cells.text().getByText("return").click();
  await page.keyboard.press("Home");
  await page.keyboard.type("console.log(image.sha");
  await page.getByRole("option", { name: "shape", exact: true }).click();
  await page.keyboard.type(", fftAl");
  await expect(page.locator(".cm-completionInfo")).toContainText("centred, unitary FFT");
  await page.getByRole("option", { name: /^fftAlong/ }).click();
  await page.keyboard.type("(image).complex, image.colour);");
  await expect(page.locator(".cm-lintRange-warning")).toHaveText("colour");
  await cells.run();
  await expect(cells.output()).toHaveText("[32, 32] true undefined");
});

test("while a cell does not compile it keeps its wires and its picture, and errors are marked on their line", async ({
  editor,
  page,
}) => {
  const cells = await openAllowed(editor, cellGraph());
  const picture = editor.node("show").locator("canvas");
  await expect(editor.node("show").locator("[data-final=true] canvas")).toBeVisible();
  const before = await pixelsOf(picture);
  const marked = page.locator(".cm-line:has(.cm-lintRange-error)");
  await cells.write(GAIN.replace("console.log", "const = 1;\nconsole.log"));
  await cells.run();
  await expect(cells.output()).toContainText("Line 5: Unexpected token");
  await expect(marked.first()).toHaveText("const = 1;");
  expect(await editor.states()).toEqual({ phantom: "computed", cell: "stale", show: "stale" });
  await expect(editor.node("show").locator(".corner")).toHaveText("stale");
  expect(await pixelsOf(picture)).toEqual(before);
  for (const wire of ["cell.image", "show.value"]) await expect(editor.wire(wire)).toBeAttached();
  await editor.button("Notebook").click();
  expect(await pixelsOf(page.getByLabel("Picture of cell.image"))).toEqual(before);

  await cells.write(GAIN.replace("console.log", '\nthrow new Error("Not yet.");\nconsole.log'));
  await cells.run();
  await expect(cells.output()).toHaveText("Line 6: Not yet.");
  await expect(marked).toHaveText('throw new Error("Not yet.");');
  await cells.write(GAIN.replaceAll("gain", "level"));
  await cells.run();
  await expect(cells.output()).toHaveText("level 2");
  await expect(marked).toHaveCount(0);
  await expect(editor.field("level", page.getByRole("main"))).toHaveValue("2");
});

test("a cell added in the notebook is wired there, and its plot and its table show text as text", async ({
  editor,
  page,
}) => {
  const cells = cellsIn(editor);
  await editor.open(graphOf({ phantom: ["phantom", { matrix: [32, 32] }] }));
  await editor.button("Notebook").click();
  await editor.button("Add code").click();
  await editor.field("image", page.getByRole("main")).selectOption("phantom.image");
  await expect(page.locator("figure [data-final=true] canvas")).toBeVisible();
  await editor.fromMenu("More for this cell", "Replace by: Own plot");
  await expect(page.locator('figure [data-mark="line"] path')).toHaveAttribute("d", /^M[^L]+(L[^L]+){31}$/);

  const markup = "<img src=x onerror=alert(1)>";
  const rows = JSON.stringify([1, 2].map((y) => ({ x: `${markup}${y}`, y })));
  for (const table of [`tableOf(${rows})`, `plot(${rows}, { marks: [{ type: "barY", x: "x", y: "y" }] })`]) {
    await cells.write(
      cellOf(`console.log("${markup}"); return { table: kwire.${table} };`, { outputs: "table: port.table" }),
      "code",
    );
    await cells.run("code");
    await expect(page.locator(table.startsWith("plot") ? "figure .chart" : "figure table")).toContainText(
      `${markup}2`,
    );
    await expect(cells.output("code")).toHaveText(markup);
    await expect(page.getByRole("main").locator("img")).toHaveCount(0);
  }
});

test("an example offers its cell's slider and its code, and keeps the result in view beside that code", async ({
  editor,
}) => {
  await editor.open("?example=own-trajectory");
  await expect(editor.field("petals")).toHaveValue("96");
  await editor.button("Open the code of Rosette").click();
  await expect(cellsIn(editor).text("traj")).toContainText("trajectoryOf");
  for (const id of ["traj", "show"]) await expect(editor.node(id)).toBeInViewport({ ratio: 0.99 });
});

test("a solver in a cell shows previews while it runs", async ({ editor }) => {
  const body = "for (let i = 0; ; i++) await context.progress(i, 10, { image: inputs.image });";
  const cells = cellsIn(editor);
  await editor.open(cellGraph(cellOf(body, { inputs: "image: port.image", outputs: "image: port.image" })));
  await cells.allow();
  await expect(editor.node("show").locator("[data-final=false] canvas")).toBeVisible();
  await expect(editor.node("cell")).toContainText(/running \d+\/10/);
});

test("a cell and a group saved to the palette serve another graph, which then carries their source", async ({
  editor,
  page,
}) => {
  const cells = await openAllowed(
    editor,
    cellGraph(GAIN.replace("defineNode({", 'defineNode({ title: "Gain",')),
  );
  await editor.type("gain", "4");
  await editor.button("Save to the palette", editor.inspector).click();
  await editor.select("phantom", { modifiers: ["Shift"] });
  await editor.button("Fold into a group").click();
  await editor.button("Save to the palette", editor.inspector).click();
  await expect(palette(page, "Remove Group from the palette")).toBeVisible();

  await editor.open("?new");
  await palette(page, "Group").click();
  await palette(page, "Gain").click();
  await editor.drag(editor.port("group", "out", "image"), editor.port("cell", "in", "image"));
  await expect(cells.output()).toHaveText("gain 4");
  expect(await peakOf(editor, "cell")).toBe(4 * (await peakOf(editor, "group")));
  await palette(page, "Remove Gain from the palette").click();
  await expect(palette(page, "Gain")).toHaveCount(0);
  expect(JSON.stringify(await editor.graph()).match(/export default defineNode/g)).toHaveLength(2);
  await page.locator(".notices").getByRole("button", { name: "Undo" }).click();
  await expect(palette(page, "Gain")).toBeVisible();
});

test("a cell is exported as a .ts file, and a file that is imported waits for consent", async ({
  editor,
  page,
  at,
}) => {
  const cells = await openAllowed(editor, cellGraph());
  const exported = await editor.download(() => editor.fromMenu("More for this cell", "Export"));
  expect(readFileSync(exported, "utf8")).toBe(GAIN);
  writeFileSync(
    at("louder.ts"),
    `\ufeff${GAIN.replace("default: 2", "default: 8").replaceAll("\n", "\r\n")}`,
  );
  const [chooser] = await Promise.all([
    page.waitForEvent("filechooser"),
    editor.fromMenu("More for this cell", "Import"),
  ]);
  await chooser.setFiles(at("louder.ts"));
  await cells.expectState("cell", "waiting");
  await cells.allow();
  await expect(cells.output()).toHaveText("gain 8");
  writeFileSync(at("seven.ts"), cellOf("console.log(7); return { value: 7 };"));
  await editor.drop(at("seven.ts"));
  await cells.allow();
  await expect(cells.output("seven")).toHaveText("7");
});

test("kwire serve --plugin offers its node, and a graph that names it gets its source", async ({
  page,
  at,
}) => {
  writeFileSync(at("gain.ts"), GAIN);
  const server = await startServer("--plugin", at("gain.ts"));
  try {
    const editor = new Editor(page, server.url);
    await editor.open(cellGraph(GAIN, { cell: ["gain", { gain: 3 }, { image: "phantom.image" }] }));
    await expect(editor.node("cell")).toContainText("gain 3");
    await palette(page, "gain").click();
    const cells = (await editor.graph()).nodes.filter(({ type }) => type === "code");
    expect(cells.map(({ params }) => params.source)).toEqual([GAIN, GAIN]);
  } finally {
    server.stop();
  }
});

test("cells run and complete on a site without isolation, also offline", async ({ browser }) => {
  const files = sirv(fileURLToPath(new URL("../dist/app", import.meta.url)), { dev: true });
  let online = true;
  const host = await serve((request, response) => (online ? files(request, response) : request.destroy()));
  const page = await browser.newPage({ serviceWorkers: "allow" });
  const editor = new Editor(page, host.url);
  await editor.open("?new");
  await page.waitForFunction(() => navigator.serviceWorker.controller);
  online = false;
  const cells = await openAllowed(editor, cellGraph());
  await expect(cells.output()).toHaveText("gain 2");
  await cells.text().press("Control+End");
  await page.keyboard.type("kwire.fftA");
  await expect(page.getByRole("option", { name: "fftAlong", exact: true })).toBeVisible();
  await page.close();
  host.close();
});

test("a student writes conjugate gradients, and the report holds the code and passes", async ({
  editor,
  page,
  at,
}) => {
  const cells = cellsIn(editor);
  const solved = JSON.parse(readFileSync("examples/labs/write-cg.solved.kwire.json", "utf8"));
  const task = (id) => page.locator(`[data-task="${id}"]`);
  await editor.open("?example=labs/write-cg");
  for (const [id, cell] of Object.entries({ step: "descent", cg: "result" })) {
    await editor.button("Check", task(id)).click();
    await expect(task(id)).toHaveAttribute("data-verdict", "not-yet");
    await cells.write(solved.nodes.find((node) => node.id === cell).params.source, cell);
    await cells.run(cell);
    await expect(task(id)).toHaveAttribute("data-verdict", "done");
  }
  await task("why").getByRole("textbox").fill("Its directions do not undo one another.");
  await editor.button("Save answer").click();
  await expect(page.getByLabel("Progress")).toHaveText("3 of 3 tasks done");
  const report = await editor.download(
    () => editor.button("Download the report").click(),
    at("write-cg.html"),
  );
  expect(readFileSync(report, "utf8")).toMatch(
    /<pre class="code-text">[^<]*const alpha = before \/ dot\(p, q\)/,
  );
  expect(kwire("check", report, "--against", "labs/write-cg", "--allow-code")).toMatchObject({
    status: 0,
    stdout: expect.not.stringContaining("Ignored"),
  });
});

test("a student can read the code that a lab locks, and cannot change it", async ({ editor, page }) => {
  const cells = cellsIn(editor);
  await editor.open("?example=labs/write-gridding");
  await cells.text("transform").click();
  await page.keyboard.type("typed");
  await expect(cells.text("transform")).toContainText("ifftAlong");
  await expect(cells.text("transform")).not.toContainText("typed");
});

for (const colorScheme of ["light", "dark"])
  test(`axe finds nothing serious in a cell or in the request for consent, in ${colorScheme}`, async ({
    editor,
    page,
  }) => {
    await page.emulateMedia({ colorScheme });
    await editor.open(cellGraph(template("own-penalty")));
    await editor.select("cell");
    await expect(cellsIn(editor).text()).toBeVisible();
    await page.evaluate(axe.source);
    const { violations } = await page.evaluate(() => window.axe.run());
    const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
    expect(serious.flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`))).toEqual([]);
  });
