import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { scratchFolder } from "../testing/files.js";

const at = scratchFolder(afterAll);

/** Asks for BART as the user with this id, on a system whose apt-get and sudo only note that they were called. */
function install(name, uid, env) {
  mkdirSync(at(name));
  for (const program of ["apt-get", "sudo"])
    writeFileSync(at(`${name}/${program}`), `#!/bin/sh\n: > "${at(name)}/called"\n`, { mode: 0o755 });
  const code = `process.getuid = () => ${uid};
const { installPackages, skippedPackages } = await import("${new URL("tools.js", import.meta.url)}");
installPackages("bart");
console.log(skippedPackages() ?? "");`;
  const { stdout } = spawnSync(process.execPath, ["--input-type=module", "-e", code], {
    env: { PATH: at(name), ...env },
    encoding: "utf8",
  });
  return { changed: existsSync(at(`${name}/called`)), said: stdout.trim() };
}

test.each([
  ["plain", {}],
  ["not-ci", { CI: "false" }],
])("a user's system stays as it is, and they are told what is skipped and how to add it: %s", (name, env) => {
  expect(install(name, 1000, env)).toEqual({
    changed: false,
    said: expect.stringMatching(/bart[^]*npm run setup/),
  });
});

test.each([
  ["root", 0, {}],
  ["ci", 1000, { CI: "true" }],
  ["asked", 1000, { KWIRE_INSTALL: "1" }],
])("packages are installed where that is allowed: %s", (name, uid, env) => {
  expect(install(name, uid, env)).toEqual({ changed: true, said: "" });
});
