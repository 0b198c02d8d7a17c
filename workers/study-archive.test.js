import { expect, test } from "vitest";
import { sourceFromBytes, textBytes } from "../mri/formats/source.ts";
import { graphOf } from "../testing/files.js";
import { studyArchive } from "./study-archive.ts";

test("a study that is too large for a download is refused before it is read", async () => {
  const sizes = { "5/acqp": 9, "5/pdata/1/visu_pars": 17, "5/fid": 3 * 2 ** 30 };
  const file = Object.entries(sizes).map(([name, size], i) => ({ name, size, sha256: `${i}`.repeat(64) }));
  const geometry = {
    spacing: [1, 1, 1],
    directions: [
      [1, 0, 0],
      [0, 1, 0],
      [0, 0, 1],
    ],
    centres: [[0, 0, 0]],
  };
  const image = {
    kind: "image",
    axes: ["y", "x"],
    shape: [2, 2],
    complex: false,
    data: new Float32Array(4),
    geometry,
  };
  const source = {
    engine: { value: async () => image },
    open: ({ name, size }) => ({ ...sourceFromBytes(name, textBytes("##$VisuVersion=3\n")), size }),
  };
  await expect(studyArchive(graphOf({ raw: ["load-image", { file }] }), "raw", source)).rejects.toThrow(
    /would take 3 GB.*--save-study/,
  );
});
