// What helps a user to read a graph: ports, highlights, tips, collapsed cards, pinned figures and the palette.
import { expect, graphOf, pixelsOf, smallTour, test } from "./fixtures.js";

const opacityOf =
  (editor, ...port) =>
  () =>
    editor.port(...port).evaluate((handle) => getComputedStyle(handle.parentElement).opacity);

test("a port that is neither wired nor required appears on hover, on focus and for a wire that fits it", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  const spare = opacityOf(editor, "sense", "in", "maps");
  expect([await opacityOf(editor, "sense", "in", "data")(), await spare()]).toEqual(["1", "0"]);
  await editor.node("sense").hover();
  await expect.poll(spare).toBe("1");
  await page.mouse.move(0, 0);
  await expect.poll(spare).toBe("0");
  await editor.node("sense").locator("..").focus();
  await expect.poll(spare).toBe("1");
  await editor.blur();

  await editor.drag(editor.port("raw", "out", "maps"), editor.node("phantom"), async () => {
    await expect.poll(spare).toBe("1");
    expect(await opacityOf(editor, "traj", "in", "scan")()).not.toBe("1");
    await editor.port("sense", "in", "maps").hover();
  });
  await expect(editor.wire("sense.maps")).toBeAttached();
  await page.mouse.move(0, 0);
  await editor.blur();
  expect(await spare()).toBe("1");
});

test("a selected node lights all that feeds it and all that it feeds, and a wire says what it carries", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.select("gridding");
  const lit = page.locator(".react-flow__node.related [data-node]");
  await expect
    .poll(() => lit.evaluateAll((cards) => cards.map(({ dataset }) => dataset.node).sort()))
    .toEqual(["density", "error-gridding", "gridding", "nufft", "phantom", "raw", "show-gridding", "traj"]);
  await expect(editor.wire("traj.like")).toHaveClass(/\brelated/);
  await expect(editor.wire("result.data")).toHaveClass(/unrelated/);

  await editor.routed();
  const middle = await editor
    .wire("gridding.image")
    .locator("path")
    .first()
    .evaluate((path) => {
      const { x, y } = path.getPointAtLength(path.getTotalLength() - 40).matrixTransform(path.getScreenCTM());
      return [x, y];
    });
  await page.mouse.move(...middle);
  await expect(page.getByRole("tooltip")).toContainText(
    /nufft.image → gridding.image.*8 × 64 × 64 \(coil, y, x\)/,
  );
});

test("a card collapses to its title and keeps its wires, and a pinned figure shows below the graph", async ({
  editor,
  page,
}) => {
  await editor.open(
    graphOf({ phantom: ["phantom", { matrix: [32, 32] }], display: ["display", {}, { value: "phantom" }] }),
  );
  const { height } = await editor.node("phantom").boundingBox();
  await editor.select("phantom");
  await page.keyboard.press("c");
  await expect(editor.node("phantom").locator("canvas")).toHaveCount(0);
  expect((await editor.node("phantom").boundingBox()).height).toBeLessThan(height / 2);
  await expect(editor.wire("display.value")).toBeAttached();

  await editor.select("display");
  await page.keyboard.press("Shift+P");
  const pinned = page.getByLabel("Pinned figures");
  await expect
    .poll(() => pixelsOf(pinned.locator("[data-final=true] canvas")))
    .toEqual(await pixelsOf(editor.node("display").locator("canvas")));
  expect((await editor.graph()).nodes).toMatchObject([{ collapsed: true }, { pinned: true }]);
  await editor.button("Unpin Display").click();
  await expect(pinned).toHaveCount(0);
});

test("the palette has the usual nodes first, families that fold, a search and a line of help", async ({
  editor,
  page,
}) => {
  await editor.open("?new");
  const palette = page.getByLabel("Nodes to add");
  await expect(palette.getByRole("button").first()).toHaveText("Load raw");
  await expect(editor.button("GRAPPA", palette)).toHaveCount(0);
  await palette.getByText("Encoding", { exact: true }).click();
  await editor.button("GRAPPA", palette).hover();
  await expect(palette).toContainText("Fills in the lines that a Cartesian scan skipped");
  await palette.getByRole("searchbox").fill("homodyne");
  await expect(palette.getByRole("button")).toHaveText(["Partial Fourier"]);
  await page.keyboard.press("Enter");
  await expect(editor.field("method").locator("option:checked")).toHaveText("POCS");
});
