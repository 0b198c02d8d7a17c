import { floatsIn, hasScans, readNpy } from "../testing/files.js";
import { sparseBrain } from "../testing/sparse-brain.js";
import { fresh, medianRun, short, timed, timedKwire } from "./measure.js";

/** kwire at its defaults, against the number of steps at which BART errs least. It needs the public scans. */
export function nlinv(at) {
  if (!hasScans) return [];
  const { raw, errorOf } = sparseBrain(at);
  const [best] = [10, 11, 12, 13, 14]
    .map((steps) => {
      const { seconds } = timed("bart", "nlinv", "-i", String(steps), raw, fresh(at("theirs")));
      return { steps, seconds, error: errorOf(floatsIn(at("theirs.cfl"))) };
    })
    .sort((a, b) => a.error - b.error);
  const ours = medianRun(5, () =>
    timedKwire("nlinv", "--input", `raw=${raw}`, "--save", `result=${fresh(at("ours.npy"))}`),
  );
  return [
    {
      "BART's steps": best.steps,
      "BART, s": short(best.seconds),
      "kwire, s": short(ours.seconds),
      Faster: `${short(best.seconds / ours.seconds)}×`,
      "BART's error": short(best.error),
      "kwire's error": short(errorOf(readNpy(at("ours.npy")).data)),
    },
  ];
}
