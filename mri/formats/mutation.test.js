// Every parser is given its own files with seeded damage. It must end in a result or in an error of ours.
import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasPython, made, scratchFolder } from "../../testing/files.js";
import { filesAt } from "../../workers/disk-files.ts";
import { seeded } from "../data/random.ts";
import { readCoordinates, readImage, readScan } from "./read.ts";
import { sourceFromBytes } from "./source.ts";

const at = scratchFolder(afterAll);
const RUNS = 250;
const EXTREMES = ["0", "-1", "65535", "2147483647", "99999999999", "1e308", "0.5", "nan", ""];

const SEEDS = `
import nibabel, pydicom, scipy.io
from PIL import Image
k = noise(2, 6, 8); t = spokes(6, 8); grey = Image.fromarray(np.arange(48, dtype="u1").reshape(6, 8))
np.save("a.npy", k)
np.savez("a.npz", ksp=k, traj=t)
scipy.io.savemat("a.mat", {"s": {"raw": k}, "c": np.array([k, 1], object)})
scipy.io.savemat("z.mat", {"raw": k}, do_compression=True)
k.tofile("a.cfl")
open("a.hdr", "w").write("# Dimensions\\n8 6 1 2\\n")
np.savetxt("a.csv", t[0], delimiter=",", header="kx,ky", comments="")
space = ((8, 6, 1), (160, 60, 5))
ismrmrd(encoding(space, ((4, 6, 1), (80, 60, 5)), (3, 0)), [dict(data=k[:, j], line=j) for j in range(6)], "a.h5")
protocol = {"sKSpace.lBaseResolution": 4, "sKSpace.lPhaseEncodingLines": 6, "sSliceArray.asSlice[0].dReadoutFOV": 80,
    "sSliceArray.asSlice[0].dPhaseFOV": 120}
lines = [(k[:, j], [24] * (j % 2), (j,), 3) for j in range(6)] + [(k[:, 0], [21, 24], (), 0), (k[:, 1], [21], (), 0)]
open("vb.dat", "wb").write(twix_measurement(protocol, lines, vd=False)); raid = twix_raid([twix_measurement(protocol, lines)])
open("vd.dat", "wb").write(raid[:16] + struct.pack("<Q", 160) + raid[24:160] + raid[10240:])
jcamp("5/acqp", ACQ_dim=2, ACQ_size=[16, 6], NI=2, NR=1, ACQ_phase_factor=2, ACQ_obj_order="( 2 )\\n@1*(1) 0", ACQ_fov=[8, 6])
jcamp("5/method", PVM_EncNReceivers=1, PVM_Matrix=[8, 6], PVM_EchoPosition=50)
jcamp("5/pdata/1/reco", RECO_ft_size=[8, 8], RECO_size=[8, 8], RECO_rotate=[0.5] * 4, RECO_transposition=[1, 1])
bruker_scans("5/fid", 99 * k.reshape(12, 1, 8), "<i4")
jcamp("1/visu_pars", VisuCoreFrameCount=2, VisuCoreDim=2, VisuCoreSize=[8, 6], VisuCoreWordType="_32BIT_FLOAT",
    VisuFGOrderDesc=["(2, <FG_SLICE>, <>, 0, 2)"], VisuCoreDataSlope=[1, 2])
k.real.tofile("1/2dseq")
open("a.seq", "w").write("[VERSION]\\nmajor 1\\nminor 4\\n[BLOCKS]\\n1 10 1 0 0 0 0 0\\n2 60 0 1 2 0 1 1\\n"
    "[RF]\\n1 25 1 1 0 0 0 0\\n[GRADIENTS]\\n2 9 1 0 0\\n[TRAP]\\n1 1e5 10 400 10 0\\n[ADC]\\n1 4 1000 10 0 0\\n"
    "[EXTENSIONS]\\n1 1 1 0\\nextension LABELSET 1\\n1 2 LIN\\n[SHAPES]\\nshape_id 1\\nnum_samples 9\\n1\\n0\\n0\\n6\\n")
nibabel.Nifti1Image(k.real, np.eye(4)).to_filename("a.nii")
nibabel.Nifti1Image(k.real, np.eye(4)).to_filename("a.nii.gz")
grey.save("a.png")
grey.save("a.jpg")
grey.save("a.tif", save_all=True, append_images=[grey])
d = pydicom.Dataset()
d.file_meta = pydicom.dataset.FileMetaDataset()
d.file_meta.TransferSyntaxUID = "1.2.840.10008.1.2.1"
d.is_little_endian, d.is_implicit_VR = True, False
d.update(dict(SOPClassUID="1.2.3", SOPInstanceUID="1.2.3", Rows=6, Columns=8, BitsAllocated=8, NumberOfFrames=1,
    PixelData=bytes(range(48))))
d.save_as("a.dcm", write_like_original=False)`;

function mutate(bytes, { uniform }) {
  const pick = (count) => Math.floor(uniform() * count);
  const [kind, place] = [pick(4), pick(bytes.length)];
  if (kind === 0) return bytes.subarray(0, place);
  const text = Buffer.from(bytes).toString("latin1");
  const numbers = [...text.matchAll(/\d+/g)];
  if (kind === 1 && numbers.length > 0) {
    const { index, 0: old } = numbers[pick(numbers.length)];
    return Buffer.from(
      text.slice(0, index) + EXTREMES[pick(EXTREMES.length)] + text.slice(index + old.length),
      "latin1",
    );
  }
  return Uint8Array.from(bytes).fill(
    kind === 2 ? pick(256) : [0, 127, 255][pick(3)],
    place,
    place + (kind === 2 ? 1 : 4),
  );
}

describe.skipIf(!hasPython())("damaged", () => {
  let file;
  beforeAll(() => void (file = made(at, SEEDS)));
  const asImage = (sources) => readImage(sources, "image");
  test.each([
    ...["a.npy", "a.npz", "a.mat", "z.mat", "a.cfl", "a.h5", "vb.dat", "vd.dat", "5"].map((name) => [
      name,
      readScan,
    ]),
    ...["a.csv", "a.seq"].map((name) => [name, readCoordinates]),
    ...["1", "a.nii", "a.nii.gz", "a.dcm", "a.png", "a.jpg", "a.tif"].map((name) => [name, asImage]),
  ])("%s", async (name, read) => {
    const files = filesAt(file(name)).map((source) => ({
      name: source.name,
      bytes: readFileSync(source.path),
    }));
    const sourcesWith = (change) =>
      files.map(({ name: own, bytes }, i) => sourceFromBytes(own, change(bytes, i)));
    await read(sourcesWith((bytes) => bytes));
    let refusals = 0;
    for (let seed = 0; seed < RUNS; seed++) {
      const before = process.memoryUsage().arrayBuffers;
      const outcome = await read(
        sourcesWith((bytes, i) => (i === seed % files.length ? mutate(bytes, seeded(seed)) : bytes)),
      ).catch((error) => {
        refusals++;
        return error ?? new TypeError("nothing");
      });
      expect(process.memoryUsage().arrayBuffers - before, `seed ${seed}`).toBeLessThan(64 * 2 ** 20);
      if (outcome.kind || outcome.coordinates) continue;
      // One of ours is a plain Error of two sentences or more: the cause, and the mend.
      expect(`${outcome.name}: ${outcome.message}`, `seed ${seed}\n${outcome.stack}`).toMatch(
        /^Error: .+[.:] .+\.$/s,
      );
    }
    expect(refusals).toBeGreaterThan(RUNS / 10);
  });
});
