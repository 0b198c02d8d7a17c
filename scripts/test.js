// Runs every test, or with arguments only the unit tests whose paths hold them.
import { spawnSync } from "node:child_process";
import { ensureAll } from "./setup.js";
import { ensurePeers, skippedPackages } from "./tools.js";

const filters = process.argv.slice(2);
if (filters.length === 0) await ensureAll();
else ensurePeers();
const skipped = skippedPackages();
if (skipped) console.error(skipped);

const run = (...command) => spawnSync(process.execPath, command, { stdio: "inherit" }).status;
const statuses = [run("node_modules/vitest/vitest.mjs", "run", ...filters)];
if (filters.length === 0) statuses.push(run("node_modules/@playwright/test/cli.js", "test"));
if (skipped) console.error(skipped);
process.exitCode = statuses.every((status) => status === 0) ? 0 : 1;
