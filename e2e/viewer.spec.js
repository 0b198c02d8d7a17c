import { readFileSync } from "node:fs";
import { writeNpy } from "../testing/files.js";
import { centreOf, expect, graphOf, pixelsOf, smallTour, test } from "./fixtures.js";

/** Opens the viewer on an image of 20 × 10 × 4 voxels whose value is x + 100 z + i y. */
async function viewRamp(editor, at) {
  await editor.open(graphOf({ image: ["load-image"], display: ["display", {}, { value: "image" }] }));
  const values = Array.from({ length: 800 }, (_, i) => [
    (i % 20) + 100 * Math.floor(i / 200),
    Math.floor(i / 20) % 10,
  ]).flat();
  await editor.drop(writeNpy(at("ramp.npy"), [4, 10, 20], values), editor.node("image"));
  await editor.node("display").locator("canvas").dblclick();
  const canvas = editor.dialog.locator("canvas");
  await expect(canvas).toHaveAttribute("width", "20");
  const pixel = async (x, y) => {
    const box = await canvas.first().boundingBox();
    return { x: box.x + ((x + 0.5) * box.width) / 20, y: box.y + ((y + 0.5) * box.height) / 10 };
  };
  const readout = async (x, y) => {
    const point = await pixel(x, y);
    await editor.page.mouse.move(point.x, point.y);
    return editor.dialog.getByLabel("Pixel");
  };
  return { canvas, pixel, readout };
}

test("parts, colour maps, the colour bar and the pixel readout", async ({ editor, at }) => {
  const { canvas, readout } = await viewRamp(editor, at);
  await editor.dialog.getByRole("slider", { name: "z" }).fill("0");
  for (const [part, value] of Object.entries({
    magnitude: "5",
    real: "3",
    imaginary: "4",
    phase: "0.9273",
    log: "0.69897",
  })) {
    await editor.dialog.getByLabel("Part").selectOption(part);
    await expect(await readout(3, 4)).toHaveText(`x 3, y 4: ${value}`);
  }
  await editor.dialog.getByLabel("Part").selectOption("imaginary");
  await expect(editor.dialog.getByLabel("Colour bar")).toHaveText("94.50imaginary");
  await editor.dialog.getByLabel("Colours").selectOption("viridis");
  await expect
    .poll(async () => (await pixelsOf(canvas)).filter((_, i) => i === 0 || i === 199))
    .toEqual([0x44, 0xfd]);
  await editor.button("Close").click();
  expect((await editor.graph()).nodes[1].params).toEqual({
    part: "imaginary",
    colours: "viridis",
  });
});

test("window and level, zoom, pan and full screen", async ({ editor, page, at }) => {
  const { canvas, pixel, readout } = await viewRamp(editor, at);
  await editor.dialog.getByLabel("Part").selectOption("real");
  for (const [name, text] of [
    ["Level", "210"],
    ["Width", "10"],
  ]) {
    await editor.dialog.getByRole("textbox", { name }).fill(text);
    await page.keyboard.press("Enter");
  }
  await expect
    .poll(async () => (await pixelsOf(canvas)).filter((_, i) => [5, 10, 15].includes(i)))
    .toEqual([0, 128, 255]);
  await editor.drag(await pixel(5, 5), await pixel(10, 5));
  expect(Number(await editor.dialog.getByRole("textbox", { name: "Width" }).inputValue())).toBeGreaterThan(
    15,
  );

  const whole = await canvas.boundingBox();
  await readout(4, 4);
  await page.mouse.wheel(0, -400);
  await expect.poll(async () => (await canvas.boundingBox()).width).toBeGreaterThan(2 * whole.width);
  expect((await pixel(4, 4)).x).toBeCloseTo(whole.x + (4.5 * whole.width) / 20, -1);
  const zoomed = await canvas.boundingBox();
  await editor.button("Pan").click();
  await editor.drag({ x: 500, y: 400 }, { x: 440, y: 400 });
  expect((await canvas.boundingBox()).x).toBeCloseTo(zoomed.x - 60, 0);
  await editor.button("Fit").click();
  expect(await canvas.boundingBox()).toEqual(whole);
  await editor.button("Full screen").click();
  await expect.poll(() => page.evaluate(() => document.fullscreenElement?.className)).toBe("viewer");
});

test("a volume plays as a cine, and shows as a montage, three planes and a maximum", async ({
  editor,
  page,
  at,
}) => {
  const { canvas, pixel, readout } = await viewRamp(editor, at);
  const sizes = () => canvas.evaluateAll((all) => all.map(({ width, height }) => `${width}x${height}`));
  const slider = (name) => editor.dialog.getByRole("slider", { name, exact: true });
  await editor.dialog.getByLabel("Part").selectOption("real");
  await editor.button("Play through z", editor.dialog).click();
  await page.waitForFunction(() => document.querySelector("dialog [aria-label=z]").value === "1");
  await editor.button("Play through z", editor.dialog).click();
  await editor.button("Montage").click();
  await expect.poll(sizes).toEqual(["40x20"]);
  await editor.button("Three planes").click();
  await expect.poll(sizes).toEqual(["20x10", "20x4", "10x4"]);
  const point = await pixel(3, 7);
  await page.mouse.click(point.x, point.y);
  await expect(slider("x")).toHaveValue("3");
  await expect(slider("y")).toHaveValue("7");
  await editor.button("Maximum").click();
  await expect(await readout(6, 2)).toHaveText("x 6, y 2: 306");
});

