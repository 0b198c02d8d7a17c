import { readFileSync } from "node:fs";
import { writeNpy } from "../testing/files.js";
import { expect, graphOf, test } from "./fixtures.js";

test("regions that are drawn in the viewer become nodes, with statistics and curves", async ({
  editor,
  page,
  at,
}) => {
  const { dialog } = editor;
  // Three echoes of four slices of 20 × 10 voxels, whose value is 100 · echo + 10 · slice + x.
  const values = Array.from({ length: 2400 }, (_, i) => [
    100 * Math.floor(i / 800) + 10 * (Math.floor(i / 200) % 4) + (i % 20),
    0,
  ]).flat();
  await editor.open(
    graphOf({
      image: ["load-image", { axes: "echo, slice, y, x" }],
      display: ["display", {}, { value: "image" }],
    }),
  );
  await editor.drop(writeNpy(at("echoes.npy"), [3, 4, 10, 20], values), editor.node("image"));
  await editor.node("display").locator("canvas").dblclick();
  const canvas = dialog.locator("canvas");
  await expect(canvas).toHaveAttribute("width", "20");
  async function pixel(x, y) {
    const box = await canvas.boundingBox();
    return { x: box.x + ((x + 0.5) * box.width) / 20, y: box.y + ((y + 0.5) * box.height) / 10 };
  }
  async function enter(label, text) {
    await dialog.getByLabel(label).fill(text);
    await dialog.getByLabel(label).press("Enter");
  }
  const tool = (name) => dialog.getByRole("button", { name, exact: true }).click();
  const firstRow = (name) => dialog.getByRole("row", { name }).first().getByRole("cell");
  const expectRegion = async (name, mean, voxels) => {
    await expect(firstRow(name).nth(2)).toHaveText(String(mean));
    await expect(firstRow(name).nth(7)).toHaveText(String(voxels));
  };

  await tool("Polygon");
  await enter("Name of region 1", "liver");
  for (const corner of [
    [1.5, 1.5],
    [6.5, 1.5],
    [6.5, 4.5],
    [1.5, 4.5],
    [1.5, 1.5],
  ]) {
    const { x, y } = await pixel(...corner);
    await page.mouse.click(x, y);
  }
  await expectRegion("liver", 24, 15);
  await expect(dialog.locator('[data-region="liver"]')).toHaveAttribute("d", /^M2 2h1/);

  await dialog.getByRole("slider", { name: "slice" }).fill("0");
  await expect(dialog.locator('[data-region="liver"]')).toHaveAttribute("d", "");
  await tool("New region");
  await tool("Brush");
  await enter("Radius in voxels", "0.6");
  await editor.drag(await pixel(10, 7), await pixel(16, 7));
  await expectRegion("region 2", 13, 7);
  await tool("Eraser");
  await editor.drag(await pixel(16, 5), await pixel(16, 9));
  await expectRegion("region 2", 12.5, 6);

  await tool("New region");
  await tool("Ellipse region");
  await editor.drag(await pixel(10.8, 0.8), await pixel(13.2, 3.2));
  await dialog.getByLabel("Draw through all slices").check();
  await tool("Add to region 3");
  await expectRegion("region 3", 27, 20);
  await expect(dialog.getByRole("img", { name: "Curves" }).locator('[data-mark="line"] path')).toHaveCount(3);

  await tool("Delete the shapes of region 3");
  await enter("Name of region 2", "kidney");
  await expectRegion("kidney", 12.5, 6);
  const saved = await editor.download(
    () => editor.fromMenu("Export the statistics", "Numbers as CSV", dialog),
    at("statistics.csv"),
  );
  expect(readFileSync(saved, "utf8")).toContain("kidney,2,212.5,");
  await page.keyboard.press("Escape");
  const { nodes } = await editor.graph();
  expect(nodes.map(({ type }) => type)).toEqual(["load-image", "display", "regions", "measure"]);
  expect(nodes[2].params.shapes).toMatch(
    /^liver: polygon \(1.5, 1.5\).* at slice 2\nkidney: brush 0.6 .* at slice 0\nkidney: erase .*$/,
  );
});
