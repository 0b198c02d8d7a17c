// Images from other programs, and what other programs make of ours.
import { spawnSync } from "node:child_process";
import { mkdirSync, writeFileSync } from "node:fs";
import { afterAll, describe, expect, test } from "vitest";
import { onPath } from "../../scripts/tools.js";
import { bart, floatsIn, hasBart, hasPython, made, python, scratchFolder } from "../../testing/files.js";
import { abs, relativeError } from "../../testing/numerics.js";
import { expectImage } from "../../testing/reading.js";
import { filesAt } from "../../workers/disk-files.ts";
import { arrange } from "../data/array.ts";
import { tableOf } from "../data/table.ts";
import { randomValues } from "../data/random.ts";
import { readImage } from "./read.ts";
import { joinBytes } from "./source.ts";
import { writeValue } from "./write.ts";

const at = scratchFolder(afterAll);

// Three oblique slices 4 mm apart, of 5 × 4 voxels of 2 × 3 mm, with two echoes.
const GEOMETRY = {
  spacing: [2, 3, 1],
  directions: [
    [0.6, 0.8, 0],
    [0, 0, -1],
    [-0.8, 0.6, 0],
  ],
  centres: [0, 1, 2].map((i) => [10 - 3.2 * i, 20 + 2.4 * i, 30]),
};
const IMAGE = {
  kind: "image",
  axes: ["echo", "slice", "y", "x"],
  shape: [2, 3, 4, 5],
  complex: true,
  data: randomValues(240, 1),
  geometry: GEOMETRY,
};
/** Where voxel (x 4, y 0) of the last slice lies. */
const CORNER = [10 - 6.4 + 2 * 2 * 0.6, 20 + 4.8 + 2 * 2 * 0.8, 30 + 2 * 3];

let count = 0;
async function saved(value, name) {
  const folder = at(`saved-${count++}`);
  mkdirSync(folder);
  for (const file of await writeValue(value, name))
    writeFileSync(`${folder}/${file.name}`, joinBytes(file.parts));
  return { folder, path: `${folder}/${name}` };
}

const FLAT = "flat = lambda a: np.ascontiguousarray(a, 'c16').view(float).ravel().tolist()\n";

describe.skipIf(!hasPython())("what kwire writes", () => {
  test.each([
    ["a.npy", "a = np.load(sys.argv[1])"],
    ["a.h5", "import h5py\na = h5py.File(sys.argv[1])['image'][()]"],
    ["a.mat", "import scipy.io\na = scipy.io.loadmat(sys.argv[1])['image'].T"],
    ["a.nii.gz", "import nibabel\na = np.asanyarray(nibabel.load(sys.argv[1]).dataobj).T"],
  ])("as %s is read by its own kind's library", async (name, load) => {
    expect(
      python(`${FLAT}${load}\nprint(json.dumps([a.shape, flat(a)]))`, (await saved(IMAGE, name)).path),
    ).toEqual([IMAGE.shape, [...IMAGE.data]]);
  });

  test("as NIfTI puts each voxel where it is, by both of its affines, also when slices are out of order", async () => {
    for (const centres of [GEOMETRY.centres, GEOMETRY.centres.toReversed()]) {
      const places = python(
        "import nibabel\nh = nibabel.load(sys.argv[1]).header\nprint(json.dumps([((a @ [4, 0, 2, " +
          "1])[:3] * [-1, -1, 1]).tolist() for a in (h.get_sform(), h.get_qform())]))",
        (await saved({ ...IMAGE, geometry: { ...GEOMETRY, centres } }, "a.nii")).path,
      );
      for (const place of places) expect(relativeError(place, CORNER)).toBeLessThan(1e-5);
    }
  });

  test("as DICOM is a valid series that pydicom reads, with values and places", async () => {
    const { folder } = await saved(IMAGE, "a.dcm");
    const [values, place, series] = python(
      `import glob, pydicom
files = [pydicom.dcmread(name) for name in sorted(glob.glob(sys.argv[1] + "/*"))]; last = files[-1]
place = np.array(last.ImagePositionPatient, float) + 4 * float(last.PixelSpacing[1]) * np.array(last.ImageOrientationPatient[:3], float)
print(json.dumps([np.ravel([f.pixel_array * float(f.RescaleSlope) + float(f.RescaleIntercept)
    for f in files]).tolist(), place.tolist(), len({f.SeriesInstanceUID for f in files})]))`,
      folder,
    );
    expect([
      relativeError(values, abs(IMAGE.data)) < 1e-4,
      relativeError(place, CORNER) < 1e-5,
      series,
    ]).toEqual([true, true, 1]);
    if (onPath("dciodvfy"))
      expect(
        spawnSync("dciodvfy", [`${folder}/a-0001.dcm`], { encoding: "utf8" }).stderr.match(/^Error.*/gm),
      ).toBeNull();
  });

  test.each(["a.nii", "a.dcm", "2dseq"])("as %s comes back with its values and its place", async (name) => {
    const real = {
      ...IMAGE,
      axes: IMAGE.axes.slice(1),
      shape: IMAGE.shape.slice(1),
      complex: false,
      data: IMAGE.data.subarray(0, 60),
    };
    const { shape, data, geometry } = await readImage(filesAt((await saved(real, name)).folder), "image");
    expect([shape, relativeError(data, real.data) < 1e-4]).toEqual([real.shape, true]);
    expect(
      relativeError(
        [...geometry.centres[geometry.centres.length >> 1], ...geometry.directions.flat()],
        [...GEOMETRY.centres[1], ...GEOMETRY.directions.flat()],
      ),
    ).toBeLessThan(1e-5);
  });

  test.each(["a.h5", "a.cfl", "2dseq"])(
    "as %s keeps complex values and the names of its axes",
    async (name) => {
      const read = await readImage(filesAt((await saved(IMAGE, name)).folder), "image");
      expect(arrange(read, IMAGE.axes).data).toEqual(IMAGE.data);
    },
  );

  test.skipIf(!hasBart)("as .cfl has echoes and slices where BART has them", async () => {
    bart("slice 5 1 13 2", (await saved(IMAGE, "a.cfl")).path.slice(0, -4), at("plane"));
    expect(floatsIn(at("plane.cfl"))).toEqual(IMAGE.data.slice(200));
  });

  test("as CSV runs nothing in a spreadsheet", async () => {
    const [{ parts }] = await writeValue(
      tableOf([{ "=cmd()": "@x", plain: -1.5, quoted: 'a,"b"' }]),
      "a.csv",
    );
    expect(new TextDecoder().decode(parts[0])).toBe(`"'=cmd()",plain,quoted\r\n"'@x",-1.5,"a,""b"""\r\n`);
  });
});

