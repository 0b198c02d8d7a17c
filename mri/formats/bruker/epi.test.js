import { afterAll, describe, expect, test } from "vitest";
import { hasPython, hasScans, readNpy, scratchFolder } from "../../../testing/files.js";
import { abs, correlation, relativeError } from "../../../testing/numerics.js";
import { changedCopy, experiment, readWithReport, scannerPixels } from "../../../testing/paravision.js";
import { coilImages, expectImage } from "../../../testing/reading.js";
import { SILENT } from "../../data/report.ts";
import { deghosted } from "../../preparation/deghost.ts";
import { finish } from "../../data/work.ts";
import { backProject } from "../../operators/encoding/transform.ts";
import { chooseTrajectory } from "../../sampling/choose.ts";

const at = scratchFolder(afterAll);

/** Regridding with a finite kernel leaves this much. A wrong direction, order or phase leaves tens of per cent. */
const TOLERANCE = 0.01;

const errorOfMagnitudes = ({ data }, file) => relativeError(abs(data), readNpy(file("expected.npy")).data);

const COMPLEX = "expect(np.load('expected.npy') + 0j)";

describe.skipIf(!hasPython())("Bruker EPI", () => {
  test.each([
    ["one shot", ""],
    ["repetitions or diffusion weightings", "repetitions=3"],
    ["several echo images", "echoes=2"],
    ["segments of an odd number of echoes, which breathing has changed", "shots=4, breathing=0.7"],
    ["segments and repetitions in a drifting field", "shots=2, repetitions=3, breathing=0.5, drift=0.002"],
    ["a segmented volume", "slices=1, partitions=4, shots=2, breathing=0.5"],
  ])("reads %s, in magnitude and phase", async (_, settings) => {
    const file = experiment(at, `echo_planar(360, ${settings})\n${COMPLEX}`);
    expectImage(await coilImages(file("5")), file, TOLERANCE);
  });

  test("without its navigators, breathing ghosts a segmented scan", async () => {
    const file = experiment(at, "echo_planar(360, shots=4, breathing=0.7, method=dict(PVM_EpiUseNav='No'))");
    expect(errorOfMagnitudes(await coilImages(file("5")), file)).toBeGreaterThan(0.3);
  });

  test("a selected repetition is corrected as it is in the whole series", async () => {
    const code =
      "expect(squeezed(echo_planar(360, shots=2, repetitions=3, breathing=0.5, drift=0.002)[2:]) + 0j)";
    const file = experiment(at, code);
    const images = await coilImages(file("5"), { select: "frame=2" });
    expectImage(images, file, TOLERANCE);
    expect(images.said).toMatch(/Matched 6 shots/);
  });

  test("navigators that hold only noise change nothing, and are counted", async () => {
    const file = experiment(
      at,
      `echo_planar(360, shots=2); ${COMPLEX}
words = np.fromfile("5/rawdata.job0", "<i4").reshape(12, -1)
words[:, :192] = np.random.default_rng(0).normal(size=(12, 192)) * 1e4; words.tofile("5/rawdata.job0")`,
    );
    const images = await coilImages(file("5"));
    expectImage(images, file, TOLERANCE);
    expect(images.said).toMatch(/Left 3 shots unmatched/);
  });

  test.each([
    ["partial Fourier", "list(range(-6, 18))", "{}", /^$/],
    [
      "acceleration",
      "list(range(-18, 18, 2))",
      "dict(PVM_EncPpi=[1, 2])",
      /accelerated 2-fold and holds no reference lines/,
    ],
  ])("places the lines of a scan with %s", async (_, lines, method, warning) => {
    const file = experiment(
      at,
      `k = fft(echo_planar(360, lines=${lines}, method=${method}))
expect(squeezed(ifft(k * np.isin(centred(36), ${lines})[:, None])))`,
    );
    const { kspace, warnings } = await readWithReport(file("5"));
    const trajectory = chooseTrajectory(kspace, { units: "auto" }, SILENT);
    expectImage(await finish(backProject({ kind: "operator", trajectory }, kspace)), file, TOLERANCE);
    expect(warnings).toMatch(warning);
  });

  test("an accelerated scan without a ghost adjustment stays as it was measured, with a warning", async () => {
    const file = experiment(at, "echo_planar(6, lines=list(range(-18, 18, 2)), adjusted=False)");
    const { kspace, warnings } = await readWithReport(file("5"));
    const measured = await readWithReport(file("5"), { keepGhosts: true });
    expect(relativeError(kspace.readouts.data, measured.kspace.readouts.data)).toBe(0);
    expect(warnings).toMatch(/accelerated and has no navigators.*a ghost remains/);

    const said = [];
    const report = { ...SILENT, warn: (text) => said.push(text) };
    expect(deghosted(kspace, "auto", report).kspace).toBe(kspace);
    deghosted(kspace, "image", report);
    expect(said).toEqual([
      expect.stringMatching(/a ghost remains/),
      expect.stringMatching(/may give a wrong phase/),
    ]);
  });

  test.each([6, 360])("averages the two directions of double sampling in ParaVision %i", async (version) => {
    const file = experiment(at, `echo_planar(${version}, doubled=True, shots=2)`);
    const images = await coilImages(file("5"));
    expect(errorOfMagnitudes(images, file)).toBeLessThan(TOLERANCE);
    expect(images.said).toMatch(/Every line was read twice/);
  });

  test.each([
    ["ParaVision 5", "5"],
    ["ParaVision 6 with segments", "6, shots=2, breathing=0.5"],
    ["ParaVision 7 with no measured trajectory", "7, measured=False"],
    ["ParaVision 360 with no ghost adjustment", "360, adjusted=False"],
  ])("reads %s, whose ghost the image gives", async (_, settings) => {
    const file = experiment(at, `echo_planar(${settings})`);
    expect(errorOfMagnitudes(await coilImages(file("5")), file)).toBeLessThan(TOLERANCE);
  });

  test("keepGhosts leaves the scanner's adjustment out", async () => {
    const file = experiment(at, "echo_planar(360)");
    expect(errorOfMagnitudes(await coilImages(file("5"), { keepGhosts: true }), file)).toBeGreaterThan(0.1);
  });

  test.each([
    ["PVM_EpiNShots=5", /5 shots of 36 echoes do not make 36 lines/],
    ["PVM_EpiPrefixNavSize=200", /navigator of 200 samples and 36 echoes of 48/],
    ["PVM_EpiTrajAdjkx=[0, 1, 2]", /not the path of 48 samples/],
    ["PVM_EpiTrajAdjMeasured='No', PVM_EpiRampForm='Sine'", /ramps of the form Sine.*Convert it/],
    ["PVM_EpiBlipsOff='Yes'", /blips off/],
    ["ReversePE='WholeExp'", /reversed phase encoding/],
  ])("refuses a scan with %s", async (change, message) => {
    const file = experiment(at, `echo_planar(360, method=dict(${change}))`);
    await expect(readWithReport(file("5"))).rejects.toThrow(message);
  });
});

