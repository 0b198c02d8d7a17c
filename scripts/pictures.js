// Makes the gallery's thumbnails and the README's screenshot, all from simulated scans.
import { chromium } from "@playwright/test";
import { execFileSync } from "node:child_process";
import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Editor } from "../e2e/fixtures.js";
import { discScan } from "../testing/mapping.js";
import { made } from "../testing/files.js";
import { KWIRE, startServer } from "../testing/server.js";
import { CHROMIUM_FLAGS, ensureChromium } from "./tools.js";

const scratch = mkdtempSync(join(tmpdir(), "kwire-"));
const file = (name) => join(scratch, `${name}.npy`);
const run = (example, ...rest) =>
  execFileSync(process.execPath, [KWIRE, "run", example, "--no-cache", "--allow-code", ...rest], {
    stdio: "pipe",
  });
const save = (ref, path) => ["--save", `${ref}=${path}`];
const input = (...ids) => ids.flatMap((id) => ["--input", `${id}=${file(id)}`]);
const thumbnail = (example, ref, ...rest) =>
  run(example, ...rest, ...save(ref, `examples/thumbnails/${example}.png`));

const simulate = (...settings) =>
  run(
    "tour",
    ...settings.flatMap((setting) => ["--set", setting]),
    ...save("raw", file("raw")),
    ...save("traj", file("traj")),
    ...save("raw.maps", file("maps")),
    ...save("phantom", file("image")),
  );

thumbnail("tour", "result");
thumbnail(
  "lambda-sweep",
  "sweep.images",
  "--set",
  "sweep.repeat=",
  "--set",
  "sweep.values=1e-3 to 1 in 4 log",
);
simulate("phantom.object=shepp-logan", "phantom.matrix=160,160", "traj.spokes=40", "raw.noise=0.01");
for (const example of ["direct", "cg-sense", "tgv", "nlinv"])
  thumbnail(example, "result", ...input("raw", "traj"));
simulate("phantom.object=ramps", "phantom.matrix=128,128", "traj.spokes=64", "raw.coils=4");
for (const example of ["known-maps-sense", "known-maps-tgv", "known-maps-sparse"])
  thumbnail(example, "result", ...input("raw", "traj", "maps"));
simulate(
  "phantom.object=ramps",
  "phantom.matrix=80,80",
  "traj.spokes=128",
  "traj.source=radial",
  "raw.coils=4",
);
thumbnail("nufft-adjoint", "result", ...input("raw", "traj"));
thumbnail("nufft-forward", "result", ...input("image", "traj"));
run("cine", ...save("raw", file("raw")), ...save("traj", file("traj")));
thumbnail("gated", "result", ...input("raw", "traj"), "--set", "signal.tr=16", "--set", "bin.tr=16");
const discs = discScan(join(scratch, "discs.h5"), "n=128, spokes=34");
thumbnail("t1-vfa", "result", "--input", `raw=${discs.path}`);
const bruker = made(
  (name) => join(scratch, name),
  `from paravision import *\nstepped(6, size=80, slices=1, echoes=1, picture=np.load(${JSON.stringify(file("image"))}))`,
);
thumbnail("paravision", "result", "--input", `raw=${bruker("5")}`);
const LAB_PICTURES = {
  "k-space": "rest",
  "field-of-view": "scan",
  noise: "single",
  "point-spread": "spokes-psf",
  gridding: "result",
  sense: "sum",
  "cg-sense-convergence": "noisy-cg",
  sparsity: "mask.mask",
  "tv-and-tgv": "stairs",
  artefacts: "a-image",
  gating: "result",
  "t1-mapping": "fit",
  "write-gridding": "result",
  "write-cg": "result",
};
for (const [lab, ref] of Object.entries(LAB_PICTURES))
  run(`examples/labs/${lab}.solved.kwire.json`, ...save(ref, `examples/thumbnails/labs/${lab}.png`));
const drawn = ["tour", "lambda-sweep"];
const selfContained = readdirSync("examples")
  .filter(
    (name) =>
      name.endsWith(".kwire.json") &&
      !readFileSync(join("examples", name), "utf8").includes('"type": "load-'),
  )
  .map((name) => name.replace(".kwire.json", ""));
for (const example of selfContained.filter((name) => !drawn.includes(name))) thumbnail(example, "result");
rmSync(scratch, { recursive: true });

const server = await startServer();
const browser = await chromium.launch({ executablePath: await ensureChromium(), args: CHROMIUM_FLAGS });
const page = await browser.newPage({ viewport: { width: 1440, height: 900 } });
await new Editor(page, server.url).openGraphView("tour");
await page
  .getByLabel("Pinned figures")
  .getByText(/error \d/)
  .nth(2)
  .waitFor();
await page.screenshot({ path: "docs/editor.png" });
await browser.close();
server.stop();
