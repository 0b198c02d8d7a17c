import { existsSync, readdirSync, readFileSync, statSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasSlurm, startSlurm } from "../../../scripts/slurm.js";
import { GAIN } from "../../../testing/cells.js";
import { scratchFolder, writeGraph } from "../../../testing/files.js";
import { AWKWARD, newStudy, until } from "../../../testing/study.js";

const at = scratchFolder(afterAll);

test("without Slurm, --slurm says so", () => {
  const study = newStudy(at, { PATH: "" });
  study.scan("a.npy", 1);
  expect(study.batch("a.npy", "--slurm")).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/was not found.*leave out --slurm/),
  });
});

describe.skipIf(!hasSlurm())("on a real Slurm whose arrays hold three tasks", () => {
  let slurm;
  beforeAll(async () => void (slurm = await startSlurm({ MaxArraySize: 3 })));
  afterAll(() => slurm?.stop());
  const submitted = ({ stderr }) =>
    [...stderr.matchAll(/Submitted (\d+)/g)].map(([, count]) => Number(count));

  test("a study with awkward names runs as arrays, and only what failed is submitted again", () => {
    const study = newStudy(at, slurm.env);
    AWKWARD.forEach((name, i) => study.scan(`scans/${name}.npy`, i + 1));
    study.write("scans/bad.npy", "not a scan");
    const first = study.batch("scans/*", "--slurm", "--wait");
    expect([first.status, submitted(first)]).toEqual([1, [3, 2]]);
    expect(AWKWARD.map((name) => study.level(name))).toEqual([1, 2, 3, 4]);
    expect(first.jobs.filter(({ state }) => state !== "done")).toMatchObject([
      { name: "bad", state: "failed", message: expect.stringContaining("bad.npy") },
    ]);
    expect(
      readdirSync(study.path("."), { recursive: true }).filter((name) => /(^|\/)pwned$/.test(name)),
    ).toEqual([]);

    study.scan("scans/bad.npy", 9);
    const second = study.batch("scans/*", "--slurm", "--wait");
    expect([second.status, submitted(second), study.level("bad")]).toEqual([0, [1], 9]);
    expect(submitted(study.batch("scans/*", "--slurm"))).toEqual([]);
  });

  test("tasks get a plugin", () => {
    const study = newStudy(at, slurm.env);
    study.useGain(GAIN);
    study.scan("a.npy", 3);
    const { status } = study.batch(
      "a.npy",
      "--plugin",
      "gain.ts",
      "--save",
      "result=result.npy",
      "--slurm",
      "--wait",
    );
    expect([status, study.level("a")]).toEqual([0, 6]);
  });

  test("resources reach Slurm, and what is queued is not submitted twice", () => {
    const study = newStudy(at, slurm.env);
    study.scan("a.npy", 1);
    const resources = ["--", "--hold", "--mem=123M", "--time", "7", "--comment=it's $5"];
    const [{ state, task }] = study.batch("a.npy", "--slurm", "--threads", "2", ...resources).jobs;
    expect(state).toBe("queued");
    expect(slurm.ask("squeue", "--noheader", `--jobs=${task}`, "--format=%m|%l|%C|%k")).toBe(
      "123M|7:00|2|it's $5",
    );
    expect(submitted(study.batch("a.npy", "--slurm", ...resources))).toEqual([]);
    expect(study.batch("a.npy").states).toEqual({ a: "queued" });
    slurm.ask("scontrol", "release", task);
    expect(study.batch("a.npy", "--slurm", "--wait").states).toEqual({ a: "done" });

    study.scan("b.npy", 1);
    for (const wrong of ["--partition=none", "--array=1-2"])
      expect(study.batch("b.npy", "--slurm", "--", wrong)).toMatchObject({
        status: 2,
        stderr: expect.stringMatching(/partition|array/),
      });
  });

  test("a task that is killed midway is reported, leaves no output, and is the only one to run again", async () => {
    const study = newStudy(at, slurm.env);
    writeGraph(study.path("graph.kwire.json"), {
      phantom: ["phantom", { matrix: [64, 64] }],
      raw: ["radon", { angles: 12 }, { image: "phantom" }],
      traj: ["trajectory", {}, { scan: "raw.kspace" }],
      nufft: ["nufft", {}, { trajectory: "traj" }],
      result: ["tgv", { tolerance: 0 }, { operator: "nufft.operator", data: "raw.kspace" }],
    });
    study.write("jobs.csv", "name,result.iterations\nquick,5\nslow,10000\n");
    const { task } = study.batch("jobs.csv", "--slurm", "--at-once", "1").jobs[1];
    const [token] = readdirSync(study.path("results/.kwire/slurm"));
    const log = study.path(`results/.kwire/slurm/${token}/1.log`);
    await until(() => existsSync(log) && readFileSync(log, "utf8").includes("slow: result"));
    slurm.ask("scancel", task);
    await until(() => slurm.ask("squeue", "--noheader") === "");

    expect(study.batch("jobs.csv", "--status")).toMatchObject({
      status: 1,
      jobs: [{ state: "done" }, { state: "failed", message: expect.stringMatching(/CANCELLED|SIGTERM/) }],
    });
    expect(existsSync(study.path("results/slow/result.npy"))).toBe(false);
    const written = statSync(study.path("results/quick/result.npy")).mtimeMs;
    const again = study.batch("jobs.csv", "--slurm", "--wait");
    expect([again.status, submitted(again)]).toEqual([0, [1]]);
    expect(statSync(study.path("results/quick/result.npy")).mtimeMs).toBe(written);
    expect(existsSync(study.path("results/slow/result.npy"))).toBe(true);
  });
});
