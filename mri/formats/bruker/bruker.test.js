import { cpSync, readFileSync, rmSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import {
  hasPython,
  hasScans,
  made,
  python,
  reconstruct,
  scan,
  scratchFolder,
} from "../../../testing/files.js";
import { abs, correlation } from "../../../testing/numerics.js";
import { changedCopy, scannerPixels } from "../../../testing/paravision.js";
import { coilImages, expectImage } from "../../../testing/reading.js";
import { filesAt } from "../../../workers/disk-files.ts";
import { readImage } from "../read.ts";

const at = scratchFolder(afterAll);

// Two repetitions, echoes and receivers, three interleaved slices, and RARE trains of two.
const RARE = `
k = np.round(1000 * noise(2, 2, 3, 2, 6, 8)); x = ifft(k); expect(x)
steps, order = [0, -2, 1, -3, 2, -1], [0, 1, 4, 5, 2, 3]
scans = np.array([k[r, o % 2, o // 2, :, steps[2 * g + t] + 3] for r in range(2) for g in range(3) for o in order for t in range(2)])
acqp = dict(ACQ_dim=2, ACQ_size=[16, 6], NI=6, NR=2, NSLICES=3, ACQ_n_echo_images=2, ACQ_phase_factor=2,
    ACQ_obj_order=order, ACQ_fov=[8, 6], BYTORDA="little", GO_raw_data_format="GO_32BIT_SGN_INT")
method = dict(PVM_EncNReceivers=2, PVM_EncSteps1=steps, PVM_Matrix=[8, 6])
name, dtype, block, reco = "fid", "<i4", 1, None`;
const SAVE = `
jcamp("5/acqp", **acqp); jcamp("5/method", **method); bruker_scans("5/" + name, scans, dtype, block)
if reco: jcamp("5/pdata/1/reco", **reco)`;

describe.skipIf(!hasPython())("Bruker", () => {
  test.each([
    ["RARE, echoes, receivers and repetitions", ""],
    [
      "padded blocks of big-endian shorts",
      `acqp.update(GO_block_size="Standard_KBlock_Format", GO_raw_data_format="GO_16BIT_SGN_INT", ` +
        `BYTORDA="big"); dtype, block = ">i2", 1024`,
    ],
    ["floats", `acqp.update(GO_raw_data_format="GO_32BIT_FLOAT"); dtype = "<f4"`],
    [
      "a job of doubles",
      `acqp.update(ACQ_size=[1024, 1], ACQ_jobs=["(16, 3, 3, <job0>)"], ` +
        `ACQ_ScanPipeJobSettings=["(STORE_processed, STORE_64bit_float)"]); name, dtype = "rawdata.job0", "<f8"`,
    ],
    [
      "a partial echo",
      `scans = scans[..., 2:]; k[..., :2] = 0; expect(ifft(k)); acqp.update(ACQ_size=[12, 6]); method.update(PVM_EchoPosition=33.33)`,
    ],
    [
      "reco's size, shift, crop and transposition",
      `reco = dict(RECO_ft_size=[16, 12], RECO_size=[10, 12], RECO_offset="( 2, 6 )\\n@6*(2) @6*(0)",
    RECO_rotate="( 2, 6 )\\n@6*(0.5) @6*(0.75)", RECO_transposition="( 6 )\\n@6*(1)")
expect(np.roll(ifft(padded(k, 12, 16)), 3, -2)[..., 2:12].swapaxes(-1, -2))`,
    ],
    [
      "a volume",
      `k = np.round(1000 * noise(2, 4, 6, 8))
expect(ifft(k, (1, 2, 3)))
scans = np.array([k[:, m, s + 3] for m in range(4) for s in steps])
acqp.update(ACQ_dim=3, ACQ_size=[16, 6, 4], NI=1, NR=1, NSLICES=1, ACQ_n_echo_images=1, ACQ_obj_order=[0])
method.update(PVM_Matrix=[8, 6, 4])`,
    ],
    [
      "a radial traj file",
      `t = spokes(5, 8)
y = np.round(1000 * noise(2, 5, 8))
scans = y.swapaxes(0, 1)
expect(adjoint(y.reshape(2, -1), 8 * t.reshape(-1, 2), 8))
os.makedirs("5")
t.tofile("5/traj")
acqp.update(ACQ_size=[16, 5], NI=1, NR=1, NSLICES=1, ACQ_n_echo_images=1, ACQ_phase_factor=1, ACQ_obj_order=[0])
method.update(PVM_Matrix=[8, 8])`,
    ],
  ])("reads %s", async (_, change) => {
    const file = made(at, `${RARE}\n${change}${SAVE}`);
    expectImage(await coilImages(file("5")), file);
  });

  test.each([
    ["scans = scans[1:]", /fid is truncated/],
    ["acqp.update(NR=1)", /disagree with its payload/],
    ["acqp.update(ACQ_dim_desc=['Spectroscopic'])", /spectroscopy/],
    ["acqp.update(ACQ_obj_order='( 6 )\\n@9999999999*(1)')", /claims 9999999999 values/],
    ["name = 'other'", /no fid or rawdata.job0/],
  ])("names what is wrong after %s", async (change, message) => {
    await expect(coilImages(made(at, `${RARE}\n${change}${SAVE}`)("5"))).rejects.toThrow(message);
  });

  test("reads a 2dseq with slopes, offsets and frame groups", async () => {
    const file = made(
      at,
      `
stored = np.arange(6 * 20).reshape(3, 2, 4, 5) - 50; slopes = np.arange(1, 7) / 2
jcamp("1/visu_pars", VisuCoreFrameCount=6, VisuCoreDim=2, VisuCoreSize=[5, 4], VisuCoreExtent=[10, 12],
    VisuCoreDataSlope=slopes, VisuCoreDataOffs="( 6 )\\n@6*(7)",
  VisuCoreWordType="_16BIT_SGN_INT", VisuCoreByteOrder="bigEndian", VisuFGOrderDesc=["(2, <FG_ECHO>, <an echo>, 0, 1)",
      "(3, <FG_SLICE>, <>, 1, 2)"])
stored.astype(">i2").tofile("1/2dseq"); expect(stored * slopes.reshape(3, 2, 1, 1) + 7)`,
    );
    const image = await readImage(filesAt(file("1")), "image");
    expectImage(image, file);
    expect([image.axes, image.geometry.spacing]).toEqual([
      ["slice", "echo", "y", "x"],
      [2, 3, 1],
    ]);
  });
});

describe.skipIf(!hasScans)("real Bruker experiments", () => {
  test.each([
    ["pv5-flash", 3, 128],
    ["pv6-rare", 15, 128],
    ["pv360-flash", 3, 256],
  ])("%s gives its 2dseq, slice for slice, without reading it", (name, slices, size) => {
    cpSync(scan(`bruker/${name}`), at(name), { recursive: true, filter: (path) => !path.endsWith("2dseq") });
    const { shape, data } = reconstruct(at, "direct", { raw: at(name) });
    const expected = Float32Array.from(
      new Int16Array(new Uint8Array(readFileSync(scan(`bruker/${name}/pdata/1/2dseq`))).buffer),
    );
    expect(shape).toEqual([slices, size, size]);
    for (let start = 0; start < data.length; start += size * size) {
      expect(
        correlation(data.subarray(start, start + size * size), expected.subarray(start, start + size * size)),
      ).toBeGreaterThan(0.99);
    }
  });

  test.each([
    ["pv360-rare", "direct", [18, 100, 160]],
    ["pv360-rare", "cg-sense", [18, 100, 160]],
    ["pv360-epi", "direct", [18, 40, 80]],
    ["pv360-epi", "cg-sense", [18, 40, 80]],
  ])("%s gives its 2dseq by %s, slice for slice, without reading it", (name, example, expectedShape) => {
    const folder = changedCopy(at, `bruker-cases/${name}`);
    rmSync(`${folder}/pdata/1/2dseq`);
    const { shape, complex, data } = reconstruct(at, example, { raw: folder });
    expect(shape).toEqual(expectedShape);
    const pixels = complex ? abs(data) : data;
    const expected = scannerPixels(`bruker-cases/${name}`);
    for (let start = 0; start < pixels.length; start += shape[1] * shape[2]) {
      const end = start + shape[1] * shape[2];
      expect(correlation(pixels.slice(start, end), expected.slice(start, end))).toBeGreaterThan(0.99);
    }
  });

  test.skipIf(!hasPython())("a zip of the folder gives the same", async () => {
    python(
      "import shutil\nshutil.make_archive(sys.argv[1], 'zip', sys.argv[2], 'pv5-flash')",
      at("packed"),
      scan("bruker"),
    );
    expect((await coilImages(at("packed.zip"))).data).toEqual(
      (await coilImages(scan("bruker/pv5-flash"))).data,
    );
    await expect(coilImages(scan("bruker"))).rejects.toThrow(
      /which scan to read. Set variable to one of bruker\/pv360-flash/,
    );
    expect((await coilImages(scan("bruker"), { variable: "pv6-rare" })).shape).toEqual([15, 1, 128, 128]);
  });
});
