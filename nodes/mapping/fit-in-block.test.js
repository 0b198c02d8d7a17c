// A scan of many slices, with streaming on and off, through the command line.
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { hasPython, kwire, made, readNpy, scratchFolder, writeGraph } from "../../testing/files.js";
import { relativeError } from "../../testing/numerics.js";

const at = scratchFolder(afterAll);

describe.skipIf(!hasPython())("a fit to a streamed scan of 36 slices", () => {
  let files;
  beforeAll(() => {
    // The slices get darker from first to last, so blocks with scales of their own would not agree.
    files = made(
      at,
      `from large_scans import *
z, y, x = grid(36, 16, 16)
inside = (x**2 + y**2 < 0.7) + 0 * z
t2 = np.where(x > 0.4 * z, 50, 100) + 0 * y
k = noisy(fft(np.stack([inside * (1 - 0.6 * z) * np.exp(-t / t2) for t in (10, 40, 90)]), (2, 3)), np.random.default_rng(1), 0.03)
space = ((16, 16, 1), (160, 160, 10))
records = [dict(data=k[e, s, j][None], contrast=e, slice=s, line=j) for s, e, j in np.ndindex(36, 3, 16)]
ismrmrd(encoding(space, space, (8, 0), slices=36), records)
np.save("truth.npy", (inside * t2).astype("f4"))`,
    );
  });

  function fitted(streaming, acrossSlices) {
    const graph = writeGraph(at("fit.kwire.json"), {
      raw: ["load-raw", { streaming }],
      traj: ["trajectory", {}, { scan: "raw.kspace" }],
      nufft: ["nufft", {}, { trajectory: "traj" }],
      fit: [
        "fit-maps",
        { model: "t2", times: [10, 40, 90], lambda: 0.01, acrossSlices },
        { operator: "nufft.operator", data: "raw.kspace" },
      ],
    });
    const { status, stderr } = kwire(
      "run",
      graph,
      "--no-cache",
      "--input",
      `raw=${files("scan.h5")}`,
      "--save",
      `fit.map=${at("map.npy")}`,
    );
    if (status !== 0) throw new Error(stderr);
    const truth = readNpy(files("truth.npy")).data;
    const map = readNpy(at("map.npy")).data.map((value, i) => (truth[i] > 0 ? value : 0));
    return { map, error: relativeError(map, truth) };
  }

  test("gives the same maps slice by slice, and nearly the same in blocks where its penalty joins the slices", () => {
    const [apart, joined] = [0, 1].map((weight) =>
      ["on", "off"].map((streaming) => fitted(streaming, weight)),
    );
    const gap = ([streamed, whole]) => relativeError(streamed.map, whole.map);
    console.log(
      gap(apart),
      gap(joined),
      apart[0].error,
      joined[0].error,
      joined[1].error,
      relativeError(apart[1].map, joined[1].map),
    );
    expect(gap(apart)).toBeLessThan(1e-5);
    expect(gap(joined)).toBeLessThan(2e-3);
    expect(joined[0].error).toBeLessThan(0.9 * apart[0].error);
  });
});
