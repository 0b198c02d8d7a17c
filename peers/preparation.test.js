// The preparation nodes against BART, on real scans.
import { afterAll, describe, expect, test } from "vitest";
import { rootSumOfSquares } from "../mri/data/combine.ts";
import { SILENT } from "../mri/data/report.ts";
import { compress } from "../nodes/preparation/compress.ts";
import { delays } from "../nodes/preparation/delays.ts";
import { partialFourier } from "../nodes/preparation/partial-fourier.ts";
import { whiten } from "../nodes/preparation/whiten.ts";
import { trajectoryFromCounters } from "../mri/sampling/from-counters.ts";
import { column, picture, realScan, runNode, scanOf, trajectoryOf } from "../testing/acquisitions.js";
import { bart, floatsIn, hasBart, hasScans, scratchFolder, writeCfl } from "../testing/files.js";
import { asComplex, errorUpToScale, relativeError } from "../testing/numerics.js";

const at = scratchFolder(afterAll);

function save(name, { data, starts, coils }) {
  writeCfl(at(name), [starts[1], starts.length - 1, 1, coils], data);
  return at(name);
}

/** The middle nx × ny samples of a scan's first coils. */
function cut({ data, starts }, nx, ny, coils) {
  const [length, lines] = [starts[1], starts.length - 1];
  const inside = (index, size, kept) =>
    index >= (size >> 1) - (kept >> 1) && index < (size >> 1) - (kept >> 1) + kept;
  const kept = data
    .subarray(0, 2 * coils * length * lines)
    .filter(
      (_, i) =>
        inside((i >> 1) % length, length, nx) && inside(Math.floor(i / (2 * length)) % lines, lines, ny),
    );
  return scanOf(kept, nx, [["line", ny]]);
}

describe.skipIf(!hasBart || !hasScans)("against BART", () => {
  test.each([
    ["twix/coils32.dat", 64, 64, 32, 8],
    ["twix/coils32.dat", 61, 47, 31, 5],
    ["radial-heart/heart.h5", 255, 25, 12, 4],
  ])(
    "compression of %s, cut to %i × %i × %i, gives cc's %i virtual coils",
    async (name, nx, ny, coils, kept) => {
      const kspace = cut((await realScan(name)).kspace.readouts, nx, ny, coils);
      bart(`cc -S -A -p ${kept}`, save("k", kspace.readouts), at("cc"));
      const [ours, theirs] = [
        (await runNode(compress, { kspace }, { coils: kept })).kspace.readouts.data,
        floatsIn(at("cc.cfl")),
      ];
      // A singular vector's phase is free.
      for (let coil = 0; coil < kept; coil++) {
        const [a, b] = [ours, theirs].map((data) =>
          data.subarray(2 * coil * nx * ny, 2 * (coil + 1) * nx * ny),
        );
        expect(errorUpToScale(a, b)).toBeLessThan(1e-3);
      }
      expect(relativeError(rootSumOfSquares(ours, kept), rootSumOfSquares(theirs, kept))).toBeLessThan(1e-4);
    },
  );

  test.each([
    [192, 68, 14],
    [191, 67, 13],
  ])(
    "whitening of %i × %i × %i gives whiten's samples, up to a rotation of the coils",
    async (nx, ny, coils) => {
      const { readouts, aside } = (await realScan("ismrmrd/scanner-r3.h5")).kspace;
      const [kspace, noise] = [cut(readouts, nx, ny, coils), cut(aside.noise, nx, 1, coils)];
      bart("whiten", save("k", kspace.readouts), save("n", noise.readouts), at("white"));
      const ours = (await runNode(whiten, { kspace, noise })).kspace.readouts.data;
      // BART divides the covariance by n - 1.
      const theirs = floatsIn(at("white.cfl")).map((value) => value * Math.sqrt(nx / (nx - 1)));
      expect(relativeError(rootSumOfSquares(ours, coils), rootSumOfSquares(theirs, coils))).toBeLessThan(
        1e-4,
      );
    },
  );

  test.each([
    ["twix/gre.dat", 160, 160, 2, 100],
    ["twix/gre.dat", 159, 135, 2, 90],
    ["twix/coils32.dat", 63, 64, 8, 48],
  ])(
    "homodyne on %s, cut to %i × %i × %i with %i lines, is as near the whole scan as BART's",
    async (name, nx, ny, coils, lines) => {
      const kspace = cut((await realScan(name)).kspace.readouts, nx, ny, coils);
      const whole = trajectoryFromCounters(kspace, undefined, SILENT);
      const truth = (await picture({ kspace, trajectory: whole })).data;
      const measured = Uint8Array.from({ length: nx * ny }, (_, i) => i < nx * lines);
      const data = kspace.readouts.data.map((value, i) => value * measured[(i >> 1) % measured.length]);
      bart(`homodyne -C 1 ${lines / ny}`, save("k", { ...kspace.readouts, data }), at("homodyne"));
      const theirs = asComplex(rootSumOfSquares(floatsIn(at("homodyne.cfl")), coils));
      const result = await runNode(
        partialFourier,
        { kspace, trajectory: { ...whole, measured } },
        { method: "homodyne" },
      );
      const ours = asComplex((await picture(result)).data);
      const [ourError, theirError] = [ours, theirs].map((image) => errorUpToScale(image, asComplex(truth)));
      expect(ourError).toBeLessThan(theirError);
    },
  );

  /** Ours and those of `estdelay -R`, which lists y, x and xy, and counts a late gradient as negative. */
  async function bothDelays({ kspace, trajectory }) {
    const { data, starts, coils } = kspace.readouts;
    writeCfl(at("k"), [1, starts[1], starts.length - 1, coils], data);
    writeCfl(at("t"), [3, starts[1], starts.length - 1], asComplex(trajectory.points));
    const [y, x, xy] = String(bart("estdelay -R -r 4", at("t"), at("k")))
      .split(":")
      .map(Number);
    const found = await runNode(delays, { kspace, trajectory }, { mode: "estimate" });
    return { ours: column(found.delays, "samples"), theirs: [-x, -y, -xy] };
  }

  const worst = (a, b) => Math.max(...a.map((value, i) => Math.abs(value - b[i])));

  test("the heart's delays are estdelay's, to a twentieth of a sample", async () => {
    const { ours, theirs } = await bothDelays(await realScan("radial-heart/heart.h5"));
    expect(worst(ours, theirs)).toBeLessThan(0.05);
  });

  test.each([
    ["half a circle", "-y 33"],
    ["a full circle", "-y 31 -D"],
    ["golden angles", "-y 21 -G"],
  ])("delays that BART puts into %s are found at least as well as estdelay finds them", async (_, spokes) => {
    for (const [name, option] of [
      ["nominal", ""],
      ["late", " -O -q 0.6:-0.3:0.2"],
    ]) {
      bart(`traj -r -x 128 ${spokes}${option}`, at("wide"));
      bart("scale 0.5", at("wide"), at(name));
    }
    bart("phantom -k -s 8 -t", at("late"), at("phantom"));
    const points = floatsIn(at("nominal.cfl")).filter((_, i) => i % 2 === 0);
    const { ours, theirs } = await bothDelays({
      kspace: scanOf(floatsIn(at("phantom.cfl")), 128, [["line", points.length / (3 * 128)]]),
      trajectory: trajectoryOf([64, 64, 1], points, 128),
    });
    const truth = [0.3, -0.6, -0.2];
    expect(worst(ours, theirs)).toBeLessThan(0.05);
    expect(worst(ours, truth)).toBeLessThan(worst(theirs, truth));
  });
});
