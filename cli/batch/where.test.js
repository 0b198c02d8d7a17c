import { existsSync, readFileSync } from "node:fs";
import Papa from "papaparse";
import { afterAll, describe, expect, test } from "vitest";
import { hasSlurm, startSlurm } from "../../scripts/slurm.js";
import { scratchFolder } from "../../testing/files.js";
import { writeArchive, writeExperiment, writeStudy } from "../../testing/study-scans.js";
import { newStudy, until } from "../../testing/study.js";
import { stampOf } from "../../workers/disk-files.ts";

const at = scratchFolder(afterAll);
const QUERY = "TR < 10 and coils >= 8";

function withMouse(env) {
  const study = newStudy(at, env);
  writeArchive(study.path("mouse.PvDatasets"), writeStudy(study.path("mouse")));
  return study;
}

const listOf = (study, ...args) =>
  JSON.parse(study.raw("graph.kwire.json", "--json", "--list", ...args).stdout).scans;
const matchesOf = (scans) => scans.filter(({ matches }) => matches).map(({ name }) => name);

test.each(["mouse", "mouse.PvDatasets"])("%s gives a job for each experiment that matches", (scans) => {
  const study = withMouse();
  const { status, states, stderr } = study.batch(scans, "--where", QUERY);
  expect([status, states]).toEqual([1, { 2: "done", 5: "failed", 10: "done" }]);
  expect([study.level("2"), study.level("10")]).toEqual([2, 10]);
  expect(stderr).toMatch(/3 of 6 scans match.\nnote: left out for having no TR: 4\./);
  const { data } = Papa.parse(readFileSync(study.path("results/summary.csv"), "utf8"), { header: true });
  expect(data[0]).toMatchObject({ job: "2", protocol: "T1 FLASH", "TR (ms)": "8", coils: "8" });

  // A wider query keeps what is done, since a job's name does not depend on the query.
  expect(study.batch(scans, "--where", "TR < 10 and scan != 5").states).toEqual({
    2: "kept",
    3: "done",
    10: "kept",
  });
});

test("--list prints the headers and the verdicts, and writes nothing", () => {
  const study = withMouse();
  const { status, stdout } = study.raw("graph.kwire.json", "mouse", "--list", "--where", "not TR > 6");
  const rows = stdout.split("\n").map((line) => line.split(/ {2,}/).slice(0, 3));
  expect([status, existsSync(study.path("results"))]).toEqual([0, false]);
  expect(rows.slice(0, 5)).toEqual([
    ["scan", "match", "protocol"],
    ["1", "no", "Localizer"],
    ["2", "no", "T1 FLASH"],
    ["3", "yes", "=T1 für Mäuse"],
    ["4", "no TR", "Unknown"],
  ]);
  expect(matchesOf(listOf(study, "mouse", "--where", "not has TR"))).toEqual(["4"]);
});

test("a query also chooses among the scans of a glob, and the rows of a CSV file", () => {
  const study = withMouse();
  writeArchive(study.path("other.PvDatasets"), study.path("mouse"));
  expect(matchesOf(listOf(study, "*.PvDatasets", "--where", "coils = 16"))).toEqual([
    "mouse.PvDatasets_10",
    "other.PvDatasets_10",
  ]);
  study.write("jobs.csv", "name,raw\nfirst,mouse/1\nsecond,mouse.PvDatasets/2\n");
  expect(study.batch("jobs.csv", "--where", QUERY).states).toEqual({ second: "done" });
  expect(study.level("second")).toBe(2);
});

test("a scan whose header cannot be read fails, unless the query rules it out by its name", () => {
  const study = newStudy(at);
  study.scan("scans/a.npy", 1);
  study.write("scans/b.dat", "not a scan");
  const { status, jobs } = study.batch("scans", "--where", "coils = 1");
  expect(status).toBe(1);
  expect(jobs).toMatchObject([
    { name: "a", state: "done" },
    { name: "b", state: "failed", message: expect.stringMatching(/header cannot be read.*b\.dat/) },
  ]);
  expect(study.batch("scans", "--where", 'coils = 1 and scan != "b"')).toMatchObject({ status: 0 });
});

test("a scan that has changed is judged by its new header", async () => {
  const study = withMouse();
  // A header is remembered only once its files are older than the coarsest clock of a file system.
  await until(() => stampOf(study.path("mouse/subject")));
  expect(study.batch("mouse", "--where", "coils = 16").states).toEqual({ 10: "done" });
  expect(study.batch("mouse", "--where", "coils = 16").states).toEqual({ 10: "kept" });
  expect(Object.keys(study.json("results/.kwire/headers.json"))).toHaveLength(6);
  writeExperiment(study.path("mouse/1"), { protocol: "Again", coils: 16 });
  expect(study.batch("mouse", "--where", "coils = 16").states).toEqual({ 1: "done", 10: "kept" });
});

test("with a variable, a folder of several scans stays one job", () => {
  const study = withMouse();
  expect(study.batch("mouse", "--set", "raw.variable=3").states).toEqual({ mouse: "done" });
  expect(study.level("mouse")).toBe(3);
});

test("a small table gives a column for each of its numbers", () => {
  const study = withMouse();
  const [{ metrics }] = study.batch("mouse/2", "--set", "factor.value=3", "--metric", "score.metrics").jobs;
  const [plain] = study.batch("mouse/2", "--set", "factor.value=3", "--metric", "score.nrmse").jobs;
  const column = Object.keys(metrics).find((name) => /^score\.metrics\..*nrmse/i.test(name));
  expect(column).toBeDefined();
  expect(metrics[column]).toBe(plain.metrics["score.nrmse"]);
});

test.each([
  ["channels > 2", /unknown name channels.*scan, protocol, .*TR \(ms\), .*coils/],
  ["TR < 7,5", /decimal point/],
  ["protocol > 3", /text "Localizer" with the number 3/],
  ["TR > 1000", /no scan matches.*--list/],
])("the query %s is a wrong call", (query, message) => {
  const { status, stderr, jobs } = withMouse().batch("mouse", "--where", query);
  expect([status, jobs]).toEqual([2, []]);
  expect(stderr).toMatch(message);
});

describe.skipIf(!hasSlurm())("on a real Slurm", () => {
  test("only the matches of an archive are submitted", async ({ onTestFinished }) => {
    const { env, stop } = await startSlurm();
    onTestFinished(stop);
    const study = withMouse(env);
    const { states, stderr } = study.batch("mouse.PvDatasets", "--where", QUERY, "--slurm", "--wait");
    expect(stderr).toMatch(/Submitted 3/);
    expect([states, study.level("10")]).toEqual([{ 2: "done", 5: "failed", 10: "done" }, 10]);
  });
});
