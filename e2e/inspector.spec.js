import { readFileSync } from "node:fs";
import { example, expect, smallTour, test } from "./fixtures.js";
import { hasScans, scan } from "../testing/files.js";

test("parameters take typed values and a logarithmic slider, refuse what is unclear, and reset", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.select("result");
  for (const text of ["1e-3", "0,001"]) {
    await editor.type("lambda", "1");
    await editor.type("lambda", text);
    await expect(editor.field("lambda")).toHaveValue("0.001");
  }
  await expect(editor.inspector.getByLabel("λ slider")).toHaveValue("50");
  await editor.inspector.getByLabel("λ slider").fill("150");
  await expect(editor.field("lambda")).toHaveValue("0.1");
  await editor.type("lambda", "1,000");
  await expect(editor.inspector.getByRole("alert")).toContainText("could be 1000 or 1");
  await editor.button("Reset λ").click();
  await expect(editor.field("lambda")).toHaveValue("0.003");
  await expect(editor.inspector.locator(".katex-display").first()).toContainText("TGV");

  await editor.select("phantom");
  await expect(editor.field("fov")).toHaveCount(0);
  await page.getByText("Advanced").click();
  await expect(editor.inspector.getByLabel("Field of view (mm)")).toHaveValue("240");
});

test("a scan's header and readout counters can be browsed", async ({ editor, page }) => {
  test.skip(!hasScans, "needs the real scans");
  await editor.open(example("direct"));
  await editor.drop(scan("ismrmrd/scanner-r3.h5"));
  await editor.select("raw");
  await expect(editor.inspector).toContainText("Set aside 1 noise record.");
  await page.getByText("Header and readouts").click();
  await expect(editor.inspector).toContainText("192 × 144 over 280 × 210 × 8 mm");
  await expect(editor.inspector.getByRole("row").nth(2)).toContainText(/^13192/);
  await editor.button("Later").click();
  await expect(editor.inspector).toContainText("Readouts 20 to 39 of 68");
});

test("an output that nothing uses is computed when it is chosen, and convergence is plotted", async ({
  editor,
}) => {
  await editor.open(smallTour());
  await editor.select("sense");
  await editor.inspector.getByLabel("Output to show").selectOption("convergence");
  await expect(editor.inspector.locator("[data-mark=dot] circle")).toHaveCount(15);
  const rows = readFileSync(
    await editor.download(() => editor.fromMenu("Export", "Spreadsheet", editor.inspector)),
    "utf8",
  )
    .trim()
    .split("\r\n");
  expect([rows[0], rows.length]).toEqual(["iteration,residual", 16]);
});

test("a result shows its lineage, and why it ran again", async ({ editor, page }) => {
  await editor.open(smallTour());
  await editor.select("result");
  await editor.type("lambda", "0.03");
  await page.getByText("Lineage").click();
  await expect(editor.inspector).toContainText("It ran again because lambda went from 0.01 to 0.03.");
  await expect(
    editor.inspector.getByRole("list", { name: "Lineage" }).getByRole("listitem").last(),
  ).toContainText(/phantom, version 1.*object ramps, matrix 64,64/);
  const lineage = JSON.parse(
    readFileSync(await editor.download(() => editor.button("Export as JSON").click()), "utf8"),
  );
  expect(lineage[0]).toMatchObject({
    node: "result",
    type: "tgv",
    params: { lambda: 0.03, iterations: 100 },
    inputs: { data: [{ node: "raw", port: "kspace" }] },
  });
});

test("a sweep gives a stack and a table, and one more value computes one more point", async ({ editor }) => {
  const graph = example("lambda-sweep");
  Object.assign(graph.nodes.find(({ id }) => id === "sweep").params, {
    values: "0.002, 0.02",
    repeats: "2, 3",
  });
  await editor.open(graph);
  await expect(editor.node("errors").locator("[data-mark=rule] line")).toHaveCount(2);
  const pinned = editor.page.getByLabel("Pinned figures");
  await pinned.getByRole("slider", { name: "sweep" }).fill("1");
  await expect(pinned).toContainText("lambda 0.02");
  const solves = async () => (await editor.computedSoFar()).filter((id) => id === "result").length;
  const before = await solves();
  await editor.select("sweep");
  await editor.type("values", "0.002, 0.02, 0.05");
  await expect(editor.node("errors").locator("[data-mark=rule] line")).toHaveCount(3);
  await editor.rested();
  expect(await solves()).toBe(before + 2);
});
