// Multi-slice ISMRMRD files of several gigabytes.
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, statSync } from "node:fs";
import { Editor, example } from "../e2e/fixtures.js";
import { made } from "../testing/files.js";
import { timeline } from "./browser.js";
import { short, timedKwire } from "./measure.js";

/** Fully sampled slices of 256² with 32 coils, 32 MB each. */
const writeSlices = (at, count) =>
  made(
    at,
    `from large_scans import *\nmulti_slice("scan.h5", ${count}, size=256, coils=32, step=1, distinct=3)`,
  )("scan.h5");

/** The largest peak among the browser's page processes. Linux only. */
function rendererPeakMb() {
  const ids = execFileSync("pgrep", ["-f", "type=renderer"], { encoding: "utf8" }).trim().split("\n");
  const peaks = ids.map((id) => Number(/VmHWM:\s*(\d+)/.exec(readFileSync(`/proc/${id}/status`, "utf8"))[1]));
  return Math.max(...peaks) / 1024;
}

/** The example `cg-sense` on all slices, saved as .npy, in Node and in Chromium. */
export async function largeFiles(at, withBrowser) {
  const rows = [];
  for (const count of [32, 192]) {
    const path = writeSlices(at, count);
    const node = timedKwire("cg-sense", "--input", `raw=${path}`, "--save", `result=${at("node.npy")}`);
    const browser = await withBrowser((visit) =>
      visit(example("cg-sense"), async (page) => {
        const times = await timeline(page, path);
        const saved = await new Editor(page).exportNpy("result");
        if (!readFileSync(saved).equals(readFileSync(at("node.npy"))))
          throw new Error("Chromium's image differs from Node's.");
        return { ...times, megabytes: rendererPeakMb() };
      }),
    );
    rows.push({
      "File, GB": short(statSync(path).size / 2 ** 30),
      "Node, s": short(node.seconds),
      "Node, MB": Math.round(node.megabytes),
      "Chromium: first image, s": short(browser.first),
      "Chromium: one slice final, s": short(browser.final),
      "Chromium: all, s": short(browser.all),
      "Chromium, MB": Math.round(browser.megabytes),
    });
    rmSync(path);
  }
  return rows;
}
