import { framesOf } from "../data/frames.ts";
import { commonLength, readoutCount, type Readouts } from "../data/kspace.ts";
import type { Matrix } from "../data/matrix.ts";
import { counted } from "../data/report.ts";
import type { Trajectory } from "../data/trajectory.ts";
import { radialEpi, turbine } from "./blades.ts";
import type { Design, Designer, PatternOptions } from "./design.ts";
import { randomWalk, travellingSalesman } from "./drawn.ts";
import { coordinatesFor } from "./layout.ts";
import { cartesianPath, echoPlanarPath, evenPath, type Path } from "./lines.ts";
import { radial, spiral, trace } from "./patterns.ts";
import {
  fibonacciSpiral,
  flatCones,
  polarLissajous,
  propeller,
  rings,
  rosette,
  sinusoids,
  tinyGoldenAngle,
  variableSpiral,
  waves,
} from "./planar.ts";
import { seiffertShells, seiffertSpiral } from "./seiffert.ts";
import {
  centreOut,
  cones,
  floret,
  lissajous,
  parkRadial,
  phyllotaxis,
  shells,
  waveCaipi,
  wongRadial,
} from "./spatial.ts";

const MAX_SAMPLES = 2 ** 26;

type Generate = (matrix: Matrix, options: PatternOptions) => Path;

export function checkSampleCount(total: number): void {
  if (total > MAX_SAMPLES)
    throw new Error(
      `That makes ${counted(total)} samples, and the limit is ${counted(MAX_SAMPLES)}. Take fewer readouts or samples.`,
    );
}

/** Enough samples for steps of half a cell where the curves are fastest. */
function samplesFor(matrix: Matrix, { readouts, at }: Design): number {
  const probes = 2048;
  let longest = 0;
  for (const readout of new Set([0, readouts >> 1, readouts - 1])) {
    for (let i = 0; i < probes; i++) {
      const from = at(readout, i / probes);
      const to = at(readout, (i + 1) / probes);
      longest = Math.max(longest, Math.hypot(...to.map((k, axis) => (k - from[axis]) * matrix[axis])));
    }
  }
  return Math.max(2, Math.ceil(2 * longest * probes));
}

const sampled =
  (designer: Designer): Generate =>
  (matrix, options) => {
    const design = designer(matrix, options);
    const samples = options.samples || (design.samples ?? samplesFor(matrix, design));
    checkSampleCount(samples * design.readouts);
    const points = trace(matrix, design.readouts, samples, (readout, i) => design.at(readout, i / samples));
    return evenPath(points, samples, options.dwellTime);
  };

const spokesIn =
  (order: "uniform" | "golden"): Generate =>
  (matrix, { spokes, samples: given, dwellTime }) => {
    const samples = given || 2 * Math.max(...matrix);
    checkSampleCount(samples * spokes);
    return evenPath(radial(matrix, spokes, samples, order), samples, dwellTime);
  };

const spiralPath: Generate = (matrix, { arms, samples: given, undersampling, dwellTime }) => {
  const samples = given || Math.ceil((Math.PI * Math.max(...matrix) ** 2) / (2 * arms * undersampling));
  checkSampleCount(samples * arms);
  return evenPath(spiral(matrix, arms, samples, undersampling), samples, dwellTime);
};

