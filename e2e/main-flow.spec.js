import { readFileSync, writeFileSync } from "node:fs";
import { hasScans, readNpy, scan, writeNpy } from "../testing/files.js";
import { abs, correlation } from "../testing/numerics.js";
import { example, expect, graphOf, pixelsOf, smallTour, test } from "./fixtures.js";

test("the first visit shows the tour computed, whole and legible", async ({ editor, page }) => {
  await editor.open();
  expect(new Set(Object.values(await editor.states()))).toEqual(new Set(["computed"]));
  for (const id of ["show-gridding", "show-sense", "show-tgv"]) {
    await expect(editor.node(id)).toBeInViewport({ ratio: 0.999 });
    await expect
      .poll(async () => new Set(await pixelsOf(editor.node(id).locator("canvas"))).size)
      .toBeGreaterThan(100);
  }
  const figures = page.getByLabel("Pinned figures").getByRole("figure");
  await expect(figures).toHaveText([/Gridding.*error \d/, /CG-SENSE.*error \d/, /TGV.*error \d/]);
  const errors = (await figures.allTextContents()).map((text) => Number(/error ([\d.]+)%/.exec(text)[1]));
  expect(errors).toEqual(errors.toSorted((a, b) => b - a));
  for (const canvas of await figures.locator("canvas").all()) {
    await expect(canvas).toHaveAttribute("width", "256");
    await expect(canvas).toBeInViewport({ ratio: 0.999 });
    expect((await canvas.boundingBox()).width).toBeGreaterThanOrEqual(256);
  }
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
});

test("seven nodes, wired with the mouse, turn a real scan into BART's heart, and recompute only what changes", async ({
  editor,
  page,
}) => {
  test.skip(!hasScans, "needs the real scans");
  await editor.open("?new");
  for (const title of ["Load raw", "Trajectory", "Density", "NUFFT", "SENSE", "TGV solve", "Display"])
    await editor.button(title, page.getByRole("navigation")).click();
  await editor.drop(scan("radial-heart/heart.h5"), editor.node("raw"));
  await expect(editor.node("raw")).toHaveAttribute("data-state", "computed");
  const chain = [
    "raw.kspace trajectory.scan",
    "trajectory.trajectory density.trajectory",
    "density.weights nufft.weights",
    "nufft.operator sense.operator",
    "sense.operator tgv.operator",
    "tgv.image display.value",
  ];
  for (const [[from, output], [to, input]] of chain.map((link) =>
    link.split(" ").map((end) => end.split(".")),
  )) {
    await editor.drag(editor.port(from, "out", output), editor.port(to, "in", input));
    await expect(editor.wire(`${to}.${input}`)).toBeAttached();
  }
  await expect(editor.node("display")).toHaveAttribute("data-state", "computed");
  const expected = readNpy(scan("radial-heart/bart-tgv.npy")).data;
  expect(correlation(abs(readNpy(await editor.exportNpy("tgv")).data), expected)).toBeGreaterThan(0.95);
  expect(correlation(await pixelsOf(editor.node("display").locator("canvas")), expected)).toBeGreaterThan(
    0.95,
  );

  const before = (await editor.computedSoFar()).length;
  await editor.type("lambda", "0.02");
  await editor.rested();
  expect((await editor.computedSoFar()).slice(before)).toEqual(["tgv", "display"]);
  await editor.type("lambda", "3e-3");
  await expect(editor.node("tgv")).toHaveAttribute("data-state", "cached");
  expect(await editor.computedSoFar()).toHaveLength(before + 2);

  await page.reload();
  await editor.rested();
  expect(Object.values(await editor.states())).toEqual(Array(7).fill("cached"));
  await expect
    .poll(async () => correlation(await pixelsOf(editor.node("display").locator("canvas")), expected))
    .toBeGreaterThan(0.95);
  expect(await editor.computedSoFar()).toEqual([]);
});

test("a solve shows previews while the page goes on working, and an edit cancels it", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.select("result");
  await page.getByText("Advanced").click();
  await editor.type("tolerance", "0");
  await editor.type("iterations", "100000");
  await expect(editor.node("result")).toContainText(/running \d+\/100000/);
  await expect(editor.node("result").getByRole("progressbar")).toBeVisible();
  await expect(editor.node("show-tgv").locator("[data-final=false] canvas")).toBeVisible();

  await editor.select("sense");
  await editor.type("iterations", "3");
  await expect(editor.node("show-sense")).toHaveAttribute("data-state", "computed");
  await expect(editor.node("result")).toHaveAttribute("data-state", "running");

  await editor.button("Pause").click();
  await page.waitForTimeout(300);
  const held = await editor.node("result").innerText();
  await page.waitForTimeout(300);
  expect(await editor.node("result").innerText()).toBe(held);
  await editor.button("Run").click();
  await expect.poll(() => editor.node("result").innerText()).not.toBe(held);
  await editor.button("Stop").click();
  await expect(editor.node("result")).toHaveAttribute("data-state", "stale");
  await editor.button("Run").click();
  await expect(editor.node("result")).toHaveAttribute("data-state", "running");

  await editor.select("result");
  await editor.type("iterations", "4");
  await expect(editor.node("show-tgv")).toHaveAttribute("data-state", "computed");
});

