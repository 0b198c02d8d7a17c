// The course's own labs, done as a student does them.
import axe from "axe-core";
import { readFileSync } from "node:fs";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { kwire } from "../testing/files.js";
import { serve } from "../testing/server.js";
import { centreOf, Editor, expect, test } from "./fixtures.js";

function studentAt(editor) {
  const { page } = editor;
  const task = (id) => page.locator(`[data-task="${id}"]`);
  const control = (label) => page.getByRole("main").getByRole("textbox", { name: new RegExp(`^${label}`) });
  async function check(id, verdict = "done") {
    await task(id)
      .getByRole("button", { name: /^(Check|Save answer)$/ })
      .click();
    await expect(task(id)).toHaveAttribute("aria-busy", "false");
    await expect(task(id)).toHaveAttribute("data-verdict", verdict);
  }
  return {
    task,
    check,
    async set(label, value) {
      await control(label).fill(value);
      await control(label).press("Enter");
    },
    pick: (label, option) => page.getByRole("combobox", { name: label }).selectOption(option),
    async choose(id, words, verdict) {
      await task(id).getByLabel(words).check();
      return check(id, verdict);
    },
    async answer(id, text, verdict) {
      await task(id).getByRole("textbox").fill(text);
      return check(id, verdict);
    },
    /** All tasks are done on the page, and the report passes against the teacher's lab. */
    async handIn(name, at) {
      await expect(page.getByLabel("Progress")).toHaveText(/^(\d+) of \1 tasks done$/);
      const report = await editor.download(
        () => editor.button("Download the report").click(),
        at(`${name}.html`),
      );
      expect(kwire("check", report, "--against", `labs/${name}`)).toMatchObject({
        status: 0,
        stdout: expect.not.stringContaining("Ignored"),
      });
    },
  };
}

test("the gallery opens the k-space lab, which is done by predicting and painting", async ({
  editor,
  page,
  at,
}) => {
  const { task, check, set, pick, choose, answer, handIn } = studentAt(editor);
  await editor.open("?new");
  await editor.button("Examples").click();
  await editor.dialog.getByRole("button", { name: /^Lab 1:/ }).click();
  await expect(page.getByLabel("Progress")).toHaveText("0 of 7 tasks done");
  await set("kx", "-3");
  await set("ky", "4");
  await check("match");
  await answer("wavelength", "80", "not-yet");
  await answer("wavelength", "48 mm");

  const outcome = page.getByLabel("Picture of rest.image");
  await check("hole", "not-yet");
  await expect(outcome).toHaveCount(0);
  await choose("hole", "A blurred head", "not-yet");
  await expect(outcome).toBeVisible();
  await choose("hole", "Edges and fine detail");
  await expect(task("hole")).toContainText("Your first answer was: A blurred head");

  await pick("Image from", { label: "Painted k-space" });
  await check("wire");
  await check("budget", "not-yet");
  await set("Radius", "23");
  await page.getByLabel("Picture of paint.image").click();
  await expect(task("budget")).toHaveAttribute("data-verdict", "done");
  await pick("Order", "centre-first");
  await check("order");
  await expect(page.getByLabel("Hand in")).toContainText("Still to do: task 7.");
  await answer("contrast", "The central ones, or only the edges would light up.");
  await handIn("k-space", at);
});

test("the gridding lab is done with a node that the student adds and wires on the canvas", async ({
  editor,
  page,
  at,
}) => {
  const { check, set, choose, answer, handIn } = studentAt(editor);
  await editor.open("?example=labs/gridding");
  await choose("blur", "Very blurred");
  await page.getByRole("banner").getByText("Graph", { exact: true }).click();
  await editor.button("Density", page.getByLabel("Nodes to add")).click();
  // It goes to the free place above its two neighbours.
  const [from, to] = [await centreOf(editor.node("raw")), await centreOf(editor.node("result"))];
  await editor.drag(editor.node("density").locator("header"), { x: (from.x + to.x) / 2, y: from.y });
  await editor.drag(editor.port("traj", "out", "trajectory"), editor.port("density", "in", "trajectory"));
  await editor.drag(editor.port("density", "out", "weights"), editor.port("result", "in", "weights"));
  await page.getByRole("banner").getByText("Notebook", { exact: true }).click();
  await check("weights");
  await choose("where", "Towards the border");
  await answer("slope", "10");
  await answer("memory", "4,1");
  await set("Oversampling", "1.25");
  await set("Width", "4");
  await check("design");
  await answer("enough", "The error of sampling is far larger, and it stays.");
  await handIn("gridding", at);
});

