import { copyFileSync, cpSync, readFileSync, writeFileSync } from "node:fs";
import { inflateRawSync } from "node:zlib";
import { fileURLToPath } from "node:url";
import sirv from "sirv";
import { hasPython, hasScans, kwire, python, scan, slicedGraph } from "../testing/files.js";
import { serve } from "../testing/server.js";
import { Editor, example, expect, graphOf, smallTour, test } from "./fixtures.js";

/** A colleague: another browser profile, with nothing stored. */
async function colleague(browser, url, options) {
  return new Editor(await (await browser.newContext(options)).newPage(), url);
}

async function withScan(editor, at) {
  await editor.open(example("direct"));
  await editor.drop([at("raw.npy"), at("traj.npy")]);
  await expect(editor.node("display")).toHaveAttribute("data-state", "computed");
}

async function linkOf(editor) {
  await editor.button("Share").click();
  const link = await editor.dialog.getByLabel("Editor").inputValue();
  await editor.button("Close").click();
  return link;
}

test("a link opens the graph without its files, names them, and knows them by content", async ({
  editor,
  browser,
  at,
}) => {
  await withScan(editor, at);
  const other = await colleague(browser, await linkOf(editor));
  await other.open();
  expect(await other.graph()).toEqual(await editor.graph());
  await expect(other.node("raw")).toContainText("The file raw.npy (200 kB) is missing");
  copyFileSync(at("raw.npy"), at("renamed.bin"));
  await other.drop([at("renamed.bin"), at("traj.npy")]);
  await expect(other.node("display")).toHaveAttribute("data-state", "computed");
  expect(readFileSync(await other.exportNpy("result"))).toEqual(
    readFileSync(await editor.exportNpy("result")),
  );
});

test("a bundle warns of patient details, and opens with its files or its results, in the browser and the CLI", async ({
  editor,
  browser,
  at,
}) => {
  await withScan(editor, at);
  const expected = readFileSync(await editor.exportNpy("result"));
  await editor.button("Share").click();
  await expect(editor.dialog).toContainText("Raw files can hold a patient's name");
  const bundle = (name) => editor.download(() => editor.button("Download .kwire bundle").click(), at(name));
  await bundle("files.kwire");
  await editor.dialog.getByLabel("With input files").uncheck();
  await editor.dialog.getByLabel("With results").check();
  await bundle("results.kwire");

  for (const [name, state] of [
    ["files.kwire", "computed"],
    ["results.kwire", "cached"],
  ]) {
    const other = await colleague(browser, editor.url);
    await other.open("?new");
    await other.drop(at(name));
    await expect(other.node("result")).toHaveAttribute("data-state", state);
    await other.saved();
    await other.page.reload();
    expect(readFileSync(await other.exportNpy("result"))).toEqual(expected);
    expect(
      kwire("run", at(name), "--no-cache", "--json", "--save", `result=${at("bundled.npy")}`).nodes.result
        .state,
    ).toBe(state);
    expect(readFileSync(at("bundled.npy"))).toEqual(expected);
  }
});

test("an exported figure and a graph file, also in UTF-16, open when they are dropped in", async ({
  editor,
  at,
}) => {
  await editor.open(smallTour({ result: { lambda: 0.07 } }));
  const graph = await editor.graph();
  await editor.node("show-tgv").locator("canvas").dblclick();
  await editor.download(() => editor.fromMenu("Export the figure", "PNG"), at("figure.png"));
  writeFileSync(
    at("windows.kwire.json"),
    Buffer.from(`\ufeff${JSON.stringify(graph, null, 1).replaceAll("\n", "\r\n")}`, "utf16le"),
  );
  for (const name of ["figure.png", "windows.kwire.json"]) {
    await editor.open("?new");
    await editor.drop(at(name));
    await expect(editor.node("result")).toBeVisible();
    expect(await editor.graph()).toEqual(graph);
  }
});

test("unknown nodes and fields survive an edit, and a newer file is turned away without loss", async ({
  editor,
  page,
  at,
}) => {
  const future = graphOf(
    {
      phantom: ["phantom", { matrix: [8, 8], sparkle: 3 }],
      next: ["hologram", { depth: [1] }, { source: "phantom.image" }, { glow: true }],
    },
    { author: "someone" },
  );
  await editor.open(future);
  await expect(editor.node("next")).toContainText('no node of type "hologram"');
  await expect(editor.wire("next.source")).toBeAttached();
  await editor.select("phantom");
  await editor.type("matrix", "9,9");
  future.nodes[0].params.matrix = [9, 9];
  writeFileSync(at("newer.kwire.json"), '{"version": 99, "nodes": []}');
  await editor.drop(at("newer.kwire.json"));
  await expect(page.getByRole("alert")).toContainText("saved by a newer kwire");
  await page.reload();
  expect(await editor.graph()).toEqual(JSON.parse(JSON.stringify(future)));
});