describe.skipIf(!hasPython())("images from elsewhere", () => {
  const START =
    "from PIL import Image\nimport nibabel, pydicom\nx = np.add.outer(np.arange(16), 9 * np.arange(24)); expect(x)\n";
  const DICOM = `
def dicom(pixels, syntax="1.2.840.10008.1.2", **tags):
  d = pydicom.Dataset(); d.file_meta = pydicom.dataset.FileMetaDataset(); d.file_meta.TransferSyntaxUID = syntax
  d.is_little_endian, d.is_implicit_VR = True, syntax.endswith("1.2")
  d.update(dict(SOPClassUID="1.2.840.10008.5.1.4.1.1.4", SOPInstanceUID="1.2.3", Rows=16, Columns=24, BitsAllocated=16,
      PixelRepresentation=1, PixelData=pixels.astype("<i2").tobytes(), **tags))
  os.makedirs("a", exist_ok=True); d.save_as(f"a/IM{len(os.listdir('a'))}", write_like_original=False)\n`;
  test.each([
    ["a.png", "Image.fromarray(x.astype('u1')).save('a.png')"],
    ["a.png", "Image.fromarray((200 * x).astype('u2')).save('a.png'); expect(200 * x)"],
    ["a.png", "Image.fromarray(x.astype('u1')).convert('RGBA').save('a.png')"],
    ["a.png", "Image.fromarray(x.astype('u1')).convert('P').save('a.png')"],
    ["a.png", "Image.fromarray(x > 99).save('a.png'); expect(x > 99)"],
    ["a.jpg", "Image.fromarray(x.astype('u1')).save('a.jpg', quality=100)", 0.01],
    [
      "a.tif",
      "pages = [Image.fromarray((i * x).astype('f4')) for i in (1, 2, 3)]; pages[0].save('a.tif', " +
        "save_all=True, append_images=pages[1:], compression='tiff_lzw'); expect([x, 2 * x, 3 * x])",
    ],
    [
      "a.nii.gz",
      "v = np.stack([x, -x]); n = nibabel.Nifti1Image(v.T.astype('>i2'), np.eye(4), " +
        "nibabel.Nifti1Header(endianness='>')); n.set_data_dtype('>i2'); n.header.set_slope_inter(2, 5); " +
        "n.to_filename('a.nii.gz'); expect(2 * v + 5)",
    ],
    ["a.nii", "nibabel.Nifti2Image(x.T.astype('f8'), np.eye(4)).to_filename('a.nii')"],
    [
      "a",
      `${DICOM}for z in 2, 0, 1: dicom(x * z - 9, ImagePositionPatient=[0, 0, z], ` +
        "ImageOrientationPatient=[1, 0, 0, 0, 1, 0], RescaleSlope=2, RescaleIntercept=18)\nexpect([0 * x, " +
        "2 * x, 4 * x])",
    ],
    ["a", `${DICOM}dicom(np.stack([x, -x]), "1.2.840.10008.1.2.1", NumberOfFrames=2); expect([x, -x])`],
  ])("%s is read: %#", async (name, code, tolerance) => {
    const file = made(at, START + code);
    expectImage(await readImage(filesAt(file(name)), "image"), file, tolerance);
  });
});
