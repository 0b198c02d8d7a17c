import { readFileSync } from "node:fs";
import axe from "axe-core";
import { decode } from "fast-png";
import Papa from "papaparse";
import { cellOf } from "../testing/cells.js";
import { writeArchive, writeExperiment, writeStudy } from "../testing/study-scans.js";
import { cellsIn } from "./cell-fixtures.js";
import { expect, graphOf, test } from "./fixtures.js";

/** Its number `mean.number` is the level of a scan's image. */
const levelGraph = (more = {}) =>
  graphOf({
    raw: ["load-raw"],
    traj: ["trajectory", {}, { scan: "raw" }],
    nufft: ["nufft", {}, { trajectory: "traj", data: "raw" }],
    image: ["combine", {}, { image: "nufft.image" }],
    mean: ["reduce", { method: "mean" }, { image: "image" }],
    level: ["display", {}, { value: "mean.number" }],
    ...more,
  });

/** Never ends for the experiment 3. */
const STUCK = cellOf("while (Math.abs(inputs.level - 3) < 0.1) {}\nreturn { value: 2 * inputs.level };", {
  inputs: "level: port.number",
});
const stuckGraph = () => levelGraph({ cell: ["code", { source: STUCK }, { level: "mean.number" }] });

function studyIn(editor) {
  const { page, dialog } = editor;
  const row = (name) => dialog.locator(`[data-scan="${name}"]`);
  return {
    row,
    query: dialog.getByLabel("Query"),
    progress: dialog.getByLabel("Progress of the study"),
    names: dialog.locator("button.scan"),
    run: () => dialog.getByRole("button", { name: /^Run on/ }).click(),
    isAt: (text) => expect(dialog.getByLabel("Progress of the study")).toContainText(text),
    /** Drops a path from the disk as the system's file manager does, which is the only way to drop a folder. */
    async drop(path) {
      const session = await page.context().newCDPSession(page);
      const data = { items: [], files: [path], dragOperationsMask: 1 };
      for (const type of ["dragEnter", "dragOver", "drop"])
        await session.send("Input.dispatchDragEvent", { type, x: 900, y: 650, data });
    },
    async table() {
      const path = await editor.download(() => editor.button("Save table").click());
      return Papa.parse(readFileSync(path, "utf8"), { header: true, skipEmptyLines: true }).data;
    },
  };
}

test("a dropped study is queried, run and saved, and a row opens its scan", async ({ editor, page, at }) => {
  const study = studyIn(editor);
  await editor.open(levelGraph());
  await study.drop(writeStudy(at("mouse")));
  await expect(study.names).toHaveText(["1", "2", "3", "4", "5", "10"]);
  await expect(study.row("10").locator("img")).toBeVisible();
  await expect(study.row("5")).toContainText("truncated");

  await study.query.fill("channels > 2");
  await expect(editor.dialog).toContainText(/unknown name channels.*coils/);
  await expect(editor.button("Run on 0 scans")).toBeDisabled();
  await study.query.fill("TR < 10 and coils >= 4");
  await expect(study.names).toHaveText(["2", "3", "5", "10"]);
  await expect(editor.dialog).toContainText("1 left out for having no TR");
  await study.run();
  await expect(study.progress).toHaveText("3 done, 1 failed");

  const rows = await study.table();
  expect(
    rows.map((row) => [row.scan, row.state, row.protocol, Math.round(1000 * row["mean.number"])]),
  ).toEqual([
    ["2", "done", "T1 FLASH", 2000],
    ["3", "done", "'=T1 für Mäuse", 3000],
    ["5", "failed", "T1 FLASH", 0],
    ["10", "done", "T1 FLASH", 10_000],
  ]);
  await page.evaluate(axe.source);
  const { violations } = await page.evaluate(() => window.axe.run("dialog"));
  expect(violations.filter(({ impact }) => /serious|critical/.test(impact))).toEqual([]);

  // The flat images are white, and the tile of the scan that failed is light grey.
  await editor.button("Contact sheet").click();
  await expect(editor.dialog.locator(".gallery small")).toHaveText(["0 to 2", "0 to 3", "failed", "0 to 10"]);
  const sheet = decode(readFileSync(await editor.download(() => editor.button("Save sheet").click())));
  const red = (x, y) => sheet.data[(y * sheet.width + x) * sheet.channels];
  expect([red(140, 140), red(408, 140), red(140, 448), red(408, 448)]).toEqual([255, 255, 0xee, 255]);

  await editor.button("Table").click();
  await study.row("10").getByRole("button").click();
  await expect(editor.node("level").locator("[data-final=true] output")).toHaveText("10");

  // Of a folder that is dropped again, only the scan that has changed is left to do.
  writeExperiment(at("mouse/5"), { protocol: "T1 FLASH", TR: 8, coils: 8, level: 5 });
  await study.drop(at("mouse"));
  await expect(study.progress).toHaveText("3 done, 1 left");
  await study.run();
  await expect(study.progress).toHaveText("4 done");
  expect((await study.table()).toSpliced(2, 1)).toEqual(rows.toSpliced(2, 1));
});

