// The receiver may record the bright centre of k-space at a lower gain than the rest. Those records carry the flag
// for raw-data correction, and the twix header has a complex factor for each coil that makes up for it.
import { plural, type Report } from "../../data/report.ts";
import type { Readout } from "../records.ts";

/** The flagged records, unless all or none of the scan's are flagged: one gain throughout only scales each coil. */
export function recordsAtOtherGain(records: readonly Readout[]): Readout[] {
  const scanned = records.filter(({ roles }) => roles[0] === "image" || roles[0] === "calibration");
  const mixed = scanned.some(({ otherGain }) => otherGain) && scanned.some(({ otherGain }) => !otherGain);
  return mixed ? records.filter(({ otherGain }) => otherGain) : [];
}

/** Multiplies the flagged records by their coils' factors, in place. */
export function equaliseGains(
  records: readonly Readout[],
  factors: [number, number][],
  report: Report,
): void {
  const flagged = recordsAtOtherGain(records);
  const correctable = flagged.filter(({ coils }) => coils === factors.length);
  for (const { data, samples } of correctable) {
    factors.forEach(([factorRe, factorIm], coil) => {
      for (let at = 2 * coil * samples; at < 2 * (coil + 1) * samples; at += 2) {
        const re = data[at];
        data[at] = re * factorRe - data[at + 1] * factorIm;
        data[at + 1] = re * factorIm + data[at + 1] * factorRe;
      }
    });
  }
  if (correctable.length > 0)
    report.note(`Applied the raw-data correction factors to ${plural(correctable.length, "record")}.`);
  if (correctable.length < flagged.length)
    report.warn(
      `The flag for raw-data correction is on ${plural(flagged.length - correctable.length, "record")}, ` +
        "but the header has no factors for their coils. Check the image for ringing along the phase direction.",
    );
}
