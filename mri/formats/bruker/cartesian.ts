// Experiments with one Cartesian line in each scan: FLASH, RARE, MSME, MGE, FISP, MDEFT and their like.
import type { Report } from "../../data/report.ts";
import type { Readout } from "../records.ts";
import { countersOfLine, type Encoding, recoOfLines, shiftLine } from "./encoding.ts";
import type { Folder } from "./folder.ts";
import { type Objects, type Place, trainOf } from "./loops.ts";
import type { Scans } from "./scans.ts";
import { stepsOf, warnIfUncalibrated } from "./steps.ts";

function centreSampleOf({ method }: Folder, samples: number): number {
  const [percent] = method.numbers("PVM_EchoPosition");
  if (percent !== undefined) return Math.round((samples * percent) / 100);
  const [partialFourier] = method.numbers("PVM_EncPft");
  const [beforeEcho] = method.numbers("PVM_EncPftOverscans");
  return partialFourier > 1 && beforeEcho !== undefined ? beforeEcho : Math.round(samples / 2);
}

/** Tells the scans that were read under a negative gradient. */
function backwardScans({ method, reco }: Folder): (place: Place) => boolean {
  // MGE can read an echo under each lobe of its gradient.
  if (method.is("EchoAcqMode", "allEchoes")) return ({ counters }) => counters.echo % 2 === 1;
  if (!reco.is("RECO_inp_order", "REV_ALT_ROWS")) return () => false;
  const restart = reco.numbers("RecoReverseSegment")[0] || Infinity;
  return ({ scan }) => (scan % restart) % 2 === 1;
}

export function cartesianEncoding(folder: Folder, scans: Scans, objects: Objects, report: Report): Encoding {
  const { coils, samples } = scans;
  const steps = stepsOf(folder, scans.count);
  const reco = recoOfLines(folder, samples, steps, objects.count);
  const centre = centreSampleOf(folder, samples);
  const isBackward = backwardScans(folder);
  const [encoded = samples] = folder.method.numbers("PVM_EncMatrix");
  if (encoded !== samples)
    report.warn(
      `The scans have ${samples} samples, but PVM_EncMatrix encodes ${encoded}. All are read as one line: check the image's width.`,
    );
  warnIfUncalibrated(folder, steps, report);
  return {
    steps: steps.length,
    // With one object, the length of a train does not change the order.
    train: objects.count > 1 ? trainOf(folder, steps.length, report) : 1,
    reco,
    header: reco.header,
    offer(collector, place) {
      const step = steps[place.step];
      const counters = countersOfLine(reco, place, step);
      collector.offer(["image"], counters, () => {
        const reversed = isBackward(place);
        const readout: Readout = {
          roles: ["image"],
          coils,
          samples,
          counters,
          reversed,
          centreSample: reversed ? samples - centre : centre,
          data: reversed ? scans.readPart(place.scan, samples - 1, samples, -1) : scans.read(place.scan),
        };
        return shiftLine(readout, reco, place.object, step);
      });
    },
  };
}
