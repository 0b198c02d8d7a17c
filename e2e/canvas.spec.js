import { centreOf, Editor, expect, graphOf, pixelsOf, smallTour, test } from "./fixtures.js";

const PHANTOM = ["phantom", { matrix: [32, 32] }];
const CHAIN = graphOf({
  phantom: PHANTOM,
  half: ["formula", { formula: "a / 2" }, { a: "phantom.image" }],
  mean: ["reduce", {}, { image: "half.image" }],
  display: ["display", {}, { value: "mean.number" }],
});
const inputsOf = async (editor, id) => (await editor.graph()).nodes.find((node) => node.id === id).inputs;
const shown = (editor) => editor.node("display").locator("output");

test("ports refuse wrong types and loops, and say why", async ({ editor, page }) => {
  await editor.open(
    graphOf({
      phantom: PHANTOM,
      density: ["density"],
      first: ["combine"],
      second: ["combine", {}, { image: "first.image" }],
    }),
  );
  await editor.drag(
    editor.port("phantom", "out", "image"),
    editor.port("density", "in", "trajectory"),
    async () => {
      await expect(editor.node("density").locator(".port.target")).toHaveCSS("opacity", "0.3");
      await expect(editor.node("first").locator(".port.target")).toHaveCSS("opacity", "1");
    },
  );
  await expect(page.getByRole("alert")).toContainText(
    "trajectory takes trajectory, and phantom.image gives image",
  );
  await editor.drag(editor.port("second", "out", "image"), editor.port("first", "in", "image"));
  await expect(page.getByRole("alert").last()).toContainText("close a loop");
  await expect(page.locator(".react-flow__edge")).toHaveCount(1);
});

test("search adds a node at the cursor, and a loose wire offers only nodes that fit", async ({
  editor,
  page,
}) => {
  await editor.open("?new");
  await page.mouse.dblclick(400, 300);
  await expect(editor.dialog.getByRole("combobox")).toBeFocused();
  await page.keyboard.type("traj");
  await page.keyboard.press("Enter");
  expect(await editor.node("trajectory").boundingBox()).toMatchObject({
    x: expect.closeTo(400, -1),
    y: expect.closeTo(300, -1),
  });
  await editor.drag(editor.port("trajectory", "out", "trajectory"), { x: 700, y: 350 });
  expect(await editor.dialog.locator("[role=option] strong").allInnerTexts()).toEqual(
    expect.arrayContaining(["Density", "NUFFT", "Display"]),
  );
  await expect(editor.dialog.getByRole("option", { name: /Phantom|TGV|Formula/ })).toHaveCount(0);
  await editor.dialog.getByRole("option", { name: /^Density/ }).click();
  expect(await inputsOf(editor, "density")).toEqual({ trajectory: "trajectory.trajectory" });
});

test("a node that is dropped on a wire goes into it, from the canvas or the palette", async ({
  editor,
  page,
}) => {
  await editor.open(
    graphOf({
      phantom: PHANTOM,
      display: ["display", {}, { value: "phantom.image" }, { position: [700, 0] }],
      resize: ["resize", {}, {}, { position: [250, 300] }],
    }),
  );
  const middle = (wire) =>
    editor
      .wire(wire)
      .locator("path")
      .first()
      .evaluate((path) =>
        new DOMPoint(
          path.getPointAtLength(path.getTotalLength() / 2).x,
          path.getPointAtLength(path.getTotalLength() / 2).y,
        )
          .matrixTransform(path.getScreenCTM())
          .toJSON(),
      );
  await editor.drag(editor.node("resize").locator("header"), await middle("display.value"));
  expect([await inputsOf(editor, "resize"), await inputsOf(editor, "display")]).toEqual([
    { image: "phantom.image" },
    { value: "resize.image" },
  ]);
  const entry = editor.button("Combine coils", page.getByRole("navigation"));
  await entry.scrollIntoViewIfNeeded();
  await editor.drag(entry, await middle("display.value"));
  expect(await inputsOf(editor, "display")).toEqual({ value: "combine.image" });
});

