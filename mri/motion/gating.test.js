// From a scan to its rhythms, against what the phantom really did.
import { afterAll, describe, expect, test } from "vitest";
import { rhythm } from "../../nodes/motion/rhythm.ts";
import { signal } from "../../nodes/motion/signal.ts";
import { steadyState } from "../../nodes/motion/steady-state.ts";
import { runNode, trajectoryOf } from "../../testing/acquisitions.js";
import { hasPython, made, python, scratchFolder } from "../../testing/files.js";
import { goldenSpokes, scanMoving } from "../../testing/moving.js";
import { correlation, relativeError } from "../../testing/numerics.js";
import { filesAt } from "../../workers/disk-files.ts";
import { readScan } from "../formats/read.ts";
import { randomValues } from "../data/random.ts";
import { bandPass } from "./band-pass.ts";
import { signalOf, tracesOf, triggersOf } from "./signal.ts";

const at = scratchFolder(afterAll);
/** A small matrix is quick. With this noise its centre has the SNR that 80² has with the default. */
const [SPOKES, NOISE] = [goldenSpokes(8, 2000), 0.002];

async function rhythmOf(inputs, source, method, more) {
  const found = await runNode(rhythm, await runNode(signal, inputs, source), { method, ...more });
  return { ...found, triggers: triggersOf(found.signal), curve: tracesOf(found.signal)[0] };
}

/** The times of the R waves, to the ms. */
const beatsOf = ({ stateAt, acquisition }) =>
  [...Array(acquisition.kspace.readouts.timeMs.at(-1)).keys()].filter(
    (ms) => ms > 0 && stateAt(ms).phase < stateAt(ms - 1).phase,
  );

const likeness = ({ curve }, { stateAt }) =>
  correlation(
    curve.values,
    curve.ms.map((ms) => stateAt(ms).breath),
  );

describe("with default settings, self-gating finds every beat and the breathing", () => {
  test.each([
    ["centre", {}],
    ["centre", { heartRate: 48, seed: 2 }],
    ["centre", { heartRate: 140, seed: 3 }],
    ["centre", { heartRate: 60, breathingRate: 28 }],
    ["centre", { irregularity: 12, depth: 25 }],
    ["centre", { delay: 0.6, coils: 2 }],
    ["projections", { navigatorEvery: 10, heartRate: 100, seed: 5 }],
  ])("in the %s, with %o", async (method, settings) => {
    const scan = await scanMoving(SPOKES, { noise: NOISE, ...settings });
    const [heart, beats] = [await rhythmOf(scan.acquisition, { method }, "cardiac"), beatsOf(scan)];
    expect(Math.abs(heart.triggers.length - beats.length)).toBeLessThanOrEqual(1);
    expect(heart.rate / ((60_000 * (beats.length - 1)) / (beats.at(-1) - beats[0]))).toBeCloseTo(1, 1.7);
    const phases = heart.triggers.map((ms) => scan.stateAt(ms).phase);
    expect(Math.max(...phases) - Math.min(...phases)).toBeLessThan(1 / 12);
    expect(likeness(await rhythmOf(scan.acquisition, { method }, "respiratory"), scan)).toBeGreaterThan(0.95);
  });
});

test("the centres of a stack of stars show the breathing", async () => {
  const { points } = goldenSpokes(6, 300);
  const stack = Array.from({ length: 300 * 8 * 6 }, (_, i) => {
    const sample = 6 * Math.floor(i / 48) + (i % 6);
    return [points[3 * sample], points[3 * sample + 1], (Math.floor(i / 6) % 8) - 4];
  });
  const scan = await scanMoving(trajectoryOf([6, 6, 8], stack.flat(), 6), { noise: NOISE, tr: 6, coils: 4 });
  const breathing = await rhythmOf(scan.acquisition, { method: "projections" }, "respiratory");
  expect(likeness(breathing, scan)).toBeGreaterThan(0.95);
});

test("the ECG triggers on each R wave, and the belt follows the breath unless it is inverted", async () => {
  const scan = await scanMoving(goldenSpokes(4, 1500), { coils: 1, irregularity: 12 });
  const [{ triggers }, beats] = [
    await rhythmOf(scan.acquisition, { method: "waveform" }, "ecg"),
    beatsOf(scan),
  ];
  expect(triggers).toHaveLength(beats.length);
  triggers.forEach((ms, i) => expect(Math.abs(ms - beats[i])).toBeLessThan(3));
  const belt = (invert) =>
    rhythmOf(scan.acquisition, { method: "waveform", waveform: "respiratory" }, "respiratory", { invert });
  expect(likeness(await belt(false), scan)).toBeGreaterThan(0.98);
  expect(likeness(await belt(true), scan)).toBeLessThan(-0.98);
  await expect(runNode(signal, scan.acquisition, { method: "waveform", waveform: "pulse" })).rejects.toThrow(
    /no pulse waveform, only ecg, respiratory/,
  );
});

