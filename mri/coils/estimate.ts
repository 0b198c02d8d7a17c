import { matrixOf } from "../data/array.ts";
import { describeMatrix } from "../data/matrix.ts";
import type { Report } from "../data/report.ts";
import { extent } from "../data/statistics.ts";
import { calibrationBlock, nearCentre } from "./calibration.ts";
import { normaliseMaps, rootSumOfSquares } from "../data/combine.ts";
import { eigenmaps, type Estimate } from "./eigenmaps.ts";
import { espiritLags, kernelFor } from "./espirit.ts";
import { inatiMaps } from "./inati.ts";
import { coilCount, lowResolutionImages, lowResolutionSeries, type Measurement } from "./low-resolution.ts";
import { nlinvMaps } from "./nlinv-maps.ts";
import { walshLags } from "./walsh.ts";

export const MAP_METHODS = ["espirit", "walsh", "low-resolution", "prescan", "inati", "nlinv"] as const;

/** How coil maps are estimated, as the parameters of the node `coil-maps`. `calibration` and `kernel` count samples. */
export interface MapOptions {
  method: (typeof MAP_METHODS)[number];
  calibration: number;
  /** For all but ESPIRiT: maps are zero where the blurred image is below this share of its peak. */
  threshold: number;
  sets: number;
  kernel: number;
  floor: number;
  crop: number;
  patch: number;
}

/** The settings with which the node `coil-maps` starts: ESPIRiT on the central 24 samples of each axis. */
export const DEFAULT_MAPS: MapOptions = {
  method: "espirit",
  calibration: 24,
  threshold: 0,
  sets: 1,
  kernel: 6,
  floor: 0.001,
  crop: 0.8,
  patch: 16,
};

const MENDS = "Set method to nlinv, which needs no full centre, or wire in a prescan, or compress the coils.";

/** Keeps the ratio to the body coil bounded where that sees nothing, as a share of its peak. */
const BODY_FLOOR = 0.01;

/** Blurred coil images over their root sum of squares, or over the body coil's if there is one. */
function ratios(images: Float32Array, coils: number, threshold: number, body?: Float32Array): Estimate {
  const combined = rootSumOfSquares(body ?? images, body ? (body.length * coils) / images.length : coils);
  const peak = extent(combined)[1] || 1;
  const eigenvalues = combined.map((value) => (value / peak) ** 2);
  if (!body) return { maps: normaliseMaps(images, coils, threshold * peak), eigenvalues };
  const factors = combined.map((value, i) =>
    value > threshold * peak ? value / peak / peak / (eigenvalues[i] + BODY_FLOOR ** 2) : 0,
  );
  return { maps: images.map((value, i) => value * factors[(i >> 1) % factors.length]), eigenvalues };
}

/** The maps of one slice. */
export function estimateSlice(
  whole: Measurement,
  options: MapOptions,
  report: Report,
  body?: Measurement,
): Estimate {
  const { method, calibration, threshold, sets } = options;
  if (method === "nlinv") return nlinvMaps(whole, calibration, sets);
  const scan = nearCentre(whole, calibration);
  const coils = coilCount(scan);
  const guess = () => lowResolutionSeries(scan, calibration);
  if (method === "walsh")
    return eigenmaps(walshLags(scan, calibration, options.patch), scan.matrix, guess(), 1, threshold ** 2);
  if (method === "inati") {
    const images = lowResolutionImages(scan, calibration);
    const maps = inatiMaps(images, scan.matrix, options.patch);
    const { eigenvalues } = ratios(images, coils, threshold);
    return {
      maps: maps.map((part, i) => (eigenvalues[(i >> 1) % eigenvalues.length] < threshold ** 2 ? 0 : part)),
      eigenvalues,
    };
  }
  if (method === "espirit" && coils >= Math.max(2, sets)) {
    const block = calibrationBlock(scan, calibration);
    const kernel = kernelFor(block, scan.matrix, options.kernel);
    if (kernel)
      return eigenmaps(espiritLags(block, kernel, options.floor), scan.matrix, guess(), sets, options.crop);
    const reason = `ESPIRiT cannot calibrate ${coils} coils on a fully sampled centre of ${describeMatrix(matrixOf(block))} cells`;
    if (sets > 1) throw new Error(`${reason}. ${MENDS}`);
    report.warn(`${reason}, so these are low-resolution maps. ${MENDS}`);
  } else if (method === "espirit" && sets > 1)
    throw new Error(`${sets} sets of maps need as many coils, and the scan has ${coils}. Set sets to 1.`);
  return ratios(
    lowResolutionImages(scan, calibration),
    coils,
    threshold,
    method === "prescan" ? lowResolutionImages(body!, calibration) : undefined,
  );
}
