import { catalogueOf } from "../runtime/node.ts";
import { compare } from "./analysis/compare.ts";
import { gFactor } from "./analysis/g-factor.ts";
import { pointSpread } from "./analysis/point-spread.ts";
import { sweep } from "./analysis/sweep.ts";
import { combine } from "./arrays/combine.ts";
import { formula } from "./arrays/formula.ts";
import { reduce } from "./arrays/reduce.ts";
import { resize } from "./arrays/resize.ts";
import { select } from "./arrays/select.ts";
import { stack } from "./arrays/stack.ts";
import { transform } from "./arrays/transform.ts";
import { coilMaps } from "./encoding/coil-maps.ts";
import { fieldMap } from "./encoding/field-map.ts";
import { grappa } from "./encoding/grappa.ts";
import { multiband } from "./encoding/multiband.ts";
import { nufft } from "./encoding/nufft.ts";
import { offResonance } from "./encoding/off-resonance.ts";
import { paraVisionReco } from "./encoding/paravision-reco.ts";
import { radon } from "./encoding/radon.ts";
import { subspace } from "./encoding/subspace.ts";
import { connected, morphology, smooth, threshold } from "./images/filters.ts";
import { deform, resample, rotate } from "./images/geometry.ts";
import { measure, regions } from "./images/regions.ts";
import { register } from "./images/register.ts";
import { unwrap } from "./images/unwrap.ts";
import { loadImage } from "./input/load-image.ts";
import { loadJob } from "./input/load-job.ts";
import { loadMaps } from "./input/load-maps.ts";
import { loadRaw } from "./input/load-raw.ts";
import { numberNode } from "./input/number.ts";
import { fitMaps } from "./mapping/fit-maps.ts";
import { matchDictionary } from "./mapping/match-dictionary.ts";
import { signals } from "./mapping/signals.ts";
import { bin } from "./motion/bin.ts";
import { estimateMotion } from "./motion/estimate-motion.ts";
import { movingPhantom } from "./motion/moving-phantom.ts";
import { rhythm } from "./motion/rhythm.ts";
import { signal } from "./motion/signal.ts";
import { steadyState } from "./motion/steady-state.ts";
import { trueCine } from "./motion/true-cine.ts";
import { add, adjoint, compose, scale, stackOperators } from "./operators/algebra.ts";
import { apply } from "./operators/apply.ts";
import { diagonal, mask, warp } from "./operators/from-images.ts";
import { nonuniform } from "./operators/nonuniform.ts";
import { dct, differences, dst, fft, wavelet } from "./operators/transforms.ts";
import { penaltyConstraint } from "./penalties/constraint.ts";
import { denoise, penaltyDenoiser } from "./penalties/denoiser.ts";
import { penaltyLowRank } from "./penalties/low-rank.ts";
import { penaltyL1, penaltyL2 } from "./penalties/norms.ts";
import { penaltyTemporal } from "./penalties/temporal.ts";
import { penaltyTgv, penaltyTv } from "./penalties/variation.ts";
import { penaltyWavelet } from "./penalties/wavelet.ts";
import { compress } from "./preparation/compress.ts";
import { delays } from "./preparation/delays.ts";
import { filter } from "./preparation/filter.ts";
import { ghosts } from "./preparation/ghosts.ts";
import { keepReadouts } from "./preparation/keep-readouts.ts";
import { normalise } from "./preparation/normalise.ts";
import { partialFourier } from "./preparation/partial-fourier.ts";
import { readouts } from "./preparation/readouts.ts";
import { spikes } from "./preparation/spikes.ts";
import { splitSlices } from "./preparation/split-slices.ts";
import { whiten } from "./preparation/whiten.ts";
import { zeroFill } from "./preparation/zero-fill.ts";
import { density } from "./sampling/density.ts";
import { gradients } from "./sampling/gradients.ts";
import { joinShots } from "./sampling/join-shots.ts";
import { replicate } from "./sampling/replicate.ts";
import { retime } from "./sampling/retime.ts";
import { samplingDensity } from "./sampling/sampling-density.ts";
import { trajectory } from "./sampling/trajectory.ts";
import { undersample } from "./sampling/undersample.ts";
import { artefacts } from "./simulation/artefacts.ts";
import { phantom } from "./simulation/phantom.ts";
import { simulate } from "./simulation/simulate.ts";
import { nlinv } from "./solvers/nlinv.ts";
import { sense } from "./solvers/sense.ts";
import { solve } from "./solvers/solve.ts";
import { sparse } from "./solvers/sparse.ts";
import { tgv } from "./solvers/tgv.ts";
import { filterRows, groupRows, joinTables, loadTable, plotTable } from "./tables/tables.ts";
import { largest } from "./teaching/largest.ts";
import { paint } from "./teaching/paint.ts";
import { phaseEncode } from "./teaching/phase-encode.ts";
import { playback } from "./teaching/playback.ts";
import { region } from "./teaching/region.ts";
import { wave } from "./teaching/wave.ts";
import { code } from "./code/code.ts";
import { display } from "./view/display.ts";
import { note } from "./view/note.ts";
import { showField } from "./view/show-field.ts";

/** The built-in node types, in the palette's order. */
export const catalogue = catalogueOf([
  ...[loadRaw, loadImage, loadMaps, loadJob, numberNode],
  ...[trajectory, replicate, joinShots, undersample, samplingDensity, density, gradients, retime],
  ...[nufft, coilMaps, grappa, offResonance, fieldMap, multiband, subspace, radon, paraVisionReco],
  ...[sense, tgv, sparse, solve, nlinv],
  ...[
    penaltyTgv,
    penaltyTv,
    penaltyWavelet,
    penaltyLowRank,
    penaltyTemporal,
    penaltyL1,
    penaltyL2,
    penaltyConstraint,
    penaltyDenoiser,
  ],
  ...[
    compose,
    add,
    scale,
    stackOperators,
    adjoint,
    apply,
    diagonal,
    mask,
    differences,
    wavelet,
    dct,
    dst,
    fft,
    nonuniform,
    warp,
  ],
  ...[fitMaps, signals, matchDictionary],
  ...[display, showField, note],
  code,
  ...[
    whiten,
    compress,
    readouts,
    keepReadouts,
    splitSlices,
    spikes,
    ghosts,
    delays,
    partialFourier,
    filter,
    zeroFill,
    normalise,
  ],
  ...[steadyState, signal, rhythm, bin, estimateMotion, movingPhantom, trueCine],
  ...[phantom, simulate, artefacts],
  ...[combine, formula, select, reduce, resize, stack, transform, denoise],
  ...[register, unwrap, rotate, resample, deform, smooth, threshold, morphology, connected, regions, measure],
  ...[loadTable, filterRows, joinTables, groupRows, plotTable],
  ...[compare, pointSpread, gFactor, sweep],
  ...[wave, paint, playback, phaseEncode, region, largest],
]);
