// Bruker experiments for tests: synthetic ones, and copies of real ones with parameters changed.
import { mkdirSync, mkdtempSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { readScan } from "../mri/formats/read.ts";
import { filesAt } from "../workers/disk-files.ts";
import { made, scan } from "./files.js";

/** Runs Python with the writers of paravision.py at hand. They save the experiment as the folder 5. */
export const experiment = (at, code) => made(at, `from paravision import *\n${code}`);

/** Copies a real experiment. `changes` has a new value for each parameter, or null to remove it. */
export function changedCopy(at, name, changes = {}) {
  const folder = mkdtempSync(at("copy-"));
  // Each file is written anew, because a copy would be as read-only as the original.
  for (const { path } of filesAt(scan(name))) {
    const copy = join(folder, "5", relative(scan(name), path));
    mkdirSync(dirname(copy), { recursive: true });
    writeFileSync(copy, readFileSync(path));
  }
  for (const [parameter, value] of Object.entries(changes)) {
    const record = new RegExp(`^##\\$${parameter}=[^]*?(?=^##)`, "m");
    const files = ["acqp", "method", "pdata/1/reco", "pdata/1/visu_pars"].map((file) =>
      join(folder, "5", file),
    );
    const file = files.find((path) => record.test(readFileSync(path, "latin1")));
    const replacement = value === null ? "" : `##$${parameter}=${value}\n`;
    writeFileSync(
      file,
      readFileSync(file, "latin1").replace(record, () => replacement),
      "latin1",
    );
  }
  return join(folder, "5");
}

/** Reads a folder, and keeps the notes and the warnings apart. */
export async function readWithReport(path, options = {}) {
  const notes = [];
  const warnings = [];
  const report = { note: (text) => notes.push(text), warn: (text) => warnings.push(text) };
  const kspace = await readScan(filesAt(path), options, report);
  return { kspace, notes: notes.join("\n"), warnings: warnings.join("\n") };
}

/** The pixels of a real experiment's 2dseq, all of which hold 16-bit integers. */
export const scannerPixels = (name) =>
  Float32Array.from(new Int16Array(new Uint8Array(readFileSync(scan(`${name}/pdata/1/2dseq`))).buffer));
