// The part of the library that takes and gives plain values. It is all that a code cell can import of it.

// Arrays, images, k-space and tables.
export { arrange, matrixOf, type NdArray, sizeOf, toComplex } from "./data/array.ts";
export { combineCoils, rootSumOfSquares } from "./data/combine.ts";
export { type Geometry, type Image, imageFrom, stackImage } from "./data/image.ts";
export type { Header, KSpace, Readouts } from "./data/kspace.ts";
export type { Matrix } from "./data/matrix.ts";
export { type Report, SILENT } from "./data/report.ts";
export type { Shape } from "./data/shape.ts";
export { magnitudes } from "./data/statistics.ts";
export { rowsOf, type Table, tableOf } from "./data/table.ts";
export { type Trajectory, trajectoryOf, type Weights } from "./data/trajectory.ts";
export { finish, type Work } from "./data/work.ts";
export { fft } from "./fourier/fft.ts";
export { type Gridding, griddingFor } from "./fourier/grid-plan.ts";
export type { Transform } from "./fourier/precise/gridding.ts";
export {
  nonuniformBothSides,
  nonuniformCosine,
  nonuniformFourier,
  nonuniformSine,
} from "./fourier/precise/transforms.ts";
export * from "./analysis/vocabulary/index.ts";
export { plot, type PlotSpec } from "./data/plot.ts";
export { seeded } from "./data/random.ts";

// Trajectories, phantoms and coils.
export { compare } from "./analysis/metrics.ts";
export { DEFAULT_MAPS, type MapOptions } from "./coils/estimate.ts";
export { estimateMaps } from "./recon/coil-maps.ts";
export { grappa } from "./recon/grappa.ts";
export { chooseTrajectory } from "./sampling/choose.ts";
export { pipeMenonWeights } from "./sampling/density.ts";
export { cartesian, radial, spiral } from "./sampling/patterns.ts";
export { densityWeights } from "./sampling/weights.ts";
export { birdcage } from "./simulation/birdcage.ts";
export { phantom } from "./simulation/phantom.ts";

// Operators.
export { compose, diagonal, wavelet } from "./first-release.ts";
export { adjointError, apply, applyAdjoint, operatorNorm } from "./operators/apply.ts";
export { coilMaps } from "./operators/coil-maps.ts";
export { dct, dst } from "./operators/cosine.ts";
export { defineOperator, type OperatorDefinition } from "./operators/custom.ts";
export { mask } from "./operators/diagonal.ts";
export { differences } from "./operators/differences.ts";
export { type Encoding as EncodingDescription, nufft, withMaps } from "./operators/encoding/encoding.ts";
export { withBands } from "./operators/encoding/multiband.ts";
export { withField } from "./operators/encoding/off-resonance.ts";
export { basisOf, withBasis } from "./operators/encoding/subspace.ts";
export { backProject, project } from "./operators/encoding/transform.ts";
export {
  add,
  adjoint,
  blockDiagonal,
  type Expression,
  scale,
  shapesOf,
  stack,
} from "./operators/expression.ts";
export { fftOperator } from "./operators/fft.ts";
export { nonuniform, nonuniformFromPoints } from "./operators/nonuniform.ts";
export { radon } from "./operators/radon.ts";
export { temporalDifferences, type TemporalOptions } from "./operators/temporal-differences.ts";
export { warp } from "./operators/warp.ts";

// Penalties.
export { constraint } from "./penalties/constraint.ts";
export { definePenalty, type PenaltyDefinition } from "./penalties/custom.ts";
export { denoiser } from "./penalties/denoiser.ts";
export { l1 } from "./penalties/l1.ts";
export { l2 } from "./penalties/l2.ts";
export { lowRank } from "./penalties/low-rank.ts";
export { addPenalties, type Penalty } from "./penalties/penalty.ts";
export { tgv } from "./penalties/tgv.ts";
export { tv } from "./penalties/tv.ts";
export { l1Wavelet } from "./penalties/wavelet.ts";

// Images, regions and tables.
export { connectedParts } from "./analysis/images/connected.ts";
export { morphology, smooth } from "./analysis/images/neighbourhoods.ts";
export { deform, resample, resampleLike, rotate } from "./analysis/images/resample.ts";
export { otsuLevel, threshold } from "./analysis/images/threshold.ts";
export { unwrap } from "./analysis/images/unwrap.ts";
export { drawRegions } from "./analysis/regions/masks.ts";
export { measure } from "./analysis/regions/measure.ts";
export { filterRows, groupRows, joinTables } from "./analysis/tables/rows.ts";
export { register, type RegisterOptions, type Registration } from "./motion/registration/register.ts";

// Solvers and fits.
export { solve } from "./first-release.ts";
export type { Fit } from "./mapping/fit.ts";
export { type FitProblem, fitMaps } from "./mapping/fit-maps.ts";
export { type Match, matchDictionary } from "./mapping/match-dictionary.ts";
export { nlinv, type NlinvResult, type NlinvSettings } from "./recon/nlinv.ts";
export { type Method, reconstruct } from "./recon/presets.ts";
export type { Reconstruction } from "./recon/solve-parts.ts";
export { type Problem, solveStepwise } from "./recon/solve.ts";
