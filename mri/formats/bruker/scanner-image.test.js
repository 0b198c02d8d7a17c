import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { hasPython, hasScans, kwire, readNpy, scan, scratchFolder } from "../../../testing/files.js";
import { relativeError } from "../../../testing/numerics.js";
import { changedCopy, experiment, readWithReport } from "../../../testing/paravision.js";
import { filesAt } from "../../../workers/disk-files.ts";
import { readImage } from "../read.ts";

const at = scratchFolder(afterAll);

const AGREES = /The scan agrees with the scanner's 2dseq/;
const DISAGREES = /disagrees with the scanner's image in \S*2dseq \(correlation/;

async function expectAgreement(folder, options) {
  const { notes, warnings } = await readWithReport(folder, options);
  expect(notes).toMatch(AGREES);
  expect(warnings).toBe("");
}

const list = (values) => `( ${values.length} )\n${values.join(" ")}`;
const range = (count, value) => Array.from({ length: count }, (_, i) => value(i));

describe.skipIf(!hasScans)("a real Bruker scan and its 2dseq", () => {
  test.each([
    ["bruker/pv5-flash", {}],
    ["bruker/pv6-rare", { select: "slice=14" }],
    ["bruker/pv360-flash", {}],
    ["bruker-cases/pv360-rare", { select: "slice=0-1" }],
    ["bruker-cases/pv360-epi", { select: "slice=0" }],
    ["bruker-cases/pv360-epi", { keepGhosts: true }],
  ])("%s agrees, read with %o", (name, options) => expectAgreement(scan(name), options));

  test.each([
    [
      "its trains",
      "bruker-cases/pv360-rare",
      { ACQ_rare_factor: 1, PVM_RareFactor: 1, RecoSortSegment: null },
    ],
    ["its trains", "bruker/pv6-rare", { ACQ_phase_factor: 6 }],
    ["its slices", "bruker-cases/pv360-rare", { ACQ_obj_order: list(range(18, (i) => i)) }],
    ["its slices", "bruker-cases/pv360-epi", { ACQ_obj_order: list(range(18, (i) => 17 - i)) }],
    ["its lines, upside down", "bruker/pv5-flash", { PVM_EncSteps1: list(range(128, (i) => 63 - i)) }],
  ])("a wrong order of %s in %s is warned of", async (_, name, changes) => {
    expect((await readWithReport(changedCopy(at, name, changes))).warnings).toMatch(DISAGREES);
  });

  test("scrambled scans are warned of on the command line", () => {
    const folder = changedCopy(at, "bruker-cases/pv360-rare");
    const bytes = readFileSync(`${folder}/rawdata.job0`);
    const scans = range(1728, (i) => bytes.subarray(1280 * i, 1280 * (i + 1)));
    writeFileSync(`${folder}/rawdata.job0`, Buffer.concat(scans.map((_, i) => scans[i ^ 1])));
    const { nodes } = kwire("run", "direct", "--no-cache", "--json", "--input", `raw=${folder}`);
    expect(nodes.raw.warnings.join()).toMatch(DISAGREES);
  });

  test.each([
    ["twofold acceleration", (ky) => ky % 2 === 0 || Math.abs(ky) <= 12],
    ["fourfold acceleration", (ky) => ky % 4 === 0 || Math.abs(ky) <= 6],
    ["partial Fourier", (ky) => ky >= -8],
  ])("%s raises no alarm", async (_, isKept) => {
    const steps = range(128, (i) => i - 64).filter(isKept);
    const folder = changedCopy(at, "bruker/pv5-flash", { PVM_EncSteps1: list(steps) });
    const bytes = readFileSync(`${folder}/fid`);
    const lines = steps.map((ky) => bytes.subarray(3072 * (ky + 64), 3072 * (ky + 65)));
    writeFileSync(`${folder}/fid`, Buffer.concat(lines));
    await expectAgreement(folder);
  });

  test("a damaged 2dseq does not keep the scan from being read", async () => {
    const folder = changedCopy(at, "bruker/pv5-flash");
    writeFileSync(`${folder}/pdata/1/2dseq`, "short");
    expect((await readWithReport(folder)).notes).toMatch(/not compared.*damaged/);
    rmSync(`${folder}/pdata/1/2dseq`);
    expect((await readWithReport(folder)).notes).not.toMatch(/2dseq/);
  });
});

