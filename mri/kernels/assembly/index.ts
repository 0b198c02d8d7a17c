// Every kernel is (start, end, scratch, ...arguments): it does items start..end of a job, writes nothing that
// another item writes, and may use its thread's scratch. The module has no static data and never allocates.
export { fftAxis, fftGrid } from "./fft";
export { exchangeRows, packMaps } from "./coils";
export { interpolate } from "./gridding";
export { spread } from "./spreading";
export { divideByDensity, spreadWeights } from "./density";
export { convolvePlanes, rowsForward, rowsInverse } from "./convolution";
export { combine, dataDualStep, dot, multiply, weigh, widenRanges, zero } from "./vector";
export { variationDualStep, variationValue } from "./variation";
export { denoisePrimalStep, fromPlanes, toPlanes } from "./denoise";
export { phaseRamp, placeRows, rearrange, sortSamples } from "./planning";
export { exactAdjoint, exactForward } from "./exact";
export { innerProducts, mirrorHalf, mixRows, narrowConjugate } from "./dense";
export { eigenmaps } from "./eigenmaps";
export { clipMagnitudes, difference, keepReal, roll, softThreshold } from "./sparsity";
export { waveletAxis } from "./wavelet";
export { blockNorms, shrinkBlocks } from "./low-rank";
export { shrinkLinks } from "./temporal";
export { relaxFlow, warpImages } from "./warp";
export { jacobianAdjoint, jacobianForward, jointPrimalStep } from "./joint";
export { compressStrips, normalOfStrips, packStrips } from "./lines";
export { patchProducts } from "./patches";