test("every edit can be undone and redone, and a drag is one step", async ({ editor, page }) => {
  await editor.open(smallTour());
  const original = await editor.graph();
  await editor.select("result");
  const slider = editor.inspector.getByLabel("λ slider");
  const { x, y } = await centreOf(slider);
  const steps = [
    () => editor.drag({ x, y }, { x: x + 30, y }),
    () => editor.drag(editor.node("result").locator("header"), { x: 950, y: 330 }),
    () => page.keyboard.press("b"),
    () => page.keyboard.press("Control+d"),
    () => page.keyboard.press("Delete"),
    async () => {
      await page.keyboard.press("l");
      await expect.poll(async () => (await editor.node("result").boundingBox()).width).toBeLessThan(140);
    },
  ];
  for (const step of steps) await step();
  const edited = await editor.graph();
  for (const _step of steps) await page.keyboard.press("Control+z");
  await expect(editor.button("Undo")).toBeDisabled();
  expect(await editor.graph()).toEqual(original);
  for (const _step of steps) await page.keyboard.press("Control+Shift+z");
  expect(await editor.graph()).toEqual(edited);
  expect(edited.nodes.find(({ id }) => id === "result")).toMatchObject({
    bypass: true,
    params: { lambda: expect.any(Number) },
  });
});

test("a selection is copied to another tab with its wires", async ({ editor, page, context }) => {
  await editor.open(CHAIN);
  await editor.select("phantom");
  await editor.select("half", { modifiers: ["Shift"] });
  await expect(editor.inspector).toContainText("2 nodes");
  await page.keyboard.press("Control+c");
  const other = new Editor(await context.newPage(), editor.url);
  await other.open("?new");
  await other.page.keyboard.press("Control+v");
  await expect.poll(other.states).toEqual({ phantom: "cached", half: "cached" });
  await expect(other.node("half")).toContainText("cached");
});

test("bypass, rename, notes and the minimap", async ({ editor, page }) => {
  await editor.open(CHAIN);
  const halved = Number(await shown(editor).innerText());
  await editor.select("half");
  await page.keyboard.press("b");
  await expect(editor.node("half")).toContainText("bypassed");
  await expect.poll(async () => Number(await shown(editor).innerText())).toBeCloseTo(2 * halved, 3);
  await page.keyboard.press("F2");
  await page.keyboard.type("Halve it\n");
  await expect(editor.node("half").locator("header")).toHaveText("Halve it");
  await editor.inspector.getByLabel("Id", { exact: true }).fill("scale");
  await page.keyboard.press("Enter");
  expect(await inputsOf(editor, "mean")).toEqual({ image: "scale.image" });
  await editor.fromPalette("Note");
  await editor.field("text").fill("**Mind** $x^2$");
  await expect(editor.node("note").locator("strong, .katex")).toHaveCount(2);
  await editor.button("Minimap").click();
  await expect(page.locator(".react-flow__minimap-node")).toHaveCount(5);
});

test("automatic layout puts every node right of its sources, and none on another", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.button("Lay out").click();
  await expect(editor.button("Undo")).toBeEnabled();
  const { nodes } = await editor.graph();
  const widths = await page
    .locator("[data-node]")
    .evaluateAll((cards) => Object.fromEntries(cards.map((card) => [card.dataset.node, card.offsetWidth])));
  const left = Object.fromEntries(nodes.map(({ id, position }) => [id, position[0]]));
  expect(
    nodes.every(({ id, inputs = {} }) =>
      Object.values(inputs).every((ref) => left[ref.split(".")[0]] + widths[ref.split(".")[0]] < left[id]),
    ),
  ).toBe(true);
  const boxes = await page
    .locator("[data-node]")
    .evaluateAll((cards) => cards.map((card) => card.getBoundingClientRect().toJSON()));
  expect(
    boxes.some((a, i) =>
      boxes
        .slice(0, i)
        .some((b) => a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom),
    ),
  ).toBe(false);
});

