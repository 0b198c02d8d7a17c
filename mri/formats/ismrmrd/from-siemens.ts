// siemens_to_ismrmrd copies a twix file's records, and writes a header that does not always describe them.
import { COUNTERS, type Header } from "../../data/kspace.ts";
import type { Matrix } from "../../data/matrix.ts";
import { plural, type Report } from "../../data/report.ts";
import { sumOfSquares } from "../../data/statistics.ts";
import { estimateRamps } from "../../preparation/ramp-estimate.ts";
import type { Readout } from "../records.ts";
import { fullReadoutLength } from "../siemens/conventions.ts";
import { recordsAtOtherGain } from "../siemens/gains.ts";
import type { RampSampling } from "../straighten.ts";

/** The converter's style sheets for EPI leave the readout oversampling out of the encoded space. */
function withReadoutOversampling(header: Header, imaging: Readout[], report: Report): Header {
  const { encoded, recon } = header;
  const samples = fullReadoutLength(imaging);
  const factor = samples / encoded.matrix[0];
  if (factor < 1.2 || encoded.fovMm?.[0] !== recon.fovMm?.[0]) return header;
  report.note(
    `The header encodes ${encoded.matrix[0]} samples a readout and the records have ${samples}, so they are taken to be oversampled.`,
  );
  const matrix = encoded.matrix.with(0, samples) as Matrix;
  const fovMm = encoded.fovMm?.with(0, encoded.fovMm[0] * factor) as Matrix | undefined;
  return { ...header, encoded: { matrix, fovMm } };
}

/** The header of a converted Cartesian scan, as its records have it. */
export function convertedHeader(header: Header, imaging: Readout[], report: Report): Header {
  // The converter works its centre out from the protocol, and can miss partial Fourier. The records have the scanner's.
  const [line, partition] = imaging[0].kspaceCentre ?? [0, 0];
  const centre: Header["centre"] = [line || header.centre[0], partition || header.centre[1]];
  return withReadoutOversampling({ ...header, centre }, imaging, report);
}

export function warnOfLostGains(records: Readout[], report: Report): void {
  const flagged = recordsAtOtherGain(records).length;
  if (flagged > 0)
    report.warn(
      `The flag for raw-data correction (29) is on ${plural(flagged, "record")} and not on the rest. ` +
        "They are used as they are, because the conversion drops the factors. " +
        "If the image rings along the phase direction, open the twix file.",
    );
}

/** The forward lines of the plane that holds the strongest readout, in order. */
function brightestPlane(imaging: Readout[]): Readout[] {
  const forward = imaging.filter(({ reversed }) => !reversed);
  const energies = forward.map(({ data }) => sumOfSquares(data));
  const strongest = forward[energies.reduce((best, energy, i) => (energy > energies[best] ? i : best), 0)];
  const others = COUNTERS.filter((name) => name !== "line" && name !== "segment");
  return forward
    .filter(({ counters }) => others.every((name) => counters[name] === strongest.counters[name]))
    .filter(({ coils, samples }) => coils === strongest.coils && samples === strongest.samples)
    .sort((a, b) => (a.counters.line ?? 0) - (b.counters.line ?? 0));
}

/** Only the converter's style sheets for EPI write the ramp times. Without them, they are estimated. */
export function lostRamps(records: Readout[], { encoded }: Header, report: Report): RampSampling | undefined {
  const echoPlanar = records.some(({ roles, reversed }) => roles[0] === "phaseCorrection" && reversed);
  const lines = echoPlanar ? brightestPlane(records.filter(({ roles }) => roles[0] === "image")) : [];
  if (lines.length < 2) return undefined;
  const { samples, offCentreMm = 0 } = lines[0];
  const offCentre = encoded.fovMm ? offCentreMm / encoded.fovMm[0] : 0;
  const trapezoid = estimateRamps(
    lines.map(({ data }) => data),
    samples,
    offCentre,
  );
  const outcome = trapezoid
    ? `They are estimated from the sharpness of the image: ${Math.round(100 * (1 - trapezoid.flat))}% of the samples lie on the ramps`
    : "The image shows no sign of sampling on the ramps, so it is not regridded";
  report.warn(
    `This echo-planar scan's header gives no ramp times. ${outcome}. ` +
      "For the scanner's own values, open the twix file, or convert it with IsmrmrdParameterMap_Siemens_EPI.xsl.",
  );
  return trapezoid && { trapezoid, samples };
}
