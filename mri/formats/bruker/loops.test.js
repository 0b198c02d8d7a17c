import { truncateSync, statSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { hasPython, hasScans, scratchFolder } from "../../../testing/files.js";
import { changedCopy, experiment, readWithReport } from "../../../testing/paravision.js";
import { coilImages, expectImage } from "../../../testing/reading.js";

const at = scratchFolder(afterAll);

/** For each method, the length of its train and the parameters that it states beyond the common ones. */
const METHODS = [
  ["FLASH", "train=1"],
  ["FLASH in its angiography mode", "train=12, method=dict(AngioMode='Yes', PVM_EncGenLoopOuter=PARTITIONS)"],
  [
    "RARE with two echo images",
    "train=4, echoes=2, acqp=dict(ACQ_rare_factor=4), method=dict(PVM_RareFactor=4)",
  ],
  ["MSME", "echoes=3, method=dict(PVM_RareFactor=1)"],
  ["MGE with echoes in both directions", "echoes=4, bipolar=True, method=dict(EchoAcqMode='allEchoes')"],
  ["a segmented FISP movie", "train=6, echoes=2, method=dict(PVM_RareFactor=6, Nsegments=2)"],
  ["MDEFT", "train=3, method=dict(SegmentSize=3)"],
];

describe.skipIf(!hasPython())("the loops of Bruker's methods", () => {
  describe.each([5, 6, 7, 360])("in ParaVision %i", (version) => {
    test.each(METHODS)("%s is read in 2D and 3D", async (_, settings) => {
      for (const partitions of [1, 4]) {
        const call = `cartesian(${version}, slices=3, partitions=PARTITIONS, ${settings})`;
        const file = experiment(at, call.replaceAll("PARTITIONS", partitions));
        expectImage(await coilImages(file("5")), file);
      }
    });

    test.each([
      ["UTE", "slices=3"],
      ["UTE3D", "dims=3, size=8"],
    ])("%s is read", async (_, settings) => {
      const file = experiment(at, `radial(${version}, ${settings})`);
      expectImage(await coilImages(file("5")), file, 1e-3);
    });
  });

  test.each([
    ["a train that only the reco file knows", "train=4, reco=dict(RecoSortSegment=[4, 0])"],
    [
      "echoes that only the reco file turns around",
      "echoes=2, bipolar=True, reco=dict(RECO_inp_order='REV_ALT_ROWS')",
    ],
    ["a Cartesian method with epi in its name", "method=dict(Method='<User:epilepsy_spiral>')"],
  ])("reads %s", async (_, settings) => {
    const file = experiment(at, `cartesian(360, slices=3, ${settings})`);
    expectImage(await coilImages(file("5")), file);
  });

  test("UTE's samples before the spoke are left out and counted", async () => {
    const file = experiment(at, "radial(360, leading=3, method=dict(AcqMode='ECHO', ReadDephPoints=3))");
    const images = await coilImages(file("5"));
    expectImage(images, file, 1e-3);
    expect(images.said).toMatch(/Left out 3 samples of each spoke/);
  });

  test("a stopped scan gives its whole repetitions, and counts the rest", async () => {
    const file = experiment(
      at,
      "expect(squeezed(cartesian(360, slices=3, acqp=dict(ACQ_completed='No'))[:1]) + 0j)",
    );
    truncateSync(file("5/rawdata.job0"), 0.75 * statSync(file("5/rawdata.job0")).size);
    const images = await coilImages(file("5"));
    expectImage(images, file);
    expect(images.said).toMatch(/Read 1 of its 2 repetitions, and left out 18 scans/);
  });

  test("averages and other raw files are counted", async () => {
    const file = experiment(at, "cartesian(360, acqp=dict(NA=2, NAE=3))");
    writeFileSync(file("5/rawdata.Navigator"), "samples");
    const { notes } = await readWithReport(file("5"));
    expect(notes).toMatch(/combined 6 averages/);
    expect(notes).toMatch(/left out 1 other raw file: rawdata.Navigator/);
  });

  test.each([
    [
      "cartesian(360, slices=2, train=4, method=dict(PVM_RareFactor=4), reco=dict(RecoSortSegment=[2, 0]))",
      /reco file sorts trains of 2/,
    ],
    ["cartesian(6, method=dict(PVM_EncMatrix=[12, 12]))", /16 samples, but PVM_EncMatrix encodes 12/],
  ])("warns after %s", async (code, message) => {
    expect((await readWithReport(experiment(at, code)("5"))).warnings).toMatch(message);
  });

  test.each([
    [
      "cartesian(360, slices=2, acqp=dict(ACQ_rare_factor=2), method=dict(PVM_RareFactor=4))",
      /2 by ACQ_rare_factor and 4 by PVM_RareFactor/,
    ],
    ["cartesian(360, slices=2, method=dict(PVM_RareFactor=5))", /12 steps do not divide into trains of 5/],
    ["cartesian(6, slices=3, acqp=dict(ACQ_obj_order=[0, 1, 1]))", /each of the 3 objects once/],
    ["cartesian(6, slices=3, acqp=dict(NSLICES=2))", /NI is 3, for 2 slices/],
    ["cartesian(360, acqp=dict(NR=3))", /disagree with its payload: 36 scans/],
    [
      "cartesian(360, acqp=dict(NR=1, ACQ_ScanPipeJobSettings=['(STORE_raw, STORE_32bit_signed)']))",
      /before averaging/,
    ],
    ["cartesian(360, method=dict(PVM_MbEncNBands=2))", /2 slices at once.*Convert it/],
    ["cartesian(6, method=dict(PVM_SpiralNbOfInterleaves=12))", /is a spiral scan.*Convert it/],
    ["radial(6); os.remove('5/traj')", /no traj file/],
    ["radial(360, leading=2)", /scans have 12 samples, and the spokes 10/],
    [
      "radial(360, method=dict(SliceAlter='Yes')); a = np.fromfile('5/rawdata.job0'); np.tile(a, 2).tofile('5/rawdata.job0')",
      /every spoke twice/,
    ],
  ])("refuses %s", async (code, message) => {
    await expect(readWithReport(experiment(at, code)("5"))).rejects.toThrow(message);
  });
});

describe.skipIf(!hasScans)("a real RARE scan", () => {
  test("is refused if its table of steps is not the one that the gradients played", async () => {
    const linear = Array.from({ length: 96 }, (_, i) => i - 48).join(" ");
    const folder = changedCopy(at, "bruker/pv6-rare", { PVM_EncSteps1: `( 96 )\n${linear}` });
    await expect(readWithReport(folder)).rejects.toThrow(/not the order that ACQ_spatial_phase_1 played/);
  });
});
