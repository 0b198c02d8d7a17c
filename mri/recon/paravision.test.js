import { rmSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { filesAt } from "../../workers/disk-files.ts";
import { hasPython, hasScans, readNpy, scan, scratchFolder } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";
import { changedCopy, experiment, readWithReport } from "../../testing/paravision.js";
import { expectImage } from "../../testing/reading.js";
import { finish } from "../data/work.ts";
import { readImage } from "../formats/read.ts";
import { PARAVISION_STEPS, paraVisionReconstruction } from "./paravision.ts";

const at = scratchFolder(afterAll);

async function reconstructed(path, off = [], options = { keepOversampling: true }) {
  const { kspace } = await readWithReport(path, options);
  const notes = [];
  const warnings = [];
  const report = { note: (text) => notes.push(text), warn: (text) => warnings.push(text) };
  const steps = Object.fromEntries(Object.keys(PARAVISION_STEPS).map((name) => [name, !off.includes(name)]));
  const image = await finish(paraVisionReconstruction(kspace, steps, report));
  return { ...image, notes: notes.join("\n"), warnings: warnings.join("\n") };
}

describe.skipIf(!hasScans)("on real scans", () => {
  test.each([
    ["bruker/pv5-flash", 2e-4],
    ["bruker/pv6-rare", 2e-4],
    ["bruker-cases/pv360-rare", 2e-4],
    ["bruker-cases/pv360-epi", 0.02],
    ["bruker/pv360-flash", 0.062],
  ])(
    "all steps give the 2dseq of %s in its own units and at its place, within %f",
    async (name, tolerance) => {
      const image = await reconstructed(scan(name));
      const scanner = await readImage(filesAt(scan(name)), "image");
      expect(image.shape).toEqual(scanner.shape);
      expect(relativeError(image.data, scanner.data)).toBeLessThan(tolerance);
      expect(image.geometry.centres).toEqual(scanner.geometry.centres);
      expect(image.warnings).toBe("");
    },
  );

  test("half Fourier brings a partial echo closer to the scanner's image, and says that it is another algorithm", async () => {
    const path = scan("bruker/pv360-flash");
    const scanner = await readImage(filesAt(path), "image");
    const restored = await reconstructed(path);
    const plain = await reconstructed(path, ["halfFourier"]);
    expect(relativeError(restored.data, scanner.data)).toBeLessThan(
      0.9 * relativeError(plain.data, scanner.data),
    );
    expect(restored.notes).toMatch(/its own POCS/);
    expect(plain.notes).toMatch(/Turned off: half Fourier\./);
  });

  test("a localiser stays square without zero filling, with its slices turned as the scanner's", async () => {
    const path = changedCopy(at, "bruker/pv5-flash", {
      RECO_ft_size: "( 2 )\n256 256",
      RECO_size: "( 2 )\n256 256",
    });
    const scanner = await readImage(filesAt(path), "image");
    expect(relativeError((await reconstructed(path, ["zeroFilling"])).data, scanner.data)).toBeLessThan(2e-4);
  });

  test.each([
    [{ RECO_wdw_mode: "( 2 )\nNO_WDW GAUSSIAN" }, /a window on k-space \(RECO_wdw_mode is GAUSSIAN\)/],
    [{ RECO_bc_mode: "( 2 )\nAUTO_OFFSET_BC NO_BC" }, /baseline correction/],
    [{ RecoGrappaAccelFactor: "2" }, /GRAPPA \(RecoGrappaAccelFactor is 2\)/],
    [{ RECO_image_type: "PHASE_IMAGE" }, /RECO_image_type is PHASE_IMAGE/],
    [{ RecoStageNodes: "( 1 )\n(<compute>, 0, <RecoSw\niFilter S{a=1}>)" }, /the filter RecoSwiFilter/],
    [{ RecoStageNodes: null }, /RECO_dc_elim is Yes/],
  ])("a step that kwire lacks gets a warning: %o", async (changes, warning) => {
    expect((await reconstructed(changedCopy(at, "bruker/pv6-rare", changes))).warnings).toMatch(warning);
  });
});

describe.skipIf(!hasPython())("against the same steps in NumPy", () => {
  const check = async (version, off, more = "") => {
    const file = experiment(at, `stepped(${version}, off=${JSON.stringify(off)}${more})`);
    const image = await reconstructed(file("5"), off);
    expectImage(image, file);
    return image;
  };

  test.each([5, 6, 360])("each receiver's complex image from ParaVision %i", (version) =>
    check(version, ["sumOfSquares"]),
  );

  test.each([
    "quadrature",
    "phaseRotation",
    "zeroFilling",
    "transform",
    "phaseCorrection",
    "cutOff",
    "channelScaling",
    "transposition",
  ])("without %s", async (step) => {
    const { notes, geometry } = await check(5, [step, "sumOfSquares"]);
    expect(notes).toContain(`Turned off: `);
    expect(Boolean(geometry)).toBe(
      !["quadrature", "phaseRotation", "transform", "transposition"].includes(step),
    );
  });

  test.each([2, 3])("a volume with transposition %i", (flag) =>
    check(360, [], `, slices=1, partitions=6, transposition=${flag}`),
  );

  test("without the cut-off, what both images show lies at the same place", async () => {
    const file = experiment(at, "stepped(6, slices=1, echoes=1)");
    const brightest = ({ data, shape: [height, width], geometry: { spacing, directions, centres } }) => {
      const peak = data.indexOf(Math.max(...data));
      const steps = [(peak % width) - (width >> 1), Math.floor(peak / width) - (height >> 1)];
      return centres[0].map(
        (mm, i) => mm + steps[0] * spacing[0] * directions[0][i] + steps[1] * spacing[1] * directions[1][i],
      );
    };
    const whole = await reconstructed(file("5"), ["cutOff"]);
    expect(whole.shape).toEqual([36, 18]);
    expect(brightest(whole)).toEqual(
      brightest(await reconstructed(file("5"))).map((mm) => expect.closeTo(mm)),
    );
  });

  test.each([5, 6])(
    "readouts that Load raw has cut off give the same image from ParaVision %i, with a note",
    async (version) => {
      const file = experiment(
        at,
        `stepped(${version}, size=24, reco=dict(RECO_ft_size=[48, 30], RECO_size=[24, 30], RECO_offset=[10] * 4 + [0] * 4))`,
      );
      const cut = await reconstructed(file("5"), [], {});
      expect(relativeError(cut.data, (await reconstructed(file("5"))).data)).toBeLessThan(1e-4);
      expect(cut.notes).toMatch(/already rotated and cut off the read direction/);
    },
  );

  test("a selected slice is that slice of the whole", async () => {
    const file = experiment(at, "stepped(6, echoes=1)");
    const { data } = await reconstructed(file("5"), [], { keepOversampling: true, select: "slice=1" });
    expect(relativeError(data, readNpy(file("expected.npy")).data.subarray(data.length))).toBeLessThan(1e-4);
  });

  test("receivers that the scanner adds get a warning", async () => {
    const file = experiment(at, "stepped(6, reco=dict(RecoCombineMode='AddImages'))");
    expect((await reconstructed(file("5"))).warnings).toMatch(/RecoCombineMode is AddImages/);
  });

  test("spokes, other formats and experiments without a reco file are refused", async () => {
    await expect(reconstructed(experiment(at, "radial(6)")("5"))).rejects.toThrow(/need Cartesian lines/);
    await expect(
      reconstructed(experiment(at, "np.save('k.npy', noise(2, 16, 16))")("k.npy")),
    ).rejects.toThrow(/not the image data of a ParaVision/);
    const file = experiment(at, "stepped(6)");
    rmSync(file("5/pdata/1/reco"));
    await expect(reconstructed(file("5"))).rejects.toThrow(/no pdata\/1\/reco/);
  });
});
