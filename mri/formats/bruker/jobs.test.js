import { appendFileSync, readFileSync, rmSync, truncateSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  hasScans,
  kwire,
  readNpy,
  reconstruct,
  scan,
  scratchFolder,
  writeGraph,
  writeNpy,
} from "../../../testing/files.js";
import { correlation } from "../../../testing/numerics.js";
import { experiment, readWithReport } from "../../../testing/paravision.js";
import { coilImages, expectImage } from "../../../testing/reading.js";

const at = scratchFolder(afterAll);
const job = (name = "", sorted = false) => ({ job: { name, sorted } });
const SAMPLES = (receivers, scans = 7) =>
  `job = np.round(1000 * noise(${scans}, ${receivers}, 10)) + 0j\nexpect(job.swapaxes(0, 1))\n`;

describe.skipIf(!hasPython())("a further job", () => {
  test.each([
    ["rawdata.job1 of ParaVision 6", 2, "cartesian(6)", "add_job(job)", ""],
    [
      "rawdata.Navigator of ParaVision 7",
      2,
      "cartesian(7)",
      "add_job(job)\nos.rename('5/rawdata.job1', '5/rawdata.Navigator')",
      "navigator",
    ],
    [
      "a title of ParaVision 360",
      2,
      "cartesian(360)",
      "add_job(job[:3], 'job1')\nadd_job(job, 'Field probe')",
      "Field probe",
    ],
    ["a number", 2, "cartesian(360)", "add_job(job[:3], 'job1')\nadd_job(job, 'Probe')", "2"],
    [
      "another channel's receivers, as doubles",
      1,
      "cartesian(360)",
      "add_job(job, 'Carbon', 2, dtype='<f8')",
      "",
    ],
    [
      "a spiral scan's",
      2,
      "cartesian(360, method=dict(PVM_SpiralNbOfInterleaves=4))",
      "add_job(job, 'Navigator')",
      "",
    ],
  ])("is read sample for sample: %s", async (_, receivers, main, added, name) => {
    const file = experiment(at, `${main}\n${SAMPLES(receivers)}${added}`);
    const { readouts } = (await readWithReport(file("5"), job(name))).kspace;
    expect(readouts.coils).toBe(receivers);
    expect(readouts.data).toEqual(readNpy(file("expected.npy")).data);
    expect(readouts.dwellTimeUs[0]).toBe(50);
  });

  test("reaches a file through the example's node", () => {
    const file = experiment(at, `cartesian(360)\n${SAMPLES(2)}add_job(job, 'Navigator')`);
    const saved = reconstruct(at, "paravision", { job: file("5") }, { "job.job": "Navigator" }, "job");
    expect(saved).toMatchObject(readNpy(file("expected.npy")));
  });

  test("that holds a second image is sorted as job0 is", async () => {
    const file = experiment(
      at,
      `images = cartesian(360, slices=3, echoes=2)
words = np.fromfile("5/rawdata.job0", "<i4").reshape(-1, 2, 16, 2)
add_job((words @ [1, 1j])[:, ::-1] * 2j, "job1")
expect(squeezed(images[:, :, :, ::-1]) * 2j)`,
    );
    expectImage(await coilImages(file("5"), job("job1", true)), file);
  });

  test("is named by Load raw, which sets navigators aside with their slices", async () => {
    const file = experiment(at, `cartesian(360, slices=3)\n${SAMPLES(2, 72)}add_job(job, 'Navigator')`);
    const { kspace, notes } = await readWithReport(file("5"));
    expect(notes).toMatch(/Load job reads this experiment's 1 further job: Navigator/);
    expect(kspace.aside.navigator.data).toEqual(readNpy(file("expected.npy")).data);
    expect([...kspace.aside.navigator.counters.slice.subarray(0, 4)]).toEqual([0, 2, 1, 0]);
  });

  test("is not set aside where the slices of its scans are unknown", async () => {
    const file = experiment(at, `cartesian(360, slices=3)\n${SAMPLES(2)}add_job(job, 'Navigator')`);
    expect((await readWithReport(file("5"))).kspace.aside).toEqual({});
  });

  test("of navigators gives Motion signal the breathing", () => {
    const file = experiment(
      at,
      `cartesian(360)
breath = np.sin(np.arange(96) / 5)
profiles = np.exp(-((np.arange(32) - 16 - breath[:, None, None]) / 5) ** 2) * [[1], [0.5j]]
add_job(np.round(1e5 * fft(profiles, (-1,))), "Navigator")
expect(breath)`,
    );
    const graph = writeGraph(at("breathing.kwire.json"), {
      raw: ["load-raw"],
      traj: ["trajectory", {}, { scan: "raw.kspace" }],
      signal: [
        "signal",
        { method: "projections", components: 1, tr: 10 },
        { data: "raw.kspace", trajectory: "traj" },
      ],
    });
    const run = kwire(
      "run",
      graph,
      "--no-cache",
      "--input",
      `raw=${file("5")}`,
      "--save",
      `signal=${at("signal.csv")}`,
    );
    expect(run.status, run.stderr).toBe(0);
    const values = readFileSync(at("signal.csv"), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((row) => Number(row.split(",")[1]));
    expect(Math.abs(correlation(values, readNpy(file("expected.npy")).data))).toBeGreaterThan(0.99);
  });

  test("that is missing, damaged or unlike job0 gets an error, and the image is still read", async () => {
    const file = experiment(at, `cartesian(360)\n${SAMPLES(2)}add_job(job, 'Navigator')`);
    const path = file("5/rawdata.Navigator");
    const refusal = (options) => expect(readWithReport(file("5"), options)).rejects;
    await refusal(job("job0")).toThrow(/Set job to one of Navigator\. Load raw reads job0/);
    await refusal(job("", true)).toThrow(/7 scans of 10 samples, and job0 has 24 scans of 16/);
    appendFileSync(path, "more");
    await refusal(job()).toThrow(/disagrees with ACQ_jobs/);
    truncateSync(path, 320);
    await refusal(job()).toThrow(/truncated/);
    expect((await readWithReport(file("5"))).warnings).toMatch(/navigators are left out.*truncated/);
    rmSync(path);
    await refusal(job()).toThrow(/There is no rawdata.Navigator/);
  });

  test("of a scan that was stopped gives the scans that there are", async () => {
    const file = experiment(
      at,
      `cartesian(360, acqp=dict(ACQ_completed="No"))\n${SAMPLES(2)}add_job(job, 'job1')`,
    );
    truncateSync(file("5/rawdata.job1"), 330);
    expect((await readWithReport(file("5"), job())).warnings).toMatch(/Read 2 of the 7 scans of job1/);
  });
});

test("a file of another format has no jobs", () => {
  const array = writeNpy(at("k.npy"), [16, 16], new Float32Array(512).fill(1));
  expect(() => reconstruct(at, "paravision", { job: array }, {}, "job")).toThrow(/not a Bruker experiment/);
});

test.skipIf(!hasScans)(
  "a real scan's job that the scanner discarded is named, and so is the lack of any",
  async () => {
    await expect(readWithReport(scan("bruker-cases/pv360-epi"), job())).rejects.toThrow(
      /did not store the job DriftCompensation/,
    );
    await expect(readWithReport(scan("bruker/pv6-rare"), job())).rejects.toThrow(/no job after job0/);
  },
);
