import axe from "axe-core";
import { serve } from "../testing/server.js";
import { expect, fragmentOf, graphOf, pixelsOf, smallTour, test } from "./fixtures.js";

test("the notebook has maths, live controls and live figures, and shares its edits with the graph", async ({
  editor,
  page,
}) => {
  await editor.open(smallTour());
  await editor.button("Notebook").click();
  const notebook = page.getByRole("main");
  await expect(notebook.locator(".katex-display")).toBeVisible();
  const figure = notebook.getByLabel("Picture of result.image");
  const before = await pixelsOf(figure);
  await editor.type("lambda", "0.3", notebook);
  await expect.poll(() => pixelsOf(figure)).not.toEqual(before);
  await editor.button("Graph").click();
  await editor.select("result");
  await expect(editor.field("lambda")).toHaveValue("0.3");
  await editor.type("lambda", "0.2");
  await editor.button("Notebook").click();
  await expect(editor.field("lambda", notebook)).toHaveValue("0.2");
});

test("an author adds, orders and removes blocks", async ({ editor, page }) => {
  await editor.open(graphOf({ phantom: ["phantom", { matrix: [32, 32] }] }));
  await editor.button("Notebook").click();
  await editor.button("Add figures").click();
  await page.getByLabel("phantom.image", { exact: true }).check();
  await editor.button("Add controls").click();
  await page.getByLabel("phantom.object").check();
  await editor.button("Add text").click();
  await page.getByLabel("Markdown").fill("## A head");
  await editor.button("Move up", page.locator("[data-cell='2']")).click();
  await expect(page.locator("[data-cell='1']").getByRole("heading")).toHaveText("A head");
  await expect(page.getByLabel("Picture of phantom.image")).toBeVisible();
  await editor.button("Remove this block", page.locator("[data-cell='0']")).click();
  await editor.fromMenu("Add a block below", "Add text", page.locator("[data-cell='0']"));
  await page.getByLabel("Markdown").fill("Choose one.");
  expect((await editor.graph()).notebook).toEqual([
    { markdown: "## A head" },
    { markdown: "Choose one." },
    { controls: ["phantom.object"] },
  ]);
});

test("it prints as a whole page on white, without the editor's tools", async ({ editor, page }) => {
  await page.emulateMedia({ colorScheme: "dark" });
  await editor.open(smallTour());
  await editor.button("Notebook").click();
  await expect(page.getByLabel("Picture of result.image")).toBeAttached();
  await page.emulateMedia({ media: "print" });
  await expect(page.locator("button:visible, input[type=range]:visible")).toHaveCount(0);
  await expect(page.getByRole("main")).toHaveCSS("background-color", "rgb(255, 255, 255)");
  expect(await page.getByRole("main").evaluate((main) => main.scrollHeight - main.clientHeight)).toBe(0);
});

test("a read-only link works in another page's iframe, and stores no document", async ({ editor, page }) => {
  const iframe = `<iframe width="900" height="700" src="${editor.url}?view=read${fragmentOf(smallTour())}"></iframe>`;
  const host = await serve((_, response) =>
    response.writeHead(200, { "Content-Type": "text/html" }).end(iframe),
  );
  await page.goto(host.url);
  host.close();
  const frame = page.frameLocator("iframe");
  await expect(frame.locator("[data-final=true] [aria-label='Picture of result.image']")).toBeAttached();
  await editor.type("spokes", "9", frame);
  await expect(frame.locator("[data-mark=line] path")).toHaveCount(9);
  await expect(frame.getByRole("button", { name: /Edit this block|Add text|Share/ })).toHaveCount(0);
  expect(page.frames()[1].url()).toContain("view=read#graph=");
});

test("HTML and javascript: links in a graph's text run nothing and fetch nothing", async ({
  editor,
  page,
}) => {
  const html = '<img src="/leak" onerror="window.ran = 1"><script>window.ran = 1</script>';
  const text =
    `${html}\n\n[a](javascript:window.ran=1) [b](JaVaScRiPt&#58;window.ran=1) <javascript:window.ran=1> ` +
    `![c](/leak) $\\href{javascript:window.ran=1}{d}$ $\\frac{${html}$\n\n` +
    `$$\\includegraphics{/leak} {${html}$$\n\n[fine](https://example.org)`;
  const requests = [];
  page.on("request", (request) => requests.push(request.url()));
  await editor.open(
    graphOf(
      { note: ["note", { text }], shown: ["phantom", { matrix: [8, 8] }, {}, { title: html }], odd: [html] },
      { title: html, description: html, notebook: [{ markdown: text }, { figures: ["shown"] }] },
    ),
  );
  await expect(editor.node("shown")).toContainText(html);
  for (const view of ["Graph", "Notebook"]) {
    await editor.button(view).click();
    await expect(page.locator(".prose").first().getByRole("link", { name: "fine" })).toBeVisible();
    await expect(page.locator(".prose").first()).toContainText("<script>");
    expect(await page.locator("main :is(img, script, [onerror], [href*=script i])").count()).toBe(0);
  }
  expect([await page.evaluate(() => window.ran), requests.filter((url) => url.includes("leak"))]).toEqual([
    undefined,
    [],
  ]);
});

for (const colorScheme of ["light", "dark"]) {
  test(`axe finds nothing serious in ${colorScheme}`, async ({ editor, page }) => {
    async function scan(what) {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      const serious = violations.filter(({ impact }) => ["serious", "critical"].includes(impact));
      expect
        .soft(
          serious.flatMap(({ id, nodes }) =>
            nodes.slice(0, 3).map(({ html }) => `${id}: ${html.slice(0, 200)}`),
          ),
          what,
        )
        .toEqual([]);
    }
    await page.emulateMedia({ colorScheme });
    await editor.open(smallTour());
    await scan("graph");
    await editor.select("result");
    await expect(editor.inspector.locator(".katex").first()).toBeVisible();
    await scan("inspector");
    for (const [key, part] of [
      ["v", "svg"],
      ["a", "input"],
      ["e", "img"],
      ["?", "kbd"],
      ["Control+o", "input"],
    ]) {
      await page.keyboard.press(key);
      await expect(editor.dialog.locator(part).first()).toBeVisible();
      await scan(key);
      await page.keyboard.press("Escape");
    }
    await editor.button("Notebook").click();
    await expect(page.locator("[data-mark=line]")).toBeAttached();
    await scan("notebook");
  });
}