test("profiles, regions and the histogram measure the image, and export", async ({ editor, at }) => {
  const { pixel } = await viewRamp(editor, at);
  const saved = async (button, item) =>
    readFileSync(await editor.download(() => editor.fromMenu(button, item)), "utf8");
  await editor.dialog.getByLabel("Part").selectOption("real");
  await editor.button("Line profile").click();
  await editor.drag(await pixel(2, 3), await pixel(5, 3));
  await expect(editor.dialog.getByLabel("Values along the line").locator("[data-mark=line]")).toBeAttached();
  expect(await saved("Export the profile", "CSV")).toBe(
    "pixels,real\r\n0,202\r\n1,203\r\n2,204\r\n3,205\r\n",
  );
  expect(await saved("Export the profile", "SVG")).toMatch(/^<svg.*stroke="#0f6f7c"/s);
  await editor.button("Box region").click();
  await editor.drag(await pixel(1.5, 1.5), await pixel(6.5, 3.5));
  await expect(editor.dialog.getByRole("region", { name: "Region" })).toContainText(
    "mean204deviation1.491min202max206voxels10",
  );
  const bins = (await saved("Export the histogram", "CSV")).trim().split("\r\n").slice(1);
  expect(bins.reduce((sum, row) => sum + Number(row.split(",")[1]), 0)).toBe(200);
});

test("an image keeps its true aspect, has a scale bar, and exports as a figure", async ({ editor }) => {
  await editor.open(graphOf({ phantom: ["phantom", { matrix: [64, 16], fov: 200 }] }));
  await editor.node("phantom").locator("canvas").dblclick();
  const bar = editor.dialog.locator(".scale-bar");
  await expect(bar).toHaveText("50 mm");
  const { width, height } = await editor.dialog.locator("canvas").boundingBox();
  expect([width / height, (await bar.boundingBox()).width / width]).toEqual([
    expect.closeTo(1, 2),
    expect.closeTo(0.25, 2),
  ]);
  expect(
    readFileSync(await editor.download(() => editor.fromMenu("Export the figure", "SVG")), "utf8"),
  ).toMatch(/<image .*data:image\/png.*20 mm/s);
  const png = readFileSync(await editor.download(() => editor.fromMenu("Export the figure", "PNG")));
  expect([png.toString("latin1", 1, 4), png.readUInt32BE(16) > 1024]).toEqual(["PNG", true]);
});

test("k-space shows as log magnitude, and coil images as a montage", async ({ editor }) => {
  await editor.open(smallTour());
  await editor.node("raw").locator("canvas").dblclick();
  await expect(editor.dialog.getByLabel("Colour bar")).toContainText("log₁₀ magnitude");
  await expect(editor.dialog.getByRole("slider", { name: "coil" })).toHaveAttribute("max", "7");
  await editor.button("Close").click();
  await editor.node("nufft").locator("footer").dblclick();
  await editor.button("Montage").click();
  await expect(editor.dialog.locator("canvas")).toHaveAttribute("width", "192");
});

test("a comparison has linked views, a wipe, a difference and scores", async ({ editor, page }) => {
  await editor.open(
    graphOf({
      truth: ["phantom", { matrix: [32, 32] }],
      dim: ["formula", { formula: "0.9 * a" }, { a: "truth" }],
      compare: ["compare", {}, { image: "dim", reference: "truth" }],
    }),
  );
  await editor.node("compare").locator("canvas").dblclick();
  await expect(editor.dialog.getByRole("region", { name: "Scores" })).toContainText(
    /nrmse0.1psnr3\d.\d+ssim0.989/,
  );
  const canvases = editor.dialog.locator("canvas");
  await expect(canvases).toHaveCount(2);
  const { x, y } = await centreOf(canvases.first());
  await page.mouse.move(x + 3, y + 3);
  await expect(editor.dialog.getByLabel("Pixel")).toHaveText("x 16, y 16: 0.18 against 0.2");
  const before = (await canvases.last().boundingBox()).width;
  await page.mouse.wheel(0, -200);
  await expect.poll(async () => (await canvases.last().boundingBox()).width).toBeGreaterThan(1.3 * before);
  await editor.button("Wipe").click();
  await editor.dialog.getByRole("slider", { name: "Wipe" }).fill("25");
  await expect(editor.dialog.locator(".wiped")).toHaveCSS("clip-path", /25%/);
  await editor.button("Difference").click();
  await editor.button("Fit").click();
  await expect(canvases).toHaveCount(1);
  const middle = await centreOf(canvases);
  await page.mouse.move(middle.x + 3, middle.y + 3);
  await expect(editor.dialog.getByLabel("Pixel")).toHaveText("x 16, y 16: -0.02");
});

test("a trajectory of a million samples is plotted with a bounded number of points, and a point spread with its profile", async ({
  editor,
}) => {
  await editor.open(
    graphOf({
      traj: ["trajectory", { source: "spiral", arms: 100, samples: 10_000 }],
      nufft: ["nufft", {}, { trajectory: "traj" }],
      spread: ["point-spread", {}, { operator: "nufft.operator" }],
    }),
  );
  await editor.node("traj").locator("canvas").dblclick();
  await expect(editor.dialog).toContainText("32 of 100 readouts");
  const paths = editor.dialog.locator("[data-mark=line] path");
  await expect(paths).toHaveCount(32);
  expect(
    await paths.evaluateAll(
      (all) =>
        all
          .map((path) => path.getAttribute("d"))
          .join()
          .split("L").length,
    ),
  ).toBeLessThan(10_000);
  await editor.button("Close").click();
  await editor.node("spread").locator("canvas").dblclick();
  await expect(editor.dialog.getByLabel("Values along the line")).toContainText("log₁₀ magnitude");
});
