// Echo-planar experiments, in which each scan is a whole train of lines.
import { plural, type Report } from "../../data/report.ts";
import { type EchoRegridder, echoRegridder, gridSize } from "../../preparation/echo-regridding.ts";
import type { Readout } from "../records.ts";
import { countersOfLine, type Encoding, recoOfLines, shiftLine } from "./encoding.ts";
import { navigatedShots } from "./epi-shots.ts";
import { adjustedPhases, measuredPath, nominalPath, trainLayout } from "./epi-train.ts";
import { type Folder, unplaceable } from "./folder.ts";
import type { Objects } from "./loops.ts";
import type { Scans } from "./scans.ts";
import { stepsOf, warnIfUncalibrated } from "./steps.ts";

export function echoPlanarEncoding(
  folder: Folder,
  scans: Scans,
  objects: Objects,
  keepGhosts: boolean,
  report: Report,
): Encoding {
  const { method } = folder;
  const { coils, samples } = scans;
  const steps = stepsOf(folder, scans.count * samples);
  const train = trainLayout(folder, samples, steps.filter(({ kz }) => kz === steps[0].kz).length);
  if (method.is("PVM_EpiBlipsOff", "Yes")) throw unplaceable(folder, "was acquired with its phase blips off");
  if (method.is("ReversePE", "WholeExp") && steps[1]?.ky > steps[0].ky)
    throw unplaceable(
      folder,
      "has reversed phase encoding (ReversePE) that its table of steps does not show",
    );
  warnIfUncalibrated(folder, steps, report);

  const measured = measuredPath(folder, train);
  const path = measured ?? nominalPath(folder, train);
  const size = gridSize(path);
  const [statedCentre] = measured ? method.numbers("PVM_EpiReadCenter") : [];
  const centreSample = statedCentre > 0 && statedCentre < size ? statedCentre : (size - 1) >> 1;
  const reco = recoOfLines(folder, train.echoSamples, steps, objects.count);
  const width = reco.header.encoded.matrix[reco.header.order.indexOf(0)];

  const doubled = train.echoesPerLine === 2;
  // The adjustment holds only on the grid that the scanner made it on, which is that of the measured path.
  const adjusted =
    measured && !doubled && !keepGhosts
      ? adjustedPhases(folder, coils, [objects.count, objects.slices], width)
      : undefined;
  const forward = echoRegridder(path, false);
  const backward = adjusted?.map((leads) => leads.map((lead) => echoRegridder(path, true, lead))) ?? [];
  const unadjusted = echoRegridder(path, true);

  function regridderOf(reversed: boolean, coil: number, turn: number): EchoRegridder {
    if (!reversed) return forward;
    if (!adjusted) return unadjusted;
    const perObject = backward[coil].length === objects.count;
    return backward[coil][perObject ? turn : Math.floor(turn / objects.echoes) % objects.slices];
  }

  function regridded(shot: Float32Array, echo: number, turn: number): Float32Array {
    const data = new Float32Array(2 * coils * size);
    for (let coil = 0; coil < coils; coil++) {
      const from = 2 * (coil * samples + train.start + echo * train.echoSamples);
      regridderOf(echo % 2 === 1, coil, turn)(shot.subarray(from), data.subarray(2 * coil * size));
    }
    return data;
  }

  const shots = navigatedShots(folder, scans, objects, train);
  return {
    steps: steps.length / train.lines,
    train: 1,
    reco,
    header: { ...reco.header, details: adjusted ? { ghostCorrection: "scanner" } : {} },
    offer(collector, place) {
      const segment = place.step % train.shots;
      let shot: Float32Array | undefined;
      const readShot = () => (shot ??= shots.read(place));
      for (let echo = 0; echo < train.lines * train.echoesPerLine; echo++) {
        const step = steps[place.step * train.lines + Math.floor(echo / train.echoesPerLine)];
        const reversed = echo % 2 === 1;
        const average = doubled && reversed ? 1 : 0;
        const counters = { ...countersOfLine(reco, place, step), segment, average };
        const line = (role: "image" | "phaseCorrection"): Readout => {
          const data = regridded(readShot(), echo, place.turn);
          const readout = { roles: [role], coils, samples: size, counters, centreSample, reversed, data };
          return shiftLine({ ...readout, dwellTimeUs: 1000 * train.dwellMs }, reco, place.object, step);
        };
        collector.offer(["image"], counters, () => line("image"));
        // The centre line, read in both directions, gives the phase between them.
        if (doubled && step.ky === 0 && step.kz === 0)
          collector.offer(["phaseCorrection"], counters, () => line("phaseCorrection"));
      }
      if (train.navigatorSamples === 0) return;
      const counters = { ...place.counters, segment };
      collector.offer(["navigator"], counters, () => ({
        roles: ["navigator"],
        coils,
        samples: train.navigatorSamples,
        counters,
        centreSample: 0,
        dwellTimeUs: 1000 * train.dwellMs,
        data: scans.readPart(place.scan, 0, train.navigatorSamples),
      }));
    },
    summarise() {
      const done = `Regridded echoes of ${train.echoSamples} samples to ${size} even steps`;
      if (measured) report.note(`${done}, along the trajectory that the scanner measured.`);
      else
        report.warn(
          `${done} along the nominal ramps, as the scanner measured no trajectory. ` +
            "Real gradients lag, so the image may be stretched and keep some ghost. " +
            "Turn on the trajectory adjustment for later scans.",
        );
      const gap = train.start - train.navigatorSamples;
      if (gap > 0)
        report.note(`Left out ${plural(gap, "sample")} of each shot, taken before its first echo.`);
      if (doubled)
        report.note("Every line was read twice, once in each direction. The two count as averages.");
      if (adjusted)
        report.note(
          "The phase between forward and backward readouts is corrected from the scanner's adjustment.",
        );
      shots.summarise(report);
    },
  };
}