test("after one visit to the site, a lab that was never opened is done offline", async ({ browser, at }) => {
  const files = sirv(fileURLToPath(new URL("../dist/app", import.meta.url)), { dev: true });
  let online = true;
  const host = await serve((request, response) => (online ? files(request, response) : request.destroy()));
  const context = await browser.newContext({ serviceWorkers: "allow" });
  const editor = new Editor(await context.newPage(), host.url);
  await editor.open("?new");
  await editor.page.waitForFunction(() => navigator.serviceWorker.controller);

  online = false;
  const { check, set, pick, answer, handIn } = studentAt(editor);
  await editor.open("?example=labs/sense");
  const coils = editor.page.getByRole("slider", { name: "coil" });
  await coils.first().fill("5");
  await expect(coils.last()).toHaveValue("5");
  await answer("fold", "120");
  await pick("Maps from", "prescan.maps");
  await check("maps");
  await answer("loss", "8.8");
  await editor.saved();
  await editor.open("?example=labs/sense");
  await expect(editor.page.getByLabel("Progress")).toHaveText("3 of 6 tasks done");
  await set("Horizontal step", "2");
  await set("Vertical step", "2");
  await check("pattern");
  await set("λ", "0.005");
  await check("lambda");
  await answer("limit", "The coils see close voxels alike, so the noise explodes.");
  await handIn("sense", at);
  await context.close();
  host.close();
});

test("a teacher fixes a figure's range, narrows a control, and hides an outcome", async ({
  editor,
  page,
}) => {
  await editor.open("?example=labs/point-spread");
  await editor.button("Edit a copy").click();
  const edit = async (part) => {
    const cell = page.locator(".cell").filter({ has: part });
    await cell.hover();
    await editor.button("Edit this block", cell).click();
    return cell;
  };
  const cell = await edit(page.getByLabel("Picture of cut-image.image"));
  await cell.getByText("How to show cut-image.image").click();
  await cell.getByRole("textbox", { name: "Fixed range" }).fill("0 to 2.5");
  await cell.getByText("How to show order.source").click();
  await cell.getByRole("checkbox", { name: "centre-out" }).uncheck();
  await expect(cell.locator(".colour-scale")).toHaveText(/^0\s*2.5/);
  await expect(cell.getByRole("combobox", { name: "Order" }).locator("option")).toHaveText([
    "Radial",
    "Golden angle",
  ]);
  await edit(page.locator('[data-task="nyquist"]'));
  await page.getByLabel("Blocks after it to hide").selectOption("3");
  await expect(page.locator('[data-task="fewer"]')).toBeVisible();
  await editor.button("Preview as a student").click();
  await expect(page.getByText("once you have checked an answer to task 2")).toBeVisible();
  await expect(page.locator('[data-task="fewer"]')).toHaveCount(0);
});

for (const colorScheme of ["light", "dark"]) {
  test(`axe finds nothing serious in a lab, begun or finished, in ${colorScheme}`, async ({
    editor,
    page,
  }) => {
    async function seriousFaults() {
      await page.evaluate(axe.source);
      const { violations } = await page.evaluate(() => window.axe.run());
      return violations
        .filter(({ impact }) => ["serious", "critical"].includes(impact))
        .flatMap(({ id, nodes }) => nodes.map(({ target }) => `${id}: ${target}`));
    }
    await page.emulateMedia({ colorScheme });
    await editor.open("?example=labs/noise");
    const { task, answer } = studentAt(editor);
    await answer("snr", "1", "not-yet");
    await editor.button("Hint 1 of 1", task("snr")).click();
    expect(await seriousFaults()).toEqual([]);
    await editor.open(
      JSON.parse(readFileSync(new URL("../examples/labs/field-of-view.solved.kwire.json", import.meta.url))),
    );
    await expect(page.getByLabel("Progress")).toHaveText("7 of 7 tasks done");
    expect(await seriousFaults()).toEqual([]);
  });
}