describe.skipIf(!hasPython())("a synthetic Bruker scan and its 2dseq", () => {
  const SERIES = `images = rss(cartesian(360, echoes=2, slices=3, size=32), 3).swapaxes(1, 2)
groups = dict(VisuFGOrderDesc=["(2, <FG_ECHO>, <>, 0, 1)", "(3, <FG_SLICE>, <>, 1, 2)", "(2, <FG_CYCLE>, <>, 3, 0)"])`;
  const volume = (transposition) =>
    `images = rss(cartesian(6, partitions=12, size=24, reco=dict(RECO_transposition=[${transposition}])), 3)`;

  test("every selection of a series is compared with its own frames", async () => {
    const file = experiment(at, `${SERIES}\nsave_2dseq(images, **groups)`);
    for (const select of ["", "echo=1", "frame=1, slice=2"]) await expectAgreement(file("5"), { select });
    const { notes, warnings } = await readWithReport(file("5"), { select: "line=0-9" });
    expect(notes).toMatch(/not compared.*only a part of k-space/);
    expect(warnings).toBe("");
  });

  test.each([
    ["a volume", volume(0), "images", 3],
    ["a volume with phase and partition transposed", volume(2), "images.swapaxes(-3, -2)", 3],
    ["a volume with partition and read transposed", volume(3), "images.swapaxes(-3, -1)", 3],
    ["UTE", "images = rss(radial(360, slices=3, size=32), 1)", "images", 2],
    [
      "transposed UTE",
      "images = rss(radial(6, size=32, reco=dict(RECO_transposition=[1])), 1)",
      "images.swapaxes(-2, -1)",
      2,
    ],
    ["UTE3D", "images = rss(radial(360, dims=3), 1)", "images", 3],
    ["doubly sampled EPI", "images = rss(echo_planar(6, doubled=True), 3)", "images", 2],
  ])("%s agrees with its image, and not with the mirror image", async (_, code, shown, dimensions) => {
    await expectAgreement(experiment(at, `${code}\nsave_2dseq(${shown}, ${dimensions})`)("5"));
    const mirrored = experiment(at, `${code}\nsave_2dseq(${shown}[..., ::-1, ::-1], ${dimensions})`);
    expect((await readWithReport(mirrored("5"))).warnings).toMatch(DISAGREES);
  });

  describe("whose planes are stored in reverse", () => {
    const reversed = (stored) =>
      experiment(
        at,
        `${volume(0)}
save_2dseq(${stored}, 3, VisuCoreDiskSliceOrder="disk_reverse_slice_order", VisuCoreExtent=[20, 20, 24],
  VisuCoreOrientation=[1, 0, 0, 0, 1, 0, 0, 0, 1], VisuCorePosition=[0, 0, 100])
expect(images.squeeze())`,
      );

    test("opens as an image with its planes along the third direction", async () => {
      const file = reversed("images[..., ::-1, :, :]");
      const image = await readImage(filesAt(file("5")), "image");
      expect(relativeError(image.data, readNpy(file("expected.npy")).data)).toBe(0);
    });

    // Twelve planes lie at 100, 102, … 122 mm, and the centre is the seventh of the scan.
    test.each([
      ["along", "images[..., ::-1, :, :]", 1, 112],
      ["against", "images", -1, 110],
    ])("places raw data that run %s that direction", async (_, stored, direction, centre) => {
      const { kspace, warnings } = await readWithReport(reversed(stored)("5"));
      const { directions, centres } = kspace.header.orientation;
      expect([directions[2][2], centres[0][2], warnings]).toEqual([direction, centre, ""]);
    });

    test("is warned of where the 2dseq is missing", async () => {
      const file = reversed("images");
      rmSync(file("5/pdata/1/2dseq"));
      expect((await readWithReport(file("5"))).warnings).toMatch(/may be mirrored along its third axis/);
    });
  });

  test.each([
    [
      "a phase image",
      "save_2dseq(-images, VisuCoreFrameType='PHASE_IMAGE', **groups)",
      /not a magnitude image/,
    ],
    [
      "fitted maps",
      "save_2dseq(-images, VisuFGOrderDesc=['(4, <FG_ISA>, <>, 0, 1)', '(3, <FG_SLICE>, <>, 1, 2)'])",
      /derived/,
    ],
    ["a mean of the repetitions", "save_2dseq(images.mean(0))", /derived/],
    ["another matrix", "save_2dseq(images[..., ::2], **groups)", /its matrix is 18 × 32/],
    [
      "a scan without reference lines",
      "cartesian(360, echoes=2, slices=3, size=32, lines=centred(32)[::2]); save_2dseq(images, **groups)",
      /too little of the centre/,
    ],
  ])("%s is not compared, and a note says why", async (_, code, reason) => {
    const { notes, warnings } = await readWithReport(experiment(at, `${SERIES}\n${code}`)("5"));
    expect(notes).toMatch(reason);
    expect(warnings).toBe("");
  });
});
