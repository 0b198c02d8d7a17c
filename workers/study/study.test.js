import { copyFileSync, mkdirSync, mkdtempSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { tableOf } from "../../mri/data/table.ts";
import { readScan } from "../../mri/formats/read.ts";
import { catalogue } from "../../nodes/catalogue.ts";
import { graphOf, hasScans, readNpy, scan, scratchFolder, writeCfl, writeNpy } from "../../testing/files.js";
import { correlation } from "../../testing/numerics.js";
import { scannerPixels } from "../../testing/paravision.js";
import { writeArchive, writeExperiment, writeStudy } from "../../testing/study-scans.js";
import { filesAt } from "../disk-files.ts";
import { archivedFiles, findScans } from "./find-scans.ts";
import { acqpAmong, glimpse, headerOf, readHeader } from "./headers.ts";
import { metricOutputs, pictureOutputs } from "./outputs.ts";
import { readMetrics } from "./results.ts";
import { quickThumbnail, scannerThumbnail } from "./thumbnail.ts";

const at = scratchFolder(afterAll);

/** What is found in a folder "s" with these files. A scan is given as its name, then that of its companion. */
async function foundAmong(...names) {
  const folder = join(mkdtempSync(at("f-")), "s");
  const samples = Float32Array.from({ length: 128 }, (_, i) => Math.sin(i));
  for (const name of names) {
    const path = join(folder, name);
    mkdirSync(dirname(path), { recursive: true });
    if (name.endsWith(".npy")) writeNpy(path, [8, 8], samples);
    else if (name.endsWith(".cfl")) writeCfl(path.slice(0, -4), [8, 8], samples);
    else writeFileSync(path, name.endsWith(".seq") ? "# Pulseq sequence file\n[VERSION]\nmajor 1\n" : "text");
  }
  const { scans, others } = await findScans(filesAt(folder));
  const short = (name) => name.slice(2);
  return [
    scans.map(({ name, companion }) => [name, companion].filter(Boolean).map(short).join(" ")),
    others.map(short),
  ];
}

describe("the scans of a folder", () => {
  test.each([
    [
      ["sub1.npy", "sub10.npy", "sub2.npy", "notes.txt"],
      ["sub1.npy", "sub2.npy", "sub10.npy"],
      ["notes.txt"],
    ],
    [["a.cfl", "deep/b.cfl", "damaged.h5"], ["a.cfl", "damaged.h5", "deep/b.cfl"], []],
    [["a.npy", "b.npy", "traj.npy"], ["a.npy traj.npy", "b.npy traj.npy"], []],
    [["a.npy", "a_traj.npy", "b.npy"], ["a.npy a_traj.npy", "b.npy"], []],
    [
      ["a-kspace.npy", "a-traj.npy", "b-kspace.npy", "b-traj.npy"],
      ["a-kspace.npy a-traj.npy", "b-kspace.npy b-traj.npy"],
      [],
    ],
    [["a.dat", "a.seq", "b.dat", "c.seq"], ["a.dat a.seq", "b.dat"], ["c.seq"]],
    [["brain.npy", "sens.npy", "coil_maps.npy"], ["brain.npy"], ["coil_maps.npy", "sens.npy"]],
    [["kspace.npy", "truth.npy"], ["kspace.npy"], ["truth.npy"]],
  ])("%j", async (names, scans, others) => expect(await foundAmong(...names)).toEqual([scans, others]));

  test("an archive has the experiments of its folder, with the same files", async () => {
    const archive = filesAt(writeArchive(at("m.PvDatasets"), writeStudy(at("m"))));
    const { scans } = await findScans(archive);
    expect(scans.map(({ name }) => name)).toEqual(
      [1, 2, 3, 4, 5, 10].map((number) => `m.PvDatasets/${number}`),
    );
    const contents = (files) => files.map(({ name, size, read }) => [name, read(0, size)]);
    expect(contents(await archivedFiles(archive[0], scans[0].experiment))).toEqual(
      contents(filesAt(at("m/1"))),
    );
  });

  test("one experiment is one scan, whatever else its folder holds", async () => {
    writeExperiment(at("one/5"), { protocol: "FLASH" });
    writeFileSync(at("one/5/export.dat"), "text");
    expect((await findScans(filesAt(at("one")))).scans).toMatchObject([{ name: "one/5" }]);
  });
});

test("of a large scan, a few slices are read for its header", async () => {
  const shape = [40, 2, 256, 256];
  writeNpy(at("large.npy"), shape, new Float32Array(2 * 40 * 2 * 256 * 256).fill(1));
  const [file] = filesAt(at("large.npy"));
  let bytes = 0;
  const read = (offset, length) => {
    bytes += length;
    return file.read(offset, length);
  };
  expect(await readHeader([{ ...file, read }], { axes: "slice, coil, y, x" })).toMatchObject({
    slices: 40,
    coils: 2,
  });
  expect(bytes).toBeLessThan(file.size / 4);
});

describe.skipIf(!hasScans)("real scans", () => {
  const BRUKER = [
    ["bruker/pv5-flash", "01 mic_flash_ortho"],
    ["bruker/pv6-rare", "T2_RARE"],
    ["bruker/pv360-flash", "1_Localizer"],
    ["bruker-cases/pv360-rare", "2M_T2_TurboRARE_2D"],
    ["bruker-cases/pv360-epi", "EPI_trig_TE6p5"],
  ];

  test.each(BRUKER)("%s has the header that reading its samples gives", async (name, protocol) => {
    const files = filesAt(scan(name));
    expect(await readHeader(files)).toMatchObject({ ...headerOf(await glimpse(files)), protocol });
  });

  test.each(BRUKER)("%s has the middle slice of its 2dseq as its thumbnail", async (name) => {
    const files = filesAt(scan(name));
    const { values } = scannerThumbnail(files, acqpAmong(files));
    const pixels = scannerPixels(name);
    const middle = (pixels.length / values.length) >> 1;
    const expected = pixels.subarray(middle * values.length, (middle + 1) * values.length);
    expect(correlation(values, expected)).toBeCloseTo(1, 5);
    expect(correlation((await quickThumbnail(await readScan(files))).values, expected)).toBeGreaterThan(0.95);
  });

  test("a spiral's quick look is like its authors' image", async () => {
    const { values } = await quickThumbnail(await readScan(filesAt(scan("ismrmrd/spiral-brain.h5"))));
    expect(correlation(values, readNpy(scan("ismrmrd/spiral-brain-expected.npy")).data)).toBeGreaterThan(
      0.95,
    );
  });

  test.each([
    ["twix/gre.dat", { sequence: "gre", "TR (ms)": 10, "TE (ms)": 3, "flip (deg)": 15, coils: 2, nx: 160 }],
    ["ismrmrd/scanner-r3.h5", { "TR (ms)": 219.64, "TI (ms)": 300, coils: 14, nx: 192, ny: 144 }],
    ["siemens-cases/interleaved-slices.h5", { slices: 5 }],
  ])("%s has its header", async (name, header) =>
    expect(await readHeader(filesAt(scan(name)))).toMatchObject(header),
  );

  test("a Pulseq scan has no TR, since its protocol's is not the one that was played", async () => {
    mkdirSync(at("pulseq"));
    for (const name of ["flash.dat", "flash.seq"]) copyFileSync(scan(`twix/${name}`), at(`pulseq/${name}`));
    const header = await readHeader(filesAt(at("pulseq")));
    expect([header.coils, header["TR (ms)"], header["TE (ms)"]]).toEqual([4, undefined, undefined]);
  });
});

test("a study takes the image of result, all numbers, and the tables on show but for convergence", () => {
  const graph = graphOf({
    raw: ["load-raw"],
    spikes: ["spikes", {}, { data: "raw" }],
    result: ["tgv", {}, { data: "spikes.kspace" }],
    other: ["combine", {}, { image: "result" }],
    a: ["display", {}, { value: "spikes.spikes" }],
    b: ["display", {}, { value: "result.convergence" }],
  });
  expect([pictureOutputs(graph, catalogue)[0], metricOutputs(graph, catalogue)]).toEqual([
    "result.image",
    ["spikes.spikes"],
  ]);
});

test("a table's numbers are named by their rows' texts, and a long table is refused", async () => {
  const read = (rows) => readMetrics({ value: async () => tableOf(rows) }, ["t.table"]);
  const named = await read([
    { region: "cortex", mean: 1 },
    { region: "muscle", mean: NaN },
  ]);
  expect(named.metrics).toEqual({ "t.table.cortex.mean": 1, "t.table.muscle.mean": "NaN" });
  expect((await read([{ mean: 1 }, { mean: 2 }])).metrics).toEqual({
    "t.table.1.mean": 1,
    "t.table.2.mean": 2,
  });
  expect((await read(Array(33).fill({ mean: 1 }))).warnings).toEqual([expect.stringMatching(/33 rows/)]);
});