test("a selection folds into a group that has its own parameters and can be used again", async ({
  editor,
  page,
}) => {
  await editor.open(CHAIN);
  const before = await shown(editor).innerText();
  await editor.select("half");
  await editor.select("mean", { modifiers: ["Shift"] });
  await page.keyboard.press("g");
  await expect.poll(editor.states).toEqual({ phantom: "computed", group: "computed", display: "computed" });
  await expect(shown(editor)).toHaveText(before);
  await editor.type("formula", "0 * a + 7");
  await expect(shown(editor)).toHaveText("7");
  await page.getByText("Ports and parameters").click();
  await editor.inspector.getByLabel("half.image").check();
  await expect(editor.port("group", "out", "image")).toBeVisible();

  await editor.button("group", page.getByRole("navigation")).click();
  await editor.drag(editor.port("phantom", "out", "image"), editor.port("group2", "in", "a"));
  await editor.type("formula", "0 * a + 9");
  await expect(editor.inspector.locator("output")).toHaveText("9");
  await editor.select("group");
  await editor.button("Unfold").click();
  await expect(editor.node("half")).toBeVisible();
  await expect(shown(editor)).toHaveText("7");
});

test("a port shows shape, axes, units and size, and a node its thumbnail and time", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.port("nufft", "out", "image").hover();
  await expect(page.getByRole("tooltip")).toContainText(
    ["8 × 64 × 64 (coil, y, x)", "complex", "arbitrary units", "256 kB"].join(""),
  );
  await expect(editor.node("nufft").locator("footer")).toContainText(/\d+ ms/);
  expect(new Set(await pixelsOf(editor.node("sense").locator("canvas"))).size).toBeGreaterThan(50);
});

test("a graph is built, wired, tuned and viewed by keyboard alone", async ({ editor, page }) => {
  await editor.open("?new");
  const keys = async (...presses) => {
    for (const press of presses)
      await (press.startsWith("=") ? page.keyboard.type(press.slice(1)) : page.keyboard.press(press));
  };
  await keys("?");
  await expect(editor.dialog).toContainText("Wire into the selected node");
  await keys("Escape", "a", "=phantom", "Enter", "a", "=display", "Enter", "w", "=phantom", "Enter");
  await expect(editor.node("display").locator("canvas")).toHaveAttribute("width", "256");
  await keys("k", "i");
  await expect(editor.field("object")).toBeFocused();
  await keys("Tab", "Control+a", "=48,48", "Enter");
  await expect(editor.node("display").locator("canvas")).toHaveAttribute("width", "48");
  await keys("Escape", "j");
  const { x } = await editor.node("display").boundingBox();
  await keys("ArrowRight", "ArrowRight");
  await expect.poll(async () => (await editor.node("display").boundingBox()).x).toBeGreaterThan(x);
  await keys("v");
  await expect(editor.dialog.getByLabel("Pixel")).toHaveText("48 × 48, zoom 1");
  await keys("+", "+");
  await expect(editor.dialog.getByLabel("Pixel")).toHaveText("48 × 48, zoom 2");
  await keys("Escape", "w", "=disconnect", "Enter");
  await expect(editor.node("display")).toHaveAttribute("data-state", "waiting");
});

test("a number drives the parameter that its wire is dropped on", async ({ editor, page }) => {
  await editor.open(
    graphOf({
      number: ["number", { value: 12, max: 40, whole: true }],
      traj: ["trajectory", { source: "radial", matrix: [32, 32] }],
      display: ["display", {}, { value: "traj" }],
    }),
  );
  await editor.drag(editor.port("number", "out", "number"), editor.node("traj").locator("header"));
  await editor.dialog.getByRole("option", { name: "spokes" }).click();
  await expect(editor.node("display").locator("[data-mark=line] path")).toHaveCount(12);
  await editor.node("number").getByRole("slider").focus();
  await page.keyboard.press("ArrowRight");
  await expect(editor.node("display").locator("[data-mark=line] path")).toHaveCount(13);
});
