// The manual's code, and a shell to run commands in as a user would.
import { execFileSync } from "node:child_process";
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { KWIRE } from "./server.js";

function allBlocks(page) {
  const text = readFileSync(new URL(`../${page}`, import.meta.url), "utf8");
  return [...text.matchAll(/^```(.*)\n([^]*?)^```$/gm)].map(([, mark, code]) => ({ mark, code }));
}

/** The code blocks of a page that are marked as exactly this language. */
export const blocksOf = (page, language) =>
  allBlocks(page)
    .filter(({ mark }) => mark === language)
    .map(({ code }) => code);

/** Writes the code blocks of a page that are marked with a file's name, as in "ts gain.ts", into a folder. */
export function writeNamedBlocks(page, folder) {
  for (const { mark, code } of allBlocks(page)) {
    const [, name] = /^\w+ (\S+\.\w+)$/.exec(mark) ?? [];
    if (name) writeFileSync(join(folder, name), code);
  }
}

/** Throws at the first command that fails. `kwire` is on the PATH, and has its cache in the folder. */
export function shell(commands, folder, env = process.env) {
  const bin = join(folder, ".bin");
  mkdirSync(bin, { recursive: true });
  writeFileSync(join(bin, "kwire"), '#!/bin/sh\nexec "$NODE" "$KWIRE" "$@"\n', { mode: 0o755 });
  return execFileSync("sh", ["-ec", commands], {
    cwd: folder,
    env: {
      ...env,
      PATH: bin + delimiter + env.PATH,
      NODE: process.execPath,
      KWIRE,
      XDG_CACHE_HOME: join(folder, ".cache"),
    },
    encoding: "utf8",
    stdio: "pipe",
  });
}
