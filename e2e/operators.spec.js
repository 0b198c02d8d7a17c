import { writeFileSync } from "node:fs";
import { readNpy } from "../testing/files.js";
import { outputsOf } from "../testing/graphs.js";
import { relativeError } from "../testing/numerics.js";
import { BLUR, convolution } from "../testing/onnx.js";
import { example, expect, graphOf, overlapping, pixelsOf, smallTour, test } from "./fixtures.js";

const radial = (more) =>
  graphOf({
    phantom: ["phantom", { matrix: [32, 32] }],
    traj: ["trajectory", { source: "radial", spokes: 16 }, { like: "phantom" }],
    raw: ["simulate", { coils: 4 }, { image: "phantom", trajectory: "traj" }],
    nufft: ["nufft", {}, { trajectory: "traj" }],
    sense: ["sense", {}, { operator: "nufft.operator", maps: "raw.maps" }],
    ...more,
  });

const PENALISED = radial({
  tgv: ["penalty-tgv", { lambda: 0.002 }],
  wavelet: ["penalty-wavelet", { lambda: 0.001 }, { penalty: "tgv" }],
  result: ["solve", { iterations: 20 }, { operator: "sense.operator", data: "raw", penalty: "wavelet" }],
});

const formulaLines = (editor) => editor.inspector.locator(".formula .katex-html");

test("the inspector typesets an operator, tests its adjoint and finds its norm", async ({ editor }) => {
  await editor.open(
    graphOf({
      phantom: ["phantom", { matrix: [24, 16] }],
      fft: ["fft", {}, { like: "phantom" }],
      scaled: ["scale", { factor: 3 }, { operator: "fft" }],
    }),
  );
  await editor.select("scaled");
  await expect(formulaLines(editor)).toHaveText([/A=3\s*F/, /16.*24.*→.*16.*24/]);
  await expect(editor.button("Open the viewer")).toBeDisabled();
  const finding = (name) => editor.inspector.getByRole("status", { name });
  await editor.button("Test the adjoint").click();
  await expect(finding("Test the adjoint")).toHaveText(/^Passed: error/);
  await editor.button("Estimate the norm").click();
  await expect(finding("Estimate the norm")).toHaveText("‖A‖ ≈ 3");

  await editor.type("factor", "0.5");
  await expect(formulaLines(editor).first()).toHaveText(/A=0.5/);
  await expect(finding("Estimate the norm")).toBeEmpty();
});

test("a penalty has a family and a colour of its own, and shows as its sum", async ({ editor, page }) => {
  await editor.open(PENALISED);
  await expect(page.getByRole("navigation").getByText(/^(Penalties|Operators)$/)).toHaveCount(2);
  const colourOf = (wire) =>
    editor.wire(wire).evaluate((edge) => getComputedStyle(edge.querySelector("path")).stroke);
  const colours = await Promise.all(["result.penalty", "result.operator", "result.data"].map(colourOf));
  expect(new Set(colours).size).toBe(3);

  await editor.select("wavelet");
  await expect(formulaLines(editor)).toHaveText([/R\(x\)=0.002\s*TGV/, /\+0.001\s*∥Ψ/]);
  await expect(editor.button("Export", editor.inspector)).toBeDisabled();
  await editor.button("Bypass").click();
  await expect(formulaLines(editor)).toHaveText([/R\(x\)=0.002\s*TGV/]);
});

test("the convergence is computed only when it is shown, and has a curve for each term", async ({
  editor,
}) => {
  await editor.open(PENALISED);
  const solves = async () => (await editor.computedSoFar()).filter((id) => id === "result").length;
  await editor.select("result");
  await expect(editor.inspector.locator("[data-final=true] canvas")).toBeVisible();
  expect(await solves()).toBe(1);
  await editor.inspector.getByLabel("Output to show").selectOption("convergence");
  const chart = editor.inspector.locator("[data-final=true] .chart");
  await expect(chart.locator("[data-mark=text]")).toHaveText(["objective", "data", "tgv", "wavelet"]);
  await expect(chart.locator("[data-mark=line] path")).toHaveCount(4);
  await editor.rested();
  expect(await solves()).toBe(2);
});