test("the browser and the command line give the same bytes", async ({ editor, at }) => {
  await editor.open(smallTour());
  expect(readFileSync(await editor.exportNpy("result"))).toEqual(readFileSync(at("result.npy")));
});

test("a dropped scan gets a graph of its own, with a solver if it is undersampled", async ({
  editor,
  at,
}) => {
  await editor.open(smallTour());
  await editor.drop([at("raw.npy"), at("traj.npy")]);
  await expect(editor.node("raw")).toContainText("raw.npy");
  await expect(editor.node("display").locator("[data-final=true] canvas")).toBeInViewport({ ratio: 0.999 });
  await expect(editor.inspector).toContainText(/non-Cartesian scan with 8 coils.*TGV/);
  expect(
    correlation(
      await pixelsOf(editor.node("display").locator("canvas")),
      abs(readNpy(at("result.npy")).data),
    ),
  ).toBeGreaterThan(0.98);

  await editor.drop(
    writeNpy(
      at("full.npy"),
      [2, 8, 8],
      Array.from({ length: 256 }, (_, i) => 1 + i),
    ),
  );
  await expect(editor.node("raw")).toContainText("full.npy");
  await expect(editor.node("display").locator("canvas")).toBeVisible();
  await editor.rested();
  await expect(editor.inspector).toContainText(/fully sampled.*plain FFT/);
  expect(Object.keys(await editor.states())).toEqual(["raw", "traj", "nufft", "result", "display"]);
});

test("bad input gets a message on its node, and the rest keeps working", async ({ editor, at }) => {
  const graph = example("direct");
  graph.nodes.push(
    ...graphOf({ phantom: ["phantom", { matrix: [16, 16] }, {}, { position: [400, 300] }] }).nodes,
  );
  await editor.open(graph);
  const { shape, data } = readNpy(at("raw.npy"));
  writeFileSync(at("cut.npy"), readFileSync(at("raw.npy")).subarray(0, 5000));
  writeFileSync(at("letter.h5"), "%PDF-1.4");
  await editor.drop(
    writeNpy(at("short.npy"), [3, 128, 3], readNpy(at("traj.npy")).data.subarray(0, 1152)),
    editor.node("traj"),
  );
  const cases = [
    [at("cut.npy"), "raw", /truncated/],
    [at("letter.h5"), "raw", /PDF document/],
    [writeNpy(at("nan.npy"), shape, data.slice().fill(NaN, 10, 12)), "raw", /NaN/],
    [at("raw.npy"), "traj", /does not fit the data/],
  ];
  if (hasScans) {
    writeFileSync(at("cut.h5"), readFileSync(scan("radial-heart/heart.h5")).subarray(0, 300_000));
    cases.splice(2, 0, [at("cut.h5"), "raw", /cut.h5 is truncated/]);
  }
  for (const [path, id, message] of cases) {
    await editor.drop(path, editor.node("raw"));
    await expect(editor.node(id)).toContainText(message);
    await expect
      .poll(editor.states)
      .toMatchObject({ [id]: "failed", display: "waiting", phantom: "computed" });
  }
  await editor.drop(at("traj.npy"), editor.node("traj"));
  await expect(editor.node("display")).toHaveAttribute("data-state", "computed");
});

test("the gallery shows a thumbnail for each example and opens it", async ({ editor, page }) => {
  await editor.open("?new");
  await editor.button("Examples").click();
  await expect
    .poll(() =>
      editor.dialog
        .locator("img")
        .evaluateAll((images) => images.length > 9 && images.every((image) => image.naturalWidth > 0)),
    )
    .toBe(true);
  await editor.dialog.getByRole("button", { name: /Trajectories and their point spread/ }).click();
  await expect(page).toHaveURL(/example=sampling/);
  await expect(editor.node("path").locator("svg [data-mark=line] path")).toHaveCount(8);
  await expect(editor.node("weights").locator("svg")).toContainText("weight");
  await expect(editor.node("spread").locator("canvas")).toBeVisible();
});