describe.skipIf(!hasScans)("a real EPI scan", () => {
  const NAME = "bruker-cases/pv360-epi";

  test("is read under any name, and counts what is no part of the image", async () => {
    const { notes, warnings } = await readWithReport(changedCopy(at, NAME, { Method: "<User:bold>" }));
    expect(notes).toMatch(/Set aside 18 navigator records/);
    expect(notes).toMatch(/Left out 113 samples of each shot/);
    expect(notes).toMatch(/agrees with the scanner's 2dseq/);
    expect(notes).toMatch(/corrected from the scanner's adjustment/);
    expect(notes).not.toMatch(/corrected from the image/);
    expect(warnings).toBe("");
  });

  test("gives its 2dseq with the ghost estimated from the image", async () => {
    const { data } = await coilImages(changedCopy(at, NAME, { PVM_EpiPhaseCorrection: null }));
    expect(correlation(abs(data), scannerPixels(NAME))).toBeGreaterThan(0.99);
  });

  test("comes only near its 2dseq along the nominal ramps, and warns of that", async () => {
    const { data, said } = await coilImages(changedCopy(at, NAME, { PVM_EpiTrajAdjMeasured: "No" }));
    expect(correlation(abs(data), scannerPixels(NAME))).toBeGreaterThan(0.93);
    expect(said).toMatch(/nominal ramps.*may be stretched/);
  });
});
