// kwire/mri: the library. It knows nothing of graphs, and runs in Node and in browsers.
export * from "./values.ts";

// Files.
export { readImage, readScan } from "./formats/read.ts";
export { type Source, sourceFromBytes } from "./formats/source.ts";
export { writeValue } from "./formats/write.ts";

// Plans on vectors in the kernels' memory, for those who write a solver of their own.
export { adjointOf, type Encoding, type Operator, operator, startSolver } from "./first-release.ts";
export type { Sampling } from "./fourier/grid-plan.ts";
export { Arena, withArena } from "./kernels/arena.ts";
export type { Vector } from "./kernels/vector.ts";
export { modulation } from "./operators/coil-maps.ts";
export { gradient } from "./operators/differences.ts";
export { fourier } from "./operators/encoding/fourier.ts";
export { estimateNorm } from "./operators/norm.ts";
export { planOf } from "./operators/plan-of.ts";
export type { Solver } from "./solvers/solver.ts";
