// What one scan of ParaVision's EPI module holds: a navigator, the samples taken while the gradients move to the
// first line, and then a train of echoes with no gaps. The first echo of every train runs forwards.
import { type EchoPath, trapezoidPath } from "../../preparation/echo-regridding.ts";
import type { Phase } from "../../preparation/ghost-phase.ts";
import { disagreement, type Folder, unplaceable } from "./folder.ts";

export interface Train {
  /** The number of trains that make one plane of k-space. */
  shots: number;
  /** The number of lines in a train. */
  lines: number;
  /** With double sampling, each line is read forwards and then backwards. */
  echoesPerLine: number;
  echoSamples: number;
  navigatorSamples: number;
  /** The sample at which the first echo starts. */
  start: number;
  /** The time from one sample to the next, or 0 if it is not stated. */
  dwellMs: number;
}

/** No more than this many echoes' worth of samples lie between the navigator and the train. */
const LONGEST_GAP = 8;

/** Every method that is built on the EPI module has its parameters, whatever the method is called. */
export const isEchoPlanar = ({ method }: Folder): boolean =>
  !method.is("PVM_IsEpiScan", "No") &&
  ["PVM_EpiNShots", "PVM_EpiNEchoes", "PVM_EpiNSamplesPerScan", "PVM_EpiEchoSpacing"].some(method.has);

/** `planeLines` is the number of lines in one plane of k-space. */
export function trainLayout(folder: Folder, samples: number, planeLines: number): Train {
  const { method } = folder;
  const shots = method.count(method.has("PVM_EpiNShots") ? "PVM_EpiNShots" : "NSegments", 0, 1);
  const lines = planeLines / shots;
  const echoesPerLine = method.is("PVM_EpiCombine", "Yes") ? 2 : 1;
  const [echoes = lines] = method.numbers("PVM_EpiNEchoes");
  if (!Number.isInteger(lines) || (echoes !== lines && echoes !== lines * echoesPerLine))
    throw disagreement(
      folder,
      `with each other: ${shots} shots of ${echoes} echoes do not make ${planeLines} lines`,
    );

  const echoSamples = method.count(method.has("PVM_EpiMatrix") ? "PVM_EpiMatrix" : "PVM_EncMatrix");
  const navigated = !method.is("PVM_EpiPrefixNavYes", "No");
  const navigatorSamples = navigated ? (method.numbers("PVM_EpiPrefixNavSize")[0] ?? 0) : 0;
  const start = samples - lines * echoesPerLine * echoSamples;
  const gap = start - navigatorSamples;
  const fits = Number.isInteger(gap) && navigatorSamples >= 0 && gap >= 0 && gap <= LONGEST_GAP * echoSamples;
  if (!fits || echoSamples < 2 || method.count("PVM_EpiNSamplesPerScan", 0, samples) !== samples)
    throw disagreement(
      folder,
      `with each other: a navigator of ${navigatorSamples} samples and ${lines * echoesPerLine} echoes of ` +
        `${echoSamples} do not make a scan of ${samples}`,
    );

  const [bandwidth] = ["PVM_EpiBandwidth", "PVM_DigSw", "PVM_EffSWh"].flatMap(method.numbers);
  const dwellMs = bandwidth > 0 ? 1000 / bandwidth : 0;
  return { shots, lines, echoesPerLine, echoSamples, navigatorSamples, start, dwellMs };
}

/** The course of an echo as the scanner's trajectory adjustment measured it, if it did. */
export function measuredPath(folder: Folder, { echoSamples }: Train): EchoPath | undefined {
  const { method } = folder;
  if (method.is("PVM_EpiTrajAdjYesNo", "No") || method.is("PVM_EpiTrajAdjMeasured", "No")) return undefined;
  // Older versions pad the tables with zeros.
  const table = method.numbers("PVM_EpiTrajAdjkx");
  const positions = table.slice(0, table.findLastIndex(Boolean) + 1);
  if (positions.length === 0) return undefined;
  const plausible = positions.every((position) => Math.abs(position) < 2 * echoSamples);
  if (positions.length !== echoSamples || !plausible || positions[echoSamples - 1] < 1)
    throw disagreement(folder, `with each other: PVM_EpiTrajAdjkx is not the path of ${echoSamples} samples`);
  const phases = method.numbers("PVM_EpiTrajAdjb0").slice(0, echoSamples);
  return { positions, phases: phases.length === echoSamples ? phases : undefined };
}

/** The course of an echo under the gradient that the method asked for. */
export function nominalPath(folder: Folder, { echoSamples, dwellMs }: Train): EchoPath {
  const [form = "Line"] = folder.method.words("PVM_EpiRampForm");
  const ramp = folder.method.numbers("PVM_EpiRampTime")[0] / dwellMs;
  if (form !== "Line") throw unplaceable(folder, `has ramps of the form ${form} and no measured trajectory`);
  if (!(ramp >= 0 && ramp <= echoSamples / 2 + 0.5))
    throw unplaceable(folder, "has neither a measured trajectory nor a PVM_EpiRampTime that fits its echoes");
  return trapezoidPath(echoSamples, ramp);
}

/**
 * The phase by which backward echoes lead, from the scanner's ghost adjustment: for each receiver, one for each turn
 * of an object or slice. Its units are known only for ParaVision 360 and a correction of the first order.
 */
export function adjustedPhases(
  folder: Folder,
  coils: number,
  turns: number[],
  width: number,
): Phase[][] | undefined {
  const table = folder.method.numbers("PVM_EpiPhaseCorrection");
  const count = turns.find((candidate) => table.length === 2 * coils * candidate);
  const linear = (folder.method.numbers("PVM_EpiMaxOrder")[0] ?? 1) === 1;
  if (!folder.is360 || !count || !linear || !table.some(Boolean)) return undefined;
  // Slopes are per pixel of a transform whose size is the next power of two.
  const pixels = 2 ** Math.ceil(Math.log2(width));
  return Array.from({ length: coils }, (_, coil) =>
    Array.from({ length: count }, (_, turn) => {
      const at = 2 * (coil * count + turn);
      return { offset: -table[at], slope: table[at + 1] * pixels };
    }),
  );
}
