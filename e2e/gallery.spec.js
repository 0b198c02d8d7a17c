import { readdirSync } from "node:fs";
import { example, expect, graphOf, overlapping, test } from "./fixtures.js";

test.use({ viewport: { width: 1440, height: 900 } });

const NAMES = readdirSync("examples", { recursive: true }).flatMap(
  (file) => /^([\w/-]+)\.kwire\.json$/.exec(file)?.[1] ?? [],
);

/** The wires that pass under any card, their own included, or that end left of their start. It runs in the page. */
function untidyWires() {
  const cards = [...document.querySelectorAll("[data-node]")].map((card) => [
    card.dataset.node,
    card.getBoundingClientRect(),
  ]);
  return [...document.querySelectorAll(".react-flow__edge")].flatMap((wire) => {
    const path = wire.querySelector("path");
    const points = Array.from({ length: 100 }, (_, i) =>
      path.getPointAtLength((path.getTotalLength() * i) / 99).matrixTransform(path.getScreenCTM()),
    );
    const above = cards.filter(([, { left, right, top, bottom }]) =>
      points.some(({ x, y }) => x > left + 2 && x < right - 2 && y > top && y < bottom),
    );
    const faults = [
      ...above.map(([id]) => `under ${id}`),
      ...(points[99].x > points[0].x ? [] : ["backwards"]),
    ];
    return faults.map((fault) => `${wire.dataset.id} ${fault}`);
  });
}

async function expectTidy(editor, name) {
  const { page } = editor;
  const wires = example(name).nodes.flatMap(({ inputs = {} }) => Object.keys(inputs));
  await expect(page.locator(".react-flow__edge")).toHaveCount(wires.length);
  await editor.routed();
  await expect.poll(() => page.evaluate(untidyWires), { timeout: 5000 }).toEqual([]);
  expect(await page.locator("[data-node]").evaluateAll(overlapping)).toEqual([]);
}

for (const name of NAMES)
  test(`${name} computes, and before and after that its wires run left to right, round cards that do not overlap`, async ({
    editor,
    page,
  }) => {
    // The engine's worker is held back until the graph has been looked at without results.
    let release;
    const released = new Promise((resolve) => (release = resolve));
    await page.route(/browser-worker/, (route) => released.then(() => route.continue()));
    await page.goto(`${editor.url}?example=${name}`, { waitUntil: "commit" });
    await page.getByRole("banner").getByText("Graph", { exact: true }).click();
    await expectTidy(editor, name);
    expect(Object.values(await editor.states())).not.toContain("computed");
    release();
    await editor.figuresShown();
    expect(Object.values(await editor.states())).not.toContain("failed");
    await expectTidy(editor, name);
  });

test("a display that gains a slice slider pushes the card below it down", async ({ editor, page }) => {
  const display = (y) => ["display", {}, { value: "phantom" }, { position: [220, y] }];
  await editor.open(
    graphOf({ phantom: ["phantom", { matrix: [16, 16] }], upper: display(0), lower: display(268) }),
  );
  const top = async (id) => (await editor.node(id).boundingBox()).y;
  const gap = async () =>
    ((await top("lower")) - (await top("upper"))) / (await editor.node("upper").boundingBox()).width;
  const before = await gap();
  await editor.select("phantom");
  await editor.type("matrix", "16,16,4");
  await expect(editor.node("upper").getByRole("slider")).toBeVisible();
  await expect.poll(gap).toBeGreaterThan(1.05 * before);
  expect(await page.locator("[data-node]").evaluateAll(overlapping)).toEqual([]);
  expect((await editor.graph()).nodes.at(-1).position).toEqual([220, 268]);
});