test("a graph from someone else fetches nothing until the user agrees", async ({
  editor,
  page,
  browser,
  at,
}) => {
  const requests = [];
  const host = await serve((request, response) => {
    requests.push(request.url);
    response.writeHead(200, { "Access-Control-Allow-Origin": "*" }).end(readFileSync(at("result.npy")));
  });
  await editor.open(graphOf({ image: ["load-image"] }));
  await editor.select("image");
  await editor.button("URL…").click();
  await page.getByLabel("Address of the file").fill(`${host.url}head.npy`);
  await page.keyboard.press("Enter");
  await expect(editor.node("image")).toHaveAttribute("data-state", "computed");
  const other = await colleague(browser, await linkOf(editor));
  await other.open();
  await expect(other.page.getByRole("region", { name: "Files to fetch" })).toContainText(
    `${host.url}head.npy`,
  );
  expect(requests).toHaveLength(1);
  await other.button("Fetch").click();
  await expect(other.node("image")).toHaveAttribute("data-state", "computed");
  expect(requests).toHaveLength(2);
  host.close();
});

test("nothing about the patient reaches a link, a graph file, a PNG or the network", async ({
  editor,
  page,
  at,
}) => {
  test.skip(!hasScans || !hasPython(), "needs the real scans and h5py");
  writeFileSync(at("named.h5"), readFileSync(scan("radial-heart/heart.h5")));
  python(
    `import h5py
subject = b"<subjectInformation><patientName>SECRETNAME</patientName></subjectInformation>"
with h5py.File(sys.argv[1], "r+") as f:
    f["dataset/xml"][0] = f["dataset/xml"][0].replace(b"<encoding>", subject + b"<encoding>", 1)`,
    at("named.h5"),
  );
  const requests = [];
  page.context().on("request", (request) => requests.push(request));
  await editor.open(example("direct"));
  await editor.drop(at("named.h5"));
  await expect(editor.node("display")).toHaveAttribute("data-state", "computed");
  await editor.select("result");
  const png = readFileSync(
    await editor.download(() => editor.fromMenu("Export", "Picture", editor.inspector)),
    "latin1",
  );
  const unpacked = [/tEXtkwire\0([\w-]+)/.exec(png)[1], (await linkOf(editor)).split("#graph=")[1]].map(
    (packed) => inflateRawSync(Buffer.from(packed, "base64url")).toString(),
  );
  for (const text of [...unpacked, JSON.stringify(await editor.graph())])
    expect([text.includes("named.h5"), text.includes("SECRETNAME")]).toEqual([true, false]);
  expect(png).not.toContain("SECRETNAME");
  expect(
    requests
      .filter(
        (request) => request.method() !== "GET" || !request.url().replace("blob:", "").startsWith(editor.url),
      )
      .map((request) => request.url()),
  ).toEqual([]);
});

test("the site works under a sub-path, is isolated from the second visit on, and works offline and across an update", async ({
  browser,
  at,
}) => {
  cpSync(new URL("../dist/app", import.meta.url), at("site/deep/path"), { recursive: true });
  const files = sirv(at("site"), { dev: true });
  let online = true;
  const host = await serve((request, response) => (online ? files(request, response) : request.destroy()));
  const editor = await colleague(browser, `${host.url}deep/path/`, { serviceWorkers: "allow" });
  const { page } = editor;
  await editor.open(smallTour());
  expect([
    await page.evaluate(() => crossOriginIsolated),
    readFileSync(await editor.exportNpy("result")),
  ]).toEqual([false, readFileSync(at("result.npy"))]);
  await editor.type("lambda", "0.04");
  await editor.saved();
  await page.waitForFunction(() => navigator.serviceWorker.controller);

  online = false;
  await page.reload();
  expect(await page.evaluate(() => crossOriginIsolated)).toBe(true);
  await editor.select("result");
  await editor.type("lambda", "0.05");
  await expect(editor.node("show-tgv")).toHaveAttribute("data-state", "computed");
  await expect(editor.inspector.locator(".katex").first()).toBeVisible();

  online = true;
  const change = (name, from, to) =>
    writeFileSync(
      at(`site/deep/path/${name}`),
      readFileSync(at(`site/deep/path/${name}`), "utf8").replace(from, to),
    );
  change("index.html", "<html", "<html data-updated");
  change("offline.js", '"version":"', '"version":"next');
  await page.reload();
  await expect(page.locator("html")).toHaveAttribute("data-updated");
  await editor.select("result");
  await expect(editor.field("lambda")).toHaveValue("0.05");
  host.close();
});

test("without shared memory, slices go to plain workers and come out as on one thread", async ({
  browser,
  at,
}) => {
  const graph = slicedGraph();
  writeFileSync(at("slices.json"), JSON.stringify(graph));
  expect(
    kwire("run", at("slices.json"), "--no-cache", "--threads", "1", "--save", `result=${at("slices.npy")}`)
      .status,
  ).toBe(0);
  const host = await serve(sirv(fileURLToPath(new URL("../dist/app", import.meta.url))));
  const editor = await colleague(browser, host.url);
  await editor.open(graph);
  expect(readFileSync(await editor.exportNpy("result"))).toEqual(readFileSync(at("slices.npy")));
  const cores = await editor.page.evaluate(() => (crossOriginIsolated ? 0 : navigator.hardwareConcurrency));
  const scripts = await Promise.all(
    editor.page
      .workers()
      .map((worker) =>
        worker.evaluate(() => performance.getEntriesByType("resource").map(({ name }) => name)),
      ),
  );
  expect(
    `${editor.page.workers().map((worker) => worker.url())} ${scripts}`.includes("browser-pool-worker"),
  ).toBe(cores > 1);
  host.close();
});