test("the viewer shows the samples of each coil that an operator gives", async ({ editor }) => {
  await editor.open(radial({ samples: ["apply", {}, { operator: "sense.operator", input: "phantom" }] }));
  await editor.select("samples");
  await expect(editor.inspector.locator(".summary")).toContainText("coil");
  await editor.button("Open the viewer").click();
  await expect(editor.dialog).toContainText("1024 × 4");
  const canvas = editor.dialog.locator("canvas").first();
  await expect.poll(async () => new Set(await pixelsOf(canvas)).size).toBeGreaterThan(20);
});

test("a preset expands into parts that give its image, and one undo brings it back", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  const before = await editor.graph();
  const preset = readNpy(await editor.exportNpy("result"));
  await editor.button("Expand into parts").click();
  await expect(editor.wire("result.penalty")).toBeAttached();
  await editor.rested();
  const wired = readNpy(await editor.exportNpy("result"));
  expect(relativeError(wired.data, preset.data)).toBeLessThan(1e-4);
  expect((await editor.graph()).nodes.find(({ id }) => id === "result").type).toBe("solve");
  expect(await page.locator("[data-node]").evaluateAll(overlapping)).toEqual([]);

  await editor.blur();
  await page.keyboard.press("Control+z");
  await expect(editor.node("result-tgv")).toHaveCount(0);
  expect(await editor.graph()).toEqual(before);
});

test("the node's menu expands a preset, and offers to remove a control that no part can take", async ({
  editor,
  page,
}) => {
  const graph = smallTour();
  graph.notebook = [{ controls: ["sense.penalty", "sense.lambda"] }];
  await editor.open(graph);
  await editor.select("phantom", { button: "right" });
  await expect(page.getByRole("menuitem")).toHaveText(["Bypass", /^Collapse/, /^Pin/, "Duplicate", "Delete"]);
  await page.keyboard.press("Escape");
  await editor.select("sense", { button: "right" });
  await page.getByRole("menuitem", { name: "Expand into parts" }).click();
  await expect(page.getByRole("alert")).toContainText("the notebook has a control for it");
  await editor.button("Remove and expand").click();
  await expect(editor.node("sense-l2")).toBeVisible();
  await editor.rested();
  expect(Object.values(await editor.states())).not.toContain("failed");
  expect((await editor.graph()).notebook).toEqual([{ controls: ["sense-l2.lambda"] }]);
  expect(await page.locator("[data-node]").evaluateAll(overlapping)).toEqual([]);
});

test("the sliders and products that take over the shares of Sparse solve cover no card", async ({
  editor,
  page,
}) => {
  const graph = example("compressed-sensing");
  graph.nodes.find(({ id }) => id === "phantom").params.matrix = [32, 32];
  await editor.open(graph);
  await editor.select("result");
  await page.keyboard.press("x");
  await editor.button("Remove and expand").click();
  await expect(editor.node("result-tv-share")).toBeVisible();
  await editor.rested();
  expect(Object.values(await editor.states())).not.toContain("failed");
  expect(await page.locator("[data-node]").evaluateAll(overlapping)).toEqual([]);
});

test("an ONNX model runs in the browser as in Node, and its runtime is fetched only then", async ({
  editor,
  page,
}, testInfo) => {
  const fetched = [];
  page
    .context()
    .on(
      "request",
      (request) => request.url().includes("/onnx/") && fetched.push(new URL(request.url()).origin),
    );
  const nodes = {
    phantom: ["phantom", { matrix: [24, 24] }],
    model: ["denoise", { denoiser: "onnx" }, { image: "phantom.image" }],
  };
  await editor.open(graphOf(nodes));
  await expect(editor.node("phantom")).toHaveAttribute("data-state", "computed");
  expect(fetched).toEqual([]);

  const model = testInfo.outputPath("blur.onnx");
  writeFileSync(model, convolution(BLUR));
  await editor.select("model");
  await page.locator(".inspector input[type=file]").first().setInputFiles(model);
  await expect(editor.node("model")).toHaveAttribute("data-state", "computed");
  const [inNode] = outputsOf((name) => testInfo.outputPath(name), nodes, ["model"], { inputs: { model } });
  expect(readNpy(await editor.exportNpy("model")).data).toEqual(inNode.data);
  expect(new Set(fetched)).toEqual(new Set([new URL(editor.url).origin]));
});
