// Each case is a simulated scan, a kwire example, and the BART command that does the same.
import { pairs, timedKwire } from "./measure.js";

const scan = (matrix, coils, spokes, samples, object, noise) => ({
  "phantom.matrix": matrix,
  "phantom.object": object,
  "raw.coils": coils,
  "raw.noise": noise,
  "traj.source": "radial",
  "traj.spokes": spokes,
  "traj.samples": samples,
});

const sense = (size, coils, spokes) => ({
  name: `CG-SENSE ${size}², ${coils} coils, ${spokes} spokes`,
  scan: scan(`${size},${size}`, coils, spokes, 2 * size, "shepp-logan", 0.01),
  example: "known-maps-sense",
  settings: { "result.iterations": 30 },
  bart: ["pics -i 30"],
});

const VOLUME = scan("128,128,128", 8, 4000, 256, "ramps", 0.01);

export const CASES = {
  sense: sense(256, 8, 96),
  "sense-300": sense(300, 12, 96),
  "sense-220": sense(220, 8, 96),
  tgv: {
    name: "TGV 256², 8 coils, 48 spokes",
    scan: scan("256,256", 8, 48, 512, "ramps", 0.02),
    example: "known-maps-tgv",
    settings: {},
    // BART is given the best of these.
    bart: [0.0003, 0.001, 0.003, 0.01].map((lambda) => `pics -i 100 -R G:3:0:${lambda}`),
    slow: true,
  },
  wavelet: {
    name: "L1-wavelet 256², 8 coils, 48 spokes",
    scan: scan("256,256", 8, 48, 512, "ramps", 0.02),
    example: "known-maps-sparse",
    settings: {},
    bart: [0.0003, 0.001, 0.003, 0.01].map((lambda) => `pics -e -i 100 -R W:3:0:${lambda}`),
    slow: true,
  },
  "adjoint-3d": {
    name: "Adjoint NUFFT 128³, 8 coils, 4,000 spokes",
    scan: VOLUME,
    example: "nufft-adjoint",
    settings: { "traj.matrix": "128,128,128" },
    bart: ["nufft -a -d 128:128:128"],
    adjoint: true,
    slow: true,
  },
  "sense-3d": {
    name: "CG-SENSE 128³, 10 iterations",
    scan: VOLUME,
    example: "known-maps-sense",
    settings: { "result.iterations": 10 },
    bart: ["pics -i 10"],
    slow: true,
    bartRuns: 1,
  },
  "sense-32": {
    name: "CG-SENSE 96³, 32 coils, 3,000 spokes, 10 iterations",
    scan: scan("96,96,96", 32, 3000, 192, "ramps", 0.01),
    example: "known-maps-sense",
    settings: { "result.iterations": 10 },
    bart: ["pics -i 10"],
    slow: true,
    bartRuns: 1,
  },
};

/** Writes a scan as BART arrays, and returns the inputs for its example. */
export function simulate(at, settings, withMaps = true) {
  const saves = {
    raw: at("raw.cfl"),
    traj: at("traj.cfl"),
    "raw.maps": at("maps.cfl"),
    phantom: at("truth.cfl"),
  };
  timedKwire("tour", ...pairs("--set", settings), ...pairs("--save", saves));
  return { raw: saves.raw, traj: saves.traj, ...(withMaps && { maps: saves["raw.maps"] }) };
}