test.skipIf(!hasPython())(
  "an ISMRMRD file's ECG, in packets, gives triggers on the readouts' clock",
  async () => {
    const file = made(
      at,
      `size = ((8, 2, 1), (80, 20, 5))
ismrmrd(encoding(size, size, (1, 0)), [dict(data=np.ones((1, 8)), line=i, acquisition_time_stamp=14400000 + 2000 * i) for i in (0, 1)])
ms = 2.5 * np.arange(2000)
beats = sum(np.exp(-((ms - r) / 12) ** 2) for r in (300, 1100, 1950, 2700, 3600, 4400))
leads = np.array([2048 - 900 * beats + 200 * np.sin(ms / 600), 2048 + 300 * beats]).astype("u4")
head = [(name, "u4") for name in ("time_stamp", "number_of_samples", "channels", "sample_time_us", "waveform_id")]
packets = [((14400000 + i, 40, 2, 2500, 0), leads[:, i:i + 40].ravel()) for i in range(0, 2000, 40)]
with h5py.File("scan.h5", "a") as f:
  f["dataset/waveforms"] = np.array(packets, [("head", head), ("data", h5py.vlen_dtype("u4"))])`,
    );
    const kspace = await readScan(filesAt(file("scan.h5")), {});
    const { triggers } = await rhythmOf({ kspace }, { method: "waveform" }, "ecg");
    expect(triggers.map((ms) => Math.round(ms - kspace.readouts.timeMs[0]))).toEqual([
      300, 1100, 1950, 2700, 3600, 4400,
    ]);
  },
);

test.skipIf(!hasPython())("the band-pass equals SciPy's Butterworth filters, run both ways", () => {
  const values = randomValues(600, 1);
  const expected = python(
    `from scipy.signal import butter, sosfiltfilt
sections = np.vstack([butter(4, 0.05, "high", fs=1, output="sos"), butter(4, 0.2, fs=1, output="sos")])
print(json.dumps(sosfiltfilt(sections, np.pad(json.loads(sys.argv[1]), 600, "symmetric"))[600:1200].tolist()))`,
    JSON.stringify([...values]),
  );
  expect(relativeError(bandPass(Float64Array.from(values), 0.05, 0.2), expected)).toBeLessThan(1e-5);
});

test("a signal without a rhythm is refused or doubted", async () => {
  const of = (values, params, stepMs = 10) =>
    runNode(rhythm, { signal: signalOf([[0, { ms: values.map((_, i) => stepMs * i), values }]]) }, params);
  const noise = [...randomValues(3000, 1)];
  await expect(of(noise.map(() => 3))).rejects.toThrow(/constant/);
  await expect(of(noise.slice(0, 5))).rejects.toThrow(/5 samples, too few/);
  await expect(of(noise, { low: 4 })).rejects.toThrow(/Set low below high/);
  await expect(of(noise, {}, 1000)).rejects.toThrow(/check its unit of time/);
  expect((await of(noise)).warned).toMatch(/missed or false triggers/);
});

describe("the steady state node", () => {
  const scan = () => scanMoving(goldenSpokes(8, 200), { navigatorEvery: 10, coils: 1, tr: 5 });
  const times = ({ timeMs }) => [...timeMs];

  test.each([{ shots: 3 }, { settling: 165 }, { shots: 3, shotLength: 11 }])(
    "drops the first three shots with %o, and sets the navigators aside for self-gating",
    async (params) => {
      const { acquisition } = await scan();
      const { kspace, trajectory } = await runNode(steadyState, acquisition, params);
      const steady = times(acquisition.kspace.readouts).slice(33);
      expect(times(kspace.readouts)).toEqual(steady.filter((_, i) => i % 11));
      expect(trajectory.points).toEqual(goldenSpokes(8, 200).points.slice(3 * 8 * 30));
      const found = await runNode(signal, { kspace, trajectory }, { method: "projections" });
      expect(tracesOf(found.signal)[0].ms).toEqual(steady.filter((_, i) => i % 11 === 0));
    },
  );

  test("says when it cannot find the shots, or nothing is left", async () => {
    const { acquisition } = await scanMoving(goldenSpokes(8, 40), { coils: 1 });
    await expect(runNode(steadyState, acquisition, { shots: 1 })).rejects.toThrow(/Set shotLength/);
    await expect(runNode(steadyState, acquisition, { settling: 400 })).rejects.toThrow(/Nothing is left/);
    await expect(runNode(signal, acquisition, { method: "projections" })).rejects.toThrow(
      /Set method to centre/,
    );
  });
});
