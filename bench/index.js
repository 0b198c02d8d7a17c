// npm run bench [-- NAME...]: the names of cases, or slices, volume, wired, cells, cine, espirit, nlinv, t1, transforms,
// growth, large, editor, labs. Add node to leave Chromium out, or chromium to leave BART out of slices and volume.
import { build } from "esbuild";
import { execFileSync } from "node:child_process";
import { cpus } from "node:os";
import { pathToFileURL } from "node:url";
import { ensurePeers, onPath } from "../scripts/tools.js";
import { scratchFolder } from "../testing/files.js";
import { againstBart, runKwire } from "./against-bart.js";
import { editorFigures, inChromium, withBrowser } from "./browser.js";
import { CARTESIAN, cartesianAgainstBart, cartesianInChromium, writeScan } from "./cartesian.js";
import { CASES, simulate } from "./cases.js";
import { cells } from "./cells.js";
import { cine } from "./cine.js";
import { espirit } from "./espirit.js";
import { growth } from "./growth.js";
import { labResponses } from "./labs.js";
import { largeFiles } from "./large-file.js";
import { printTable, THREADS, timed } from "./measure.js";
import { nlinv } from "./nlinv.js";
import { t1 } from "./t1.js";
import { wired } from "./wired.js";

ensurePeers();
if (!onPath("bart") || !onPath("time"))
  throw new Error("The benchmark needs BART and GNU time on the PATH. On Debian: apt-get install bart time.");

const asked = process.argv.slice(2).filter((name) => name !== "node" && name !== "chromium");
const wanted = (name) => asked.length === 0 || asked.includes(name);
const at = scratchFolder((cleanUp) => process.on("exit", cleanUp));
const bartVersion = execFileSync("bart", ["version"]).toString().trim();
console.log(
  `${cpus()[0].model}, ${cpus().length} cores, ${THREADS} threads each, Node ${process.version}, BART ${bartVersion}`,
);

const peers = [];
const browsers = [];
for (const spec of Object.keys(CASES)
  .filter(wanted)
  .map((name) => CASES[name])) {
  console.error(`${spec.name}…`);
  const inputs = simulate(at, spec.scan, !spec.adjoint);
  const ours = runKwire(at, spec, inputs);
  peers.push(againstBart(at, spec, ours));
  if (!process.argv.includes("node"))
    browsers.push(await withBrowser((visit) => inChromium(visit, spec, inputs, ours)));
}
printTable("Against BART: whole processes, medians", peers);
printTable("Chromium, from Run to the picture, against Node's whole process", browsers);

if (wanted("wired")) printTable("TGV as a penalty on a wire, against the preset: whole processes", wired(at));
if (wanted("cells")) printTable("Code cells, against the same work outside one", cells(at));
if (wanted("cine"))
  printTable("A cine with temporal TV against BART, at equal error: whole processes", cine(at));
if (wanted("espirit")) printTable("ESPIRiT against ecalib -m 1: whole processes", espirit(at));
if (wanted("nlinv")) printTable("NLINV against BART at its best: whole processes", nlinv(at));
if (wanted("t1")) printTable("A T1 map: whole processes", t1(at));
if (wanted("transforms")) {
  await build({
    entryPoints: ["bench/transforms.ts"],
    outfile: at("transforms.mjs"),
    bundle: true,
    format: "esm",
    platform: "node",
    external: ["h5wasm"],
    mainFields: ["module", "main"],
  });
  printTable(
    "Transforms alone",
    JSON.parse(
      timed(process.execPath, at("transforms.mjs"), pathToFileURL("dist/cli/").href, String(THREADS)).stdout,
    ),
  );
}
if (wanted("growth")) printTable("Growth", growth(at));
for (const spec of Object.keys(CARTESIAN)
  .filter(wanted)
  .map((name) => CARTESIAN[name])) {
  const file = writeScan(at, spec);
  if (!process.argv.includes("chromium"))
    printTable("A Cartesian scan against BART on each slice: whole processes", [
      cartesianAgainstBart(file, spec),
    ]);
  if (!process.argv.includes("node"))
    printTable("The same in Chromium", await withBrowser((visit) => cartesianInChromium(visit, file, spec)));
}
if (wanted("large")) printTable("Large ISMRMRD files", await largeFiles(at, withBrowser));
if (wanted("editor"))
  printTable(
    "The editor",
    await withBrowser((visit) => editorFigures(visit, CASES.tgv, simulate(at, CASES.tgv.scan))),
  );
if (wanted("labs"))
  printTable(
    "Each lab's slowest control in Chromium, from the change to the last figure",
    await withBrowser((visit) => labResponses(visit, process.env.KWIRE_LABS?.split(","))),
  );
