// Finding an earlier result in the editor, and opening the graph that made it.
import { readFileSync } from "node:fs";
import { unzipSync } from "fflate";
import { example, expect, pixelsOf, test } from "./fixtures.js";

/** Takes the graphs out of the cache's records, which release 1 did not store. It runs in the page. */
function asOfRelease1() {
  return new Promise((resolve) => {
    indexedDB.open("kwire-cache").onsuccess = ({ target: { result: db } }) => {
      const transaction = db.transaction("records", "readwrite");
      const store = transaction.objectStore("records");
      store.getAll().onsuccess = ({ target }) =>
        target.result.forEach(({ graph: _graph, ...record }) => store.put(record));
      transaction.oncomplete = () => resolve(db.close());
    };
  });
}

test("a result is found by its scan, its graph and its parameters, and reopened from the cache", async ({
  editor,
  page,
  at,
}) => {
  await editor.open({ ...example("tgv"), title: "Mouse heart" });
  await editor.drop([at("raw.npy"), at("traj.npy")]);
  await editor.select("result");
  const images = {};
  for (const lambda of ["0.02", "0.004"]) {
    await editor.type("lambda", lambda);
    await expect(editor.node("result")).toHaveAttribute("data-state", "computed");
    await editor.figuresShown();
    images[lambda] = readFileSync(await editor.exportNpy("result"));
  }
  expect(images["0.02"].equals(images["0.004"])).toBe(false);

  await editor.button("Share").click();
  await editor.dialog.getByLabel("With results").check();
  const bundle = unzipSync(
    readFileSync(await editor.download(() => editor.button("Download .kwire bundle").click())),
  );
  const records = Object.keys(bundle).filter((name) => name.endsWith("record.json"));
  expect(new Set(records.map((name) => JSON.parse(Buffer.from(bundle[name])).graph))).toEqual(
    new Set([undefined]),
  );

  const status = editor.dialog.getByRole("status").first();
  async function search(Scan, Graph, Parameters) {
    for (const [name, text] of Object.entries({ Scan, Graph, Parameters }))
      await editor.dialog.getByRole("textbox", { name }).fill(text);
    await editor.button("Search").click();
  }
  async function expectReopened(lambda) {
    await editor.button("Open its graph").click();
    await expect(editor.field("lambda")).toHaveValue(lambda);
    await expect(editor.node("result")).toHaveAttribute("data-state", "cached");
    expect(readFileSync(await editor.exportNpy("result")).equals(images[lambda])).toBe(true);
    expect(await editor.computedSoFar()).not.toContain("result");
  }

  await editor.open("?new");
  await editor.fromMenu("More", "Earlier results");
  await search("other scan", "", "");
  await expect(status).toHaveText(/^0 of \d+/);
  await search("", "", "lamda = 1");
  await expect(editor.dialog.getByRole("alert")).toContainText("unknown name lamda");
  await search("raw", "mouse", 'lambda > 0.01 and node = "result"');
  await expect(status).toHaveText(/^1 of \d+/);
  const details = page.getByRole("region", { name: "What made the result" });
  await expect(details).toContainText(/raw.npy.*result tgv.*lambda 0.02/);
  expect(Math.max(...(await pixelsOf(details.getByRole("img"))))).toBeGreaterThan(200);
  await expectReopened("0.02");
  await expect(page.getByLabel("Title of the graph")).toHaveValue("Mouse heart");

  await editor.open("?new");
  await page.evaluate(asOfRelease1);
  await editor.fromMenu("More", "Earlier results");
  await search("raw", "", 'lambda = 0.004 and node = "result"');
  await expect(status).toHaveText(/^1 of \d+/);
  await expectReopened("0.004");
  await expect(page.getByLabel("Title of the graph")).toHaveValue("Earlier result of result");
});
