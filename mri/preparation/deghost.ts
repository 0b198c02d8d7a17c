// Ghost correction for any scan of parallel lines, however it says which of them ran backwards.
import { commonLength, type KSpace, type Readouts } from "../data/kspace.ts";
import type { Report } from "../data/report.ts";
import { tableOf } from "../data/table.ts";
import type { Phase } from "./ghost-phase.ts";
import { type Deghosted, GHOST_REMAINS, skipsLines, withoutGhosts } from "./ghosts.ts";

/** 1 for the readouts whose stored positions run against the first one's. Throws unless all are parallel. */
function storedBackwards({ trajectory, starts, reversed }: Readouts): Uint8Array {
  if (!trajectory) return new Uint8Array(reversed.length);
  const { values, columns } = trajectory;
  const course = (readout: number) =>
    [0, 1].map(
      (axis) => values[(starts[readout + 1] - 1) * columns + axis] - values[starts[readout] * columns + axis],
    );
  const [u, v] = course(0);
  return reversed.map((_, readout) => {
    const [x, y] = course(readout);
    const cosine = (x * u + y * v) / (Math.hypot(x, y) * Math.hypot(u, v));
    if (!(Math.abs(cosine) > 0.999))
      throw new Error(
        "The readouts are not parallel lines, so this is no echo-planar scan. For spokes, use Gradient delays.",
      );
    return Number(cosine < 0);
  });
}

function turnedAround({ data }: Readouts, size: number, which: Uint8Array): Float32Array {
  if (!which.includes(1)) return data;
  return data.map((value, at) => {
    const sample = (at >> 1) % size;
    return which[Math.floor(at / (2 * size)) % which.length] ? data[at + 2 * (size - 1 - 2 * sample)] : value;
  });
}

export function deghosted(
  scan: KSpace,
  method: "auto" | "navigators" | "image" | Phase,
  report: Report,
): Deghosted {
  const { readouts } = scan;
  const size = commonLength(readouts);
  if (!size)
    throw new Error(
      "The readouts differ in length, so this is no echo-planar scan. Select one train's readouts.",
    );
  const unturned = storedBackwards(readouts);
  let reversed = [unturned, readouts.reversed].find((marks) => marks.includes(1));
  if (!reversed && method === "auto") {
    report.note(
      "No readout is marked as running backwards, so the scan stays as it is. Choose image or manual to correct it anyway.",
    );
    return { kspace: scan, phases: tableOf([], ["offset", "slope"]) };
  }
  if (!reversed)
    report.note("No readout is marked as running backwards, so the odd lines are treated as backward ones.");
  reversed ??= Uint8Array.from(readouts.counters.line, (line) => line & 1);
  const plain = {
    ...scan,
    readouts: { ...readouts, reversed, data: turnedAround(readouts, size, unturned), trajectory: undefined },
  };
  const navigated = method === "auto" ? withoutGhosts(plain, "navigators") : undefined;
  // Along a stored trajectory the line counter only numbers the readouts.
  const folds = !navigated && !readouts.trajectory && skipsLines(scan);
  if (folds && method === "auto") {
    report.warn(GHOST_REMAINS);
    return { kspace: scan, phases: tableOf([], ["offset", "slope"]) };
  }
  if (folds && method === "image")
    report.warn(
      "The scan is accelerated, so its image folds and may give a wrong phase. Compare the result with and without this node.",
    );
  if (method === "auto")
    report.note(
      `The phase is estimated from the ${navigated ? "navigators" : "image, as there are no navigators"}.`,
    );
  const result = navigated ?? withoutGhosts(plain, method === "auto" ? "image" : method);
  if (!result) {
    throw new Error(
      method === "navigators"
        ? "The scan has no phase-correction records like its readouts. Set method to image."
        : "The image gives the phase only if its lines are evenly spaced and run both ways. Use navigators, or set the phase by hand.",
    );
  }
  const data = turnedAround(result.kspace.readouts, size, unturned);
  return { ...result, kspace: { ...result.kspace, readouts: { ...readouts, data } } };
}
