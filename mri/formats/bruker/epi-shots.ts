// Reads the shots of an echo-planar experiment, each matched to the others by its navigator.
import { plural, type Report } from "../../data/report.ts";
import { matchShot, removeDrift, type Shot } from "../../preparation/shot-navigators.ts";
import type { Train } from "./epi-train.ts";
import type { Folder } from "./folder.ts";
import type { Objects, Place } from "./loops.ts";
import type { Scans } from "./scans.ts";

export interface Shots {
  /** Complex, (coil, sample). The result is the same whichever other shots are read. */
  read(place: Place): Float32Array;
  summarise(report: Report): void;
}

export function navigatedShots(
  { acqp, method }: Folder,
  scans: Scans,
  objects: Objects,
  train: Train,
): Shots {
  const navigated =
    train.navigatorSamples > 0 && !method.is("PVM_EpiUseNav", "No") && !method.is("PVM_EpiSingleNav", "Yes");
  // The navigators of a volume carry its partition encoding, so those far from the centre are too weak to follow.
  const followsDrift = navigated && method.is("PVM_EpiDriftCorr", "Yes") && acqp.count("ACQ_dim") === 2;
  const shifted = method.is("PVM_EpiEchoTimeShifting", "Yes") && train.dwellMs > 0;
  const delaysMs = shifted ? method.numbers("PVM_EpiEchoShiftA") : [];
  let corrected = 0;
  let tooWeak = 0;

  function stored(scan: number, shot: number): Shot {
    const delay = delaysMs.length === train.shots ? delaysMs[shot] / train.dwellMs : 0;
    return { data: scans.read(scan), samples: scans.samples, navigator: train.navigatorSamples, delay };
  }

  return {
    read({ scan, step, counters }) {
      const index = step % train.shots;
      const shot = stored(scan, index);
      const drifted = followsDrift && counters.frame > 0;
      const sinceFirstRepetition = counters.frame * train.shots * objects.count;
      const outcomes: boolean[] = [];
      if (drifted) outcomes.push(removeDrift(shot, stored(scan - sinceFirstRepetition, index)));
      if (navigated && index > 0) {
        const firstScan = scan - index * objects.count;
        const first = stored(firstScan, 0);
        if (drifted) removeDrift(first, stored(firstScan - sinceFirstRepetition, 0));
        outcomes.push(matchShot(shot, first));
      }
      if (outcomes.includes(false)) tooWeak++;
      else if (outcomes.length > 0) corrected++;
      return shot.data;
    },
    summarise(report) {
      if (corrected > 0)
        report.note(`Matched ${plural(corrected, "shot")} to the first segment or repetition by navigator.`);
      if (tooWeak > 0)
        report.note(
          `Left ${plural(tooWeak, "shot")} unmatched, for want of a long and strong enough navigator.`,
        );
    },
  };
}