test("a reload goes on where the run stopped, and gives up a scan that never lets it", async ({
  editor,
  page,
  at,
}) => {
  const study = studyIn(editor);
  await editor.open(stuckGraph());
  await editor.button("Study").click();
  await editor.dialog.locator("input[webkitdirectory]").setInputFiles(writeStudy(at("rat")));
  await study.run();
  await expect(editor.dialog).toContainText("code that you have not run yet");
  await expect(editor.dialog.locator("[data-outcome]")).toHaveCount(0);
  await editor.button("Close").click();
  await cellsIn(editor).allow();
  await editor.button("Study").click();
  await study.run();
  await study.isAt("2 done, 4 left · 3: cell");
  await expect(editor.dialog.locator("[data-copy=kept]")).toBeVisible();
  const before = await study.table();

  await page.reload();
  await study.isAt("2 done, 4 left · 3: cell");

  // A large study has no copy in the browser.
  await page.evaluate(async () => {
    const settled = (request) =>
      new Promise((resolve) => (request.onsuccess = () => resolve(request.result)));
    const database = await settled(indexedDB.open("kwire"));
    await settled(database.transaction("studyFiles", "readwrite").objectStore("studyFiles").clear());
  });
  await page.reload();
  await expect(editor.dialog).toContainText("Drop its folder or archive in again");
  await study.drop(at("rat"));
  await study.isAt("2 done, 4 left · 3: cell");
  await expect(editor.dialog.locator("[data-copy=kept]")).toBeVisible();

  await page.reload();
  await expect(study.progress).toHaveText("4 done, 2 failed");
  const after = await study.table();
  expect(after.slice(0, 2)).toEqual(before.slice(0, 2));
  expect(after[2].note).toMatch(/page ended 3 times/);
  expect(Number(after[5]["cell.value"])).toBeCloseTo(20, 3);
});

test("Stop ends a run, a run outlasts its graph, and a scan that ends its worker fails alone", async ({
  editor,
  page,
  at,
}) => {
  const study = studyIn(editor);
  await editor.open(stuckGraph());
  await cellsIn(editor).allow();
  const engines = () => page.workers().filter((worker) => worker.url().includes("browser-worker"));
  const [own] = engines();
  await study.drop(writeStudy(at("vole")));
  await study.query.fill("scan = 3 or scan = 4");
  await study.run();
  await study.isAt("3: cell");
  await editor.button("Stop", editor.dialog).click();
  await expect(study.progress).toHaveText("2 left");

  await study.run();
  await study.isAt("3: cell");
  await editor.button("Close").click();
  await editor.fromMenu("More", "New graph");
  await editor.button("Study: 2 left").click();
  await engines()
    .findLast((worker) => worker !== own)
    .evaluate(() => setTimeout(() => self.close()));
  await expect(study.progress).toHaveText(/^1 done, 1 failed · These results are from other steps/);
  await expect(study.row("3")).toContainText("Its worker stopped");
  expect(Number((await study.table())[1]["cell.value"])).toBeCloseTo(8, 3);
  await editor.button("Forget this study").click();
  await expect(editor.dialog).toContainText("Drop a folder of scans");
});

test("an archive is a study with steps for each scan, and one experiment is still one scan", async ({
  editor,
  at,
}) => {
  const study = studyIn(editor);
  await editor.open("?new");
  await study.drop(writeArchive(at("hamster.PvDatasets"), writeStudy(at("hamster"))));
  await study.query.fill('protocol contains "flash"');
  await expect(study.names).toHaveText(["2", "5", "10"]);
  await study.run();
  await expect(study.progress).toHaveText("2 done, 1 failed");
  await study.row("10").getByRole("button").click();
  await expect(editor.node("display").locator("[data-final=true] canvas")).toHaveAttribute("width", "16");
  await expect(editor.inspector).toContainText("16 coils");

  await study.drop(at("hamster/3"));
  await expect(editor.inspector).toContainText("Cartesian scan with 4 coils");
  await expect(editor.dialog).toHaveCount(0);
});
