// The text at the head of a twix measurement, and what it says of the readouts.
import type { Source } from "../source.ts";
import type { RampSampling } from "../straighten.ts";

export interface Protocol {
  whole: string;
  /** A line such as "sKSpace.lBaseResolution = 256". */
  text(name: string): string | undefined;
  number(name: string): number | undefined;
  /** The first value of an entry such as <ParamLong."alRegridMode">. */
  entry(name: string): string | undefined;
}

export function parseProtocol(header: string): Protocol {
  const after = (start: string, pattern: RegExp) => {
    for (let at = header.indexOf(start); at >= 0; at = header.indexOf(start, at + 1)) {
      // The list of what an entry depends on has the entry's name too.
      if (header.endsWith("<Dependency", at)) continue;
      const found = pattern.exec(header.slice(at + start.length, at + start.length + 200))?.[1];
      if (found) return found.replaceAll('"', "").trim();
    }
  };
  const text = (name: string) => after(`\n${name}`, /^\s*=\s*([^\n#]*)/);
  return {
    whole: header,
    text,
    number: (name) => (Number.isFinite(Number(text(name))) ? Number(text(name)) : undefined),
    entry: (name) => after(`."${name}">`, /^\s*\{\s*(?:<Precision>\s*\d+\s+)?("[^"]*"|[-\d.e]+)/),
  };
}

export const sequenceOf = (protocol: Protocol): string =>
  protocol.text("tSequenceFileName")?.split("\\").at(-1) ?? "";

export const isSpectroscopy = (protocol: Protocol): boolean =>
  /(^|_)(svs|csi|fid|steam|press|slaser|mpress)(_|$)/i.test(sequenceOf(protocol));

export const isPulseq = (protocol: Protocol): boolean => /pulseq/i.test(sequenceOf(protocol));

export const readoutOversampling = ({ entry }: Protocol): number => Number(entry("flReadoutOSFactor")) || 2;

export const dwellTimeUs = (protocol: Protocol): number =>
  (protocol.number("sRXSPEC.alDwellTime[0]") ?? 0) / 1000;

/**
 * The dwell time of a noise record of so many samples. The protocol does not hold it: the scanner measures noise at
 * 130 Hz a sample, or at a fixed rate in its coil adjustments. These are the values that siemens_to_ismrmrd writes.
 */
export function noiseDwellTimeUs(protocol: Protocol, raid: boolean): (samples: number) => number {
  const name = protocol.text("tProtocolName");
  if (name === "AdjCoilSens") return () => 5;
  if (name === "AdjQuietCoilSens") return () => 4;
  if (isPulseq(protocol)) {
    const own = dwellTimeUs(protocol);
    return () => own;
  }
  return (samples) => (raid ? Math.floor(76_800 / samples) / 10 : 1e6 / (130 * samples));
}

/** Each coil's raw-data correction factor, as real and imaginary part. An empty pair of braces stands for 0. */
export function correctionFactors({ whole }: Protocol): [number, number][] {
  const NUMBER = String.raw`\s*\{\s*([-+.\de]*)\s*\}`;
  // A coil's entry holds its name, its FFT scale and the factor's two parts. The next one follows at once.
  const entry = new RegExp(String.raw`\s*\{\s*\{\s*"[^"]*"\s*\}${NUMBER}${NUMBER}${NUMBER}\s*\}`, "y");
  for (const { index } of whole.matchAll(/"dRawDataCorrectionFactorIm">/g)) {
    const first = whole.slice(index, index + 600).search(/\{\s*\{\s*"/);
    const factors: [number, number][] = [];
    entry.lastIndex = index + first;
    for (let found = first < 0 ? null : entry.exec(whole); found; found = entry.exec(whole))
      factors.push([Number(found[2]), Number(found[3])]);
    if (factors.length > 0 && factors.every((factor) => Math.hypot(...factor) > 0)) return factors;
  }
  return [];
}

const REGRID_MODE = { none: 1, trapezoidal: 2, sinusoidal: 4 };

export function rampSampling({ name }: Source, protocol: Protocol): RampSampling | undefined {
  const value = (entry: string) => Number(protocol.entry(entry) ?? 0);
  const mode = value("alRegridMode");
  if (!(mode > REGRID_MODE.none)) return undefined;
  if (mode !== REGRID_MODE.trapezoidal && mode !== REGRID_MODE.sinusoidal)
    throw new Error(
      `${name} was sampled on gradient ramps of a shape that kwire does not know (regridding mode ` +
        `${mode}). Regrid it with the sequence's own tools, and save it as ISMRMRD.`,
    );
  const rampUp = value("alRegridRampupTime");
  const duration = value("aflRegridADCDuration");
  if (!(rampUp > 0 && duration > 0)) return undefined;
  return {
    trapezoid: {
      rampUp,
      flat: value("alRegridFlattopTime"),
      rampDown: value("alRegridRampdownTime") || rampUp,
      delay: value("alRegridDelaySamplesTime"),
      duration,
      sinusoidal: mode === REGRID_MODE.sinusoidal,
    },
    samples: value("alRegridDestSamples") || undefined,
    fovMm: (protocol.number("sSliceArray.asSlice[0].dReadoutFOV") ?? 0) * readoutOversampling(protocol),
  };
}
