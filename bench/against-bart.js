import { floatsIn } from "../testing/files.js";
import { errorUpToScale } from "../testing/numerics.js";
import { fresh, medianRun, pairs, short, timed, timedKwire } from "./measure.js";

/** An adjoint has no true image, so it is held against the exact sum at some voxels of the first coil. */
function adjointError(at, image, size = 128, count = 40) {
  const points = floatsIn(at("traj.cfl"));
  const data = floatsIn(at("raw.cfl"));
  const voxels = Array.from({ length: count }, (_, i) => (i * 1_299_709) % size ** 3);
  const exact = voxels.flatMap((voxel) => {
    const [x, y, z] = [1, size, size ** 2].map(
      (stride) => (2 * Math.PI * ((Math.floor(voxel / stride) % size) - size / 2)) / size,
    );
    let re = 0;
    let im = 0;
    for (let i = 0; i < points.length / 6; i++) {
      const phase = x * points[6 * i] + y * points[6 * i + 2] + z * points[6 * i + 4];
      re += data[2 * i] * Math.cos(phase) - data[2 * i + 1] * Math.sin(phase);
      im += data[2 * i] * Math.sin(phase) + data[2 * i + 1] * Math.cos(phase);
    }
    return [re, im];
  });
  return errorUpToScale(
    voxels.flatMap((voxel) => [image[2 * voxel], image[2 * voxel + 1]]),
    exact,
  );
}

export function runKwire(at, { example, settings, slow }, inputs) {
  return medianRun(slow ? 5 : 7, () =>
    timedKwire(
      example,
      ...pairs("--input", inputs),
      ...pairs("--set", settings),
      "--save",
      `result=${fresh(at("ours.cfl"))}`,
    ),
  );
}

export function againstBart(at, spec, ours) {
  const errorOf = (name) =>
    spec.adjoint
      ? adjointError(at, floatsIn(at(name)))
      : errorUpToScale(floatsIn(at(name)), floatsIn(at("truth.cfl")));
  const files = spec.adjoint ? [at("traj"), at("raw")] : ["-t", at("traj"), at("raw"), at("maps")];
  const run = (command) => ({
    ...timed("bart", ...command.split(" "), ...files, fresh(at("theirs"))),
    command,
  });
  const tried = spec.bart
    .map((command) => ({ ...run(command), error: errorOf("theirs.cfl") }))
    .sort((a, b) => a.error - b.error);
  const [best] = tried;
  const theirs = medianRun(spec.bartRuns ?? 3, (_, i) => (i === 0 ? best : run(best.command)));
  return {
    Case: spec.name,
    BART: `\`${best.command}\``,
    "BART, s": short(theirs.seconds),
    "kwire, s": short(ours.seconds),
    Faster: `${short(theirs.seconds / ours.seconds)}×`,
    "BART, MB": Math.round(theirs.megabytes),
    "kwire, MB": Math.round(ours.megabytes),
    "BART's error": short(best.error),
    "kwire's error": short(errorOf("ours.cfl")),
  };
}
