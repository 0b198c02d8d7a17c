// Lists the steps of the scanner's own reconstruction. mri/recon/paravision.ts carries them out.
import { perAxis } from "../../data/matrix.ts";
import type { ParaVisionReco } from "../../data/paravision.ts";
import type { Folder } from "./folder.ts";
import type { Objects } from "./loops.ts";
import type { Parameters } from "./parameters.ts";
import type { Reco } from "./reco.ts";
import type { Scans } from "./scans.ts";

/** Each parameter that can ask for a step that kwire lacks, with the values that do not, and the step's name. */
const OTHER_STEPS: [parameter: string, harmless: RegExp, step: string][] = [
  ["RECO_bc_mode", /^NO_BC$/, "baseline correction"],
  ["RECO_wdw_mode", /^NO_WDW$/, "a window on k-space"],
  ["RECO_ne_mode", /^NO_NAV_DATA$/, "correction from navigator echoes"],
  ["RECO_qopts", /^(NO_QOPTS|COMPLEX_CONJUGATE|QUAD_NEGATION|CONJ_AND_QNEG)$/, "another quadrature option"],
  ["RECO_ft_mode", /^COMPLEX_I?F?FT$/, "another transform than the complex one"],
  ["RecoNoFT", /^No$/, "no transform"],
  ["RECO_pc_mode", /^(NO_PC|FIRST_ORDER_PC)$/, "another phase correction than the linear one"],
  ["RECO_ppc_mode", /^NO_PPC$/, "polynomial phase correction"],
  ["RecoCorrPhase", /Off$/, "phase correction from a reference"],
  ["RecoB0DemodOff", /^0$/, "demodulation of a frequency offset"],
  ["RecoGrappaAccelFactor", /^[01]$/, "GRAPPA"],
  ["RecoGrappaAccelFactor2", /^[01]$/, "GRAPPA along the partitions"],
  ["RecoSliceGrappaAccelFactor", /^[01]$/, "slice GRAPPA"],
  ["RecoCS", /^No$/, "compressed sensing"],
  ["RecoNnDenoising", /^No$/, "denoising by a neural network"],
  ["RECO_image_type", /^(MAGNITUDE|COMPLEX)_IMAGE$/, "another image than the magnitude or the complex one"],
];

/** The filters of a reconstruction network that Load raw or a step stands for, or that only store and show data. */
const KNOWN_FILTERS = new Set(
  (
    "AcqOut Cast Cutoff DetermineB0 EpiGhost FT FTShift HalfFourier ImageDisplay Magnitude Map MinMax PhasCorr " +
    "ProgressMonitor Regrid ReloadB0 Reverse Scale Sort StabCorr SumOfSquares Tee Transpose Zfill"
  ).split(" "),
);

/** Newer versions list the filters that ran, among them those that a method added by itself. */
function unknownFilters(reco: Parameters): string[] {
  const network = reco.text("RecoStageNodes").replace(/\r?\n/g, "");
  const names = [...network.matchAll(/<Reco(\w+)Filter\b/g)].map(([, name]) => name);
  return [...new Set(names)]
    .filter((name) => !KNOWN_FILTERS.has(name))
    .map((name) => `the filter Reco${name}Filter (RecoStageNodes)`);
}

function unsupportedSteps({ reco }: Folder, coils: number): string[] {
  const rules = [...OTHER_STEPS];
  if (coils > 1) rules.push(["RecoCombineMode", /^SumOfSquares$/, "another combination of the receivers"]);
  // Where there is a network, it shows whether this step ran. The flag is set either way.
  if (!reco.has("RecoStageNodes")) rules.push(["RECO_dc_elim", /^No$/, "removal of the central spike"]);
  const asked = rules.flatMap(([parameter, harmless, step]) => {
    const value = reco.words(parameter).find((word) => !harmless.test(word));
    return value === undefined ? [] : [`${step} (${parameter} is ${value})`];
  });
  if (new Set(reco.words("RECO_ft_mode").map((mode) => /_IF/.test(mode))).size > 1)
    asked.push("transforms in opposite directions (RECO_ft_mode)");
  return [...asked, ...unknownFilters(reco)];
}

/** The directions for which a list of words has a matching one. */
const directionsWith = (words: string[], pattern: RegExp): number[] =>
  [0, 1, 2].filter((axis) => pattern.test(words[axis] ?? ""));

/** Nothing if the experiment has no reco file. */
export function recoSteps(
  folder: Folder,
  layout: Reco,
  scans: Scans,
  objects: Objects,
): ParaVisionReco | undefined {
  const { reco, method } = folder;
  if (!reco.has("RECO_ft_size")) return undefined;
  const { order, encoded, recon } = layout.header;
  const quadrature = reco.words("RECO_qopts");
  const corrected = directionsWith(reco.words("RECO_pc_mode"), /^FIRST_ORDER_PC$/);
  const phases = reco.numbers("RECO_pc_lin");
  const phaseTerm = (term: number) =>
    perAxis((axis) => (corrected.includes(axis) ? (phases[2 * axis + term] ?? 0) : 0));
  const gains = reco.has("RecoScaleChan")
    ? reco.numbers("RecoScaleChan")
    : method.numbers("PVM_EncChanScaling");
  const degrees = reco.numbers("RecoPhaseChan");
  const [algorithm = "an algorithm of its own"] = reco.words("RecoHalfFTAlgorithm");
  const halfFourier = algorithm === "ZEROFILLING" ? [] : directionsWith(reco.words("RecoHalfFT"), /^Yes$/);
  // ParaVision 360 calls the transform with a positive exponent the forward one, and earlier versions the other.
  const inverse = /_IF/.test(reco.words("RECO_ft_mode")[0] ?? "");

  const all = Array.from({ length: objects.count }, (_, object) => object);
  const unsupported = unsupportedSteps(folder, scans.coils);
  if (!all.every(layout.likeScanner))
    unsupported.push("the transposition of only some images that are not square (RECO_transposition)");
  return {
    conjugate: directionsWith(quadrature, /CONJ/).length % 2 === 1,
    negated: directionsWith(quadrature, /QNEG|QUAD_NEGATION/),
    halfFourier,
    transformSize: perAxis((axis) => encoded.matrix[order[axis]]),
    sign: folder.is360 === inverse ? -1 : 1,
    normalised: !reco.is("RECO_mode", "FT_MODE"),
    phase: { constant: phaseTerm(0), linear: phaseTerm(1) },
    size: perAxis((axis) => recon.matrix[order[axis]]),
    channels: scans.gains.map((gainAsRead, coil) => ({
      gain: gains[coil] ?? 1,
      degrees: degrees[coil] ?? 0,
      gainAsRead,
    })),
    echoes: objects.echoes,
    slices: objects.slices,
    objects: all.map((object) => ({
      rotation: layout.rotation(object),
      offset: layout.offset(object),
      order: layout.transposed(object) ? [1, 0, 2] : order,
      shiftAsRead: layout.shift(object),
    })),
    unsupported,
    remarks:
      halfFourier.length > 0
        ? [
            `The scanner's half-Fourier step uses ${algorithm}. kwire uses its own POCS, so fine detail differs.`,
          ]
        : [],
  };
}