/** `fills` says which kind of matrix a pattern insists on. */
const GENERATORS: Record<string, { generate: Generate; fills?: "plane" | "volume" }> = {
  cartesian: { generate: cartesianPath },
  epi: { generate: echoPlanarPath },
  radial: { generate: spokesIn("uniform") },
  "centre-out": { generate: sampled(centreOut) },
  "golden-angle": { generate: spokesIn("golden") },
  "tiny-golden-angle": { generate: sampled(tinyGoldenAngle), fills: "plane" },
  spiral: { generate: spiralPath, fills: "plane" },
  "variable-spiral": { generate: sampled(variableSpiral), fills: "plane" },
  rosette: { generate: sampled(rosette), fills: "plane" },
  propeller: { generate: sampled(propeller), fills: "plane" },
  rings: { generate: sampled(rings), fills: "plane" },
  lissajous: { generate: sampled(lissajous) },
  waves: { generate: sampled(waves), fills: "plane" },
  "fibonacci-spiral": { generate: sampled(fibonacciSpiral), fills: "plane" },
  "flat-cones": { generate: sampled(flatCones), fills: "plane" },
  sinusoids: { generate: sampled(sinusoids), fills: "plane" },
  "polar-lissajous": { generate: sampled(polarLissajous), fills: "plane" },
  "random-walk": { generate: sampled(randomWalk) },
  "travelling-salesman": { generate: sampled(travellingSalesman) },
  kooshball: { generate: spokesIn("uniform"), fills: "volume" },
  phyllotaxis: { generate: sampled(phyllotaxis), fills: "volume" },
  "golden-means": { generate: spokesIn("golden"), fills: "volume" },
  cones: { generate: sampled(cones), fills: "volume" },
  floret: { generate: sampled(floret), fills: "volume" },
  shells: { generate: sampled(shells), fills: "volume" },
  "wave-caipi": { generate: sampled(waveCaipi), fills: "volume" },
  "wong-radial": { generate: sampled(wongRadial), fills: "volume" },
  "park-radial": { generate: sampled(parkRadial), fills: "volume" },
  "seiffert-spiral": { generate: sampled(seiffertSpiral), fills: "volume" },
  "seiffert-shells": { generate: sampled(seiffertShells), fills: "volume" },
  turbine: { generate: sampled(turbine), fills: "volume" },
  repi: { generate: sampled(radialEpi), fills: "volume" },
};

export const PATTERNS = Object.keys(GENERATORS);

export const usualMatrix = (pattern: string): Matrix =>
  GENERATORS[pattern].fills === "volume" ? [48, 48, 48] : [256, 256, 1];

function generate(matrix: Matrix, options: PatternOptions): Path {
  const { pattern } = options;
  const { fills, generate } = GENERATORS[pattern];
  if (fills === "plane" && matrix[2] > 1)
    throw new Error(
      `The ${pattern} pattern is flat, and this matrix is a volume. Set matrix to two sizes, and stack the result with a Replicate node.`,
    );
  if (fills === "volume" && matrix[2] === 1)
    throw new Error(
      `The ${pattern} pattern fills a volume, and this matrix is flat. Set matrix to three sizes, such as 48,48,48.`,
    );
  return generate(matrix, options);
}

/** With a scan, the readouts, samples and dwell time are the scan's. Golden angles go on from frame to frame. */
export function generatedTrajectory(matrix: Matrix, options: PatternOptions, scan?: Readouts): Trajectory {
  if (!scan) return { kind: "trajectory", matrix, ...generate(matrix, options) };
  const { pattern, bladeWidth } = options;
  const readouts =
    pattern.includes("golden") && framesOf(scan, ["slice", "echo"]).list.length === 1
      ? readoutCount(scan)
      : framesOf(scan).list[0].readouts.length;
  const shots = pattern === "propeller" ? Math.ceil(readouts / bladeWidth) : readouts;
  const path = generate(matrix, {
    ...options,
    spokes: readouts,
    arms: readouts,
    shots: ["epi", "phyllotaxis", "wong-radial", "park-radial"].includes(pattern) ? options.shots : shots,
    samples: commonLength(scan) ?? 0,
    dwellTime: scan.dwellTimeUs[0] || options.dwellTime,
  });
  const spread = (values: Float32Array, columns: number) =>
    coordinatesFor(scan, { coordinates: { columns, values }, layout: path }).values;
  const { starts, counters } = scan;
  return {
    kind: "trajectory",
    matrix,
    starts,
    counters,
    points: spread(path.points, 3),
    timesMs: spread(path.timesMs, 1),
  };
}
