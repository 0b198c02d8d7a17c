// npm run layout [-- NAME...]: lays the examples and labs out as the editor's Lay out does, with their results on their cards.
// The tour is placed by hand, to fit above its pinned figures.
import { chromium } from "@playwright/test";
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { printGraph } from "../dist/lib/index.js";
import { Editor } from "../e2e/fixtures.js";
import { startServer } from "../testing/server.js";
import { CHROMIUM_FLAGS, ensureChromium } from "./tools.js";

const asked = process.argv.slice(2);
const names = readdirSync("examples", { recursive: true })
  .flatMap((file) => /^([\w/-]+)\.kwire\.json$/.exec(file)?.[1] ?? [])
  .filter((name) => (asked.length === 0 ? name !== "tour" : asked.includes(name)));

/** A node that only a lab's solution has goes below the others. */
function writePositions(path, laidOut) {
  const positions = new Map(laidOut.map(({ id, position }) => [id, position]));
  const bottom = Math.max(...laidOut.map(({ position }) => position[1])) + 320;
  const graph = JSON.parse(readFileSync(path, "utf8"));
  let added = 0;
  for (const node of [...graph.nodes, ...(graph.work?.start ?? [])])
    node.position = positions.get(node.id) ?? [250 * added++, bottom];
  writeFileSync(path, printGraph(graph));
}

const server = await startServer();
const browser = await chromium.launch({ executablePath: await ensureChromium(), args: CHROMIUM_FLAGS });
for (const name of names) {
  const page = await browser.newPage({ viewport: { width: 1440, height: 900 }, serviceWorkers: "block" });
  const editor = new Editor(page, server.url);
  await editor.openGraphView(name);
  await editor.button("Lay out").click();
  await page.locator('button[aria-label="Undo"]:enabled').waitFor();
  const { nodes } = await editor.graph();
  for (const path of [`examples/${name}.kwire.json`, `examples/${name}.solved.kwire.json`].filter(existsSync))
    writePositions(path, nodes);
  if (process.env.KWIRE_SCREENSHOTS) {
    await page.addStyleTag({ content: ".notices { display: none }" });
    await editor.routed();
    await page.screenshot({ path: `${process.env.KWIRE_SCREENSHOTS}/${name.replace("/", "-")}.png` });
  }
  await page.context().close();
}
await browser.close();
server.stop();
