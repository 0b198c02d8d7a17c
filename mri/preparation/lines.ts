// What every Cartesian scan gets when it is loaded, as the scanner's own reconstruction would do.
import { framesOf } from "../data/frames.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Report, rounded } from "../data/report.ts";
import { GHOST_REMAINS, skipsLines, withoutGhosts } from "./ghosts.ts";
import { removedOversampling, removeReadoutOversampling } from "./oversampling.ts";

function runsBothWays({ header, readouts }: KSpace): boolean {
  const { reversed, trajectory } = readouts;
  if (header.sampling !== "cartesian" || trajectory || !reversed.includes(1)) return false;
  return framesOf(readouts).list.some(({ readouts: lines }) =>
    lines.some((line) => reversed[line] !== reversed[lines[0]]),
  );
}

function withoutItsGhost(scan: KSpace, report: Report): KSpace {
  // A reader that has applied the scanner's own correction says so.
  if (scan.header.details.ghostCorrection) return scan;
  const corrected = "The phase between forward and backward readouts is corrected";
  const navigated = withoutGhosts(scan, "navigators");
  if (navigated) {
    report.note(`${corrected} from the scan's navigators.`);
    return navigated.kspace;
  }
  if (!runsBothWays(scan)) return scan;
  // A scanner always leaves a ghost. A simulator may leave none, and then an estimate could only do harm.
  const { format, details } = scan.header;
  const fromScanner = /siemens|bruker/i.test(`${format} ${details.systemVendor}`);
  if (fromScanner && skipsLines(scan)) {
    report.warn(GHOST_REMAINS);
    return scan;
  }
  const estimated = fromScanner && withoutGhosts(scan, "image");
  if (estimated) {
    report.note(`${corrected} from the image, as there are no navigators.`);
    return estimated.kspace;
  }
  report.note(
    "The readouts run both ways, and there are no navigators. If the image has a ghost, add an EPI ghosts node.",
  );
  return scan;
}

export function prepareLines(
  scan: KSpace,
  { keepGhosts, keepOversampling }: { keepGhosts?: boolean; keepOversampling?: boolean },
  report: Report,
): KSpace {
  if (
    scan.header.sampling === "cartesian" &&
    !scan.readouts.trajectory &&
    scan.aside.calibration &&
    skipsLines(scan)
  )
    report.note(
      "The scan is accelerated, so an image made without coil maps folds. The example cg-sense unfolds it.",
    );
  const corrected = keepGhosts ? scan : withoutItsGhost(scan, report);
  const narrowed = keepOversampling ? corrected : removeReadoutOversampling(corrected);
  if (narrowed !== corrected)
    report.note(`Removed the readouts' ${rounded(removedOversampling(narrowed))}-fold oversampling.`);
  return narrowed;
}
