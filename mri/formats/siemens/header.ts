// The matrix and field of view of a twix measurement, from its protocol and its records.
import { bareHeader, type Header } from "../../data/kspace.ts";
import type { Matrix } from "../../data/matrix.ts";
import type { Report } from "../../data/report.ts";
import type { Readout } from "../records.ts";
import { fullReadoutLength } from "./conventions.ts";
import { isPulseq, type Protocol, readoutOversampling, sequenceOf } from "./protocol.ts";

/** Only these reach the header's details: the rest may name the patient. */
function detailsOf(protocol: Protocol): Header["details"] {
  const ms = (name: string) => (protocol.number(name) ?? 0) / 1000;
  const details = {
    sequence: sequenceOf(protocol),
    software: protocol.entry("SoftwareVersions"),
    TR: ms("alTR[0]"),
    TE: ms("alTE[0]"),
    flipAngle_deg: protocol.number("adFlipAngleDegree[0]"),
  };
  return Object.fromEntries(
    Object.entries(details).filter((pair): pair is [string, string | number] => Boolean(pair[1])),
  );
}

const CARTESIAN = 1;

/** The protocol's matrix where the records fit it. A Pulseq sequence leaves whatever the operator had set there. */
export function headerOf(
  format: string,
  protocol: Protocol,
  imaging: Readout[],
  centre: [number, number],
  report: Report,
): Header {
  const most = (value: (readout: Readout) => number) =>
    imaging.reduce((found, readout) => Math.max(found, value(readout)), 0);
  const lines = most(({ counters }) => counters.line ?? 0) + 1;
  const partitions = most(({ counters }) => counters.partition ?? 0) + 1;
  const samples = fullReadoutLength(imaging);
  const [readFov, phaseFov, thickness] = ["dReadoutFOV", "dPhaseFOV", "dThickness"].map(
    (name) => protocol.number(`sSliceArray.asSlice[0].${name}`) ?? 0,
  );
  const kspace = (name: string) => protocol.number(`sKSpace.${name}`) ?? 0;
  const oversampling = [
    readoutOversampling(protocol),
    1 + (kspace("dPhaseOversamplingForDialog") || Number(protocol.entry("phaseOversampling")) || 0),
    1 + kspace("dSliceOversamplingForDialog"),
  ];
  const base = kspace("lBaseResolution");
  const volume = partitions > 1;
  // The protocol's numbers of lines and partitions include their oversampling already, and its fields of view do not.
  const encoded: Matrix = [
    Math.round(base * oversampling[0]),
    kspace("lPhaseEncodingLines"),
    volume ? kspace("lPartitions") : 1,
  ];
  const fovMm: Matrix | undefined =
    readFov > 0 && phaseFov > 0 ? [readFov, phaseFov, thickness || 1] : undefined;
  const middle: [number, number] = [centre[0] || lines >> 1, centre[1] || partitions >> 1];
  const details = detailsOf(protocol);

  const cartesian = (protocol.number("sKSpace.ucTrajectory") ?? CARTESIAN) === CARTESIAN;
  const fits =
    !cartesian ||
    [samples, lines, partitions].every(
      (size, axis) => size <= 1.05 * encoded[axis] + 2 && size >= 0.45 * encoded[axis],
    );
  if (isPulseq(protocol) || !fits || !fovMm || !(base >= 1)) {
    const matrix: Matrix = [
      samples,
      Math.max(lines, 2 * middle[0]),
      volume ? Math.max(partitions, 2 * middle[1]) : 1,
    ];
    if (String(matrix) !== String(encoded))
      report.note(
        `The protocol's matrix, ${encoded.join(" × ")}, does not fit the records, so theirs is used.`,
      );
    return { ...bareHeader(format, "unknown", { matrix, fovMm }), centre: middle, details };
  }
  const recon: Matrix = [
    base,
    Math.round((base * phaseFov) / readFov),
    volume ? kspace("lImagesPerSlab") || encoded[2] : 1,
  ];
  const encodedFov: Matrix = [
    readFov * oversampling[0],
    phaseFov * oversampling[1],
    fovMm[2] * (volume ? oversampling[2] : 1),
  ];
  return {
    ...bareHeader(format, cartesian ? "cartesian" : "non-cartesian", { matrix: recon, fovMm }),
    encoded: { matrix: encoded, fovMm: encodedFov },
    centre: middle,
    details,
  };
}
