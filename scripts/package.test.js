// The package as others get it: installed outside the checkout, from an archive and from a git URL.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { cpSync, existsSync, mkdirSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join, relative, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { readNpy, scratchFolder } from "../testing/files.js";
import { blocksOf } from "../testing/manual.js";
import { correlation, abs } from "../testing/numerics.js";

const at = scratchFolder(afterAll);
const SLOW = 900_000;
const NOT_SOURCE = /^(\.git|node_modules|dist|test-results|playwright-report|mri\/kernels\/generated)$/;

// What npm tells the scripts of this package must not reach the installation of another.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(npm_(package|lifecycle|config_local_prefix)|NODE_ENV)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

beforeAll(() => {
  cpSync(".", at("source"), { recursive: true, filter: (path) => !NOT_SOURCE.test(relative(".", path)) });
  for (const step of [
    "init -q",
    "add -A",
    "-c user.name=kwire -c user.email=kwire@example.org -c commit.gpgsign=false commit -qm sources",
  ])
    run(at("source"), "git", ...step.split(" "));
});

const SOURCES = {
  archive() {
    symlinkSync(resolve("node_modules"), at("source/node_modules"));
    run(at("source"), "npm", "pack", "--pack-destination", at());
    return at(readdirSync(at()).find((name) => name.endsWith(".tgz")));
  },
  git: () => `git+${pathToFileURL(at("source"))}`,
};

describe.each(Object.keys(SOURCES))("installed from %s", (kind) => {
  const home = at(`user of ${kind}`);
  const kwire = join(home, "node_modules/.bin/kwire");

  beforeAll(() => {
    mkdirSync(home);
    writeFileSync(join(home, "package.json"), '{ "private": true, "type": "module" }');
    run(home, "npm", "install", "--prefer-offline", "--no-audit", "--no-fund", SOURCES[kind]());
  }, SLOW);

  test("kwire run reconstructs, through HDF5 too", () => {
    run(
      home,
      kwire,
      ..."run tour --no-cache --set phantom.matrix=48,48 --save raw=k.h5 --save traj=t.npy --save phantom=truth.npy".split(
        " ",
      ),
    );
    run(
      home,
      kwire,
      ..."run tgv --no-cache --input raw=k.h5 --input traj=t.npy --save result=x.npy".split(" "),
    );
    expect(
      correlation(abs(readNpy(join(home, "x.npy")).data), readNpy(join(home, "truth.npy")).data),
    ).toBeGreaterThan(0.98);
    expect(
      ["mri", "e2e", "dist/.built"].filter((name) => existsSync(join(home, "node_modules/kwire", name))),
    ).toEqual([]);
  });

  test("runGraph runs a code cell with allowCode, and refuses it without", () => {
    const program = `import { runGraph } from "kwire";
      const settings = { set: { "phantom.matrix": [16, 16] }, outputs: ["traj"] };
      await runGraph("own-trajectory", settings).catch(({ message }) => console.log(message));
      const { values } = await runGraph("own-trajectory", { ...settings, allowCode: true });
      console.log(values.traj.points.length / 3);`;
    writeFileSync(join(home, "cell.js"), program);
    // The example draws 96 petals of 32 samples.
    expect(run(home, process.execPath, "cell.js")).toMatch(/^The graph holds code.*allowCode.*\n3072\n$/);
  });

  test("kwire serve serves the editor", async () => {
    const server = spawn(kwire, ["serve", "--port", "0"], { cwd: home });
    try {
      const [url] = /http\S+/.exec((await once(server.stdout, "data"))[0]);
      const [, script] = /<script[^>]* src="([^"]+)"/.exec(await (await fetch(url)).text());
      expect((await fetch(new URL(script, url))).headers.get("content-type")).toMatch(/javascript/);
    } finally {
      server.kill();
    }
  });

  test("the manual's programs compile against its types, and run", () => {
    const formats = `import { type Image, readImage, runGraph, SILENT, sourceFromBytes, writeValue } from "kwire";
      import { number } from "kwire/runtime";
      const { values } = await runGraph("tour", { set: { "phantom.matrix": [24, 20] }, outputs: ["gridding"], cacheFolder: "cache" });
      for (const name of ["a.nii.gz", "a.dcm", "a.png", "a.h5", "a.mat"]) {
        const [{ parts }] = await writeValue(values.gridding as Image, name);
        const source = sourceFromBytes(name, Uint8Array.from(parts.flatMap((part) => [...part])));
        console.log((await readImage([source], "image", {}, SILENT)).shape.join());
      }
      // @ts-expect-error The types are real ones.
      number({ default: "one" });`;
    const programs = [...blocksOf("docs/library.md", "ts"), formats];
    programs.forEach((code, i) => writeFileSync(join(home, `${i}.ts`), code));
    run(
      home,
      process.execPath,
      resolve("node_modules/typescript/bin/tsc"),
      ..."--strict --module nodenext --target es2023".split(" "),
      ...programs.map((_, i) => `${i}.ts`),
    );
    const [voxels, error, ownOperator, largest, shapes] = programs.map((_, i) =>
      run(home, process.execPath, `${i}.js`),
    );
    // The skull's ellipse, less the two dark ones inside it.
    expect(Number(voxels) / (Math.PI * 64 * 64 * (0.69 * 0.92 - 0.11 * 0.31 - 0.16 * 0.41))).toBeCloseTo(
      1,
      1,
    );
    expect(Number(error)).toBeLessThan(0.1);
    const [adjointError, finerError] = ownOperator.split(" ").map(Number);
    expect(adjointError).toBeLessThan(1e-4);
    expect(finerError).toBeLessThan(0.02);
    // The phantom's skull has a magnitude of 1.
    expect(Number(largest)).toBeCloseTo(0.5, 2);
    expect(shapes).toBe("20,24\n".repeat(5));
  });
});
