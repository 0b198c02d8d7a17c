import cgSense from "./cg-sense.kwire.json";
import cinePenalties from "./cine-penalties.kwire.json";
import cine from "./cine.kwire.json";
import coilByCoil from "./coil-by-coil.kwire.json";
import coils from "./coils.kwire.json";
import compressedSensing from "./compressed-sensing.kwire.json";
import deformation from "./deformation.kwire.json";
import direct from "./direct.kwire.json";
import fingerprinting from "./fingerprinting.kwire.json";
import freeBreathing from "./free-breathing.kwire.json";
import gated from "./gated.kwire.json";
import grappa from "./grappa.kwire.json";
import knownMapsSense from "./known-maps-sense.kwire.json";
import knownMapsSparse from "./known-maps-sparse.kwire.json";
import knownMapsTgv from "./known-maps-tgv.kwire.json";
import lambdaSweep from "./lambda-sweep.kwire.json";
import motionCompensation from "./motion-compensation.kwire.json";
import multiSlice from "./multi-slice.kwire.json";
import nlinv from "./nlinv.kwire.json";
import nufftAdjoint from "./nufft-adjoint.kwire.json";
import nufftForward from "./nufft-forward.kwire.json";
import offResonance from "./off-resonance.kwire.json";
import operators from "./operators.kwire.json";
import ownOperator from "./own-operator.kwire.json";
import ownPenalty from "./own-penalty.kwire.json";
import ownSequence from "./own-sequence.kwire.json";
import ownTrajectory from "./own-trajectory.kwire.json";
import paravision from "./paravision.kwire.json";
import penalties from "./penalties.kwire.json";
import plugAndPlay from "./plug-and-play.kwire.json";
import preparation from "./preparation.kwire.json";
import projections from "./projections.kwire.json";
import regions from "./regions.kwire.json";
import registration from "./registration.kwire.json";
import sampling from "./sampling.kwire.json";
import simulation from "./simulation.kwire.json";
import softBins from "./soft-bins.kwire.json";
import subspace from "./subspace.kwire.json";
import t1Map from "./t1-map.kwire.json";
import t1Vfa from "./t1-vfa.kwire.json";
import t2Map from "./t2-map.kwire.json";
import tgv from "./tgv.kwire.json";
import tour from "./tour.kwire.json";
import trajectories from "./trajectories.kwire.json";
import typedModel from "./typed-model.kwire.json";
import undersampling from "./undersampling.kwire.json";
import unwrapping from "./unwrapping.kwire.json";

/** In the gallery's order. */
export const EXAMPLES: ReadonlyMap<string, { title: string; description: string }> = new Map(
  Object.entries({
    tour,
    direct,
    "cg-sense": cgSense,
    tgv,
    nlinv,
    paravision,
    "lambda-sweep": lambdaSweep,
    sampling,
    trajectories,
    "own-sequence": ownSequence,
    undersampling,
    simulation,
    preparation,
    coils,
    grappa,
    "coil-by-coil": coilByCoil,
    "off-resonance": offResonance,
    unwrapping,
    "compressed-sensing": compressedSensing,
    penalties,
    "plug-and-play": plugAndPlay,
    operators,
    "own-penalty": ownPenalty,
    "own-operator": ownOperator,
    "own-trajectory": ownTrajectory,
    projections,
    "multi-slice": multiSlice,
    cine,
    "free-breathing": freeBreathing,
    "cine-penalties": cinePenalties,
    "motion-compensation": motionCompensation,
    "soft-bins": softBins,
    gated,
    registration,
    deformation,
    regions,
    "t1-vfa": t1Vfa,
    "t1-map": t1Map,
    "t2-map": t2Map,
    "typed-model": typedModel,
    subspace,
    fingerprinting,
    "known-maps-sense": knownMapsSense,
    "known-maps-tgv": knownMapsTgv,
    "known-maps-sparse": knownMapsSparse,
    "nufft-forward": nufftForward,
    "nufft-adjoint": nufftAdjoint,
  }),
);

/** The labs are loaded when they are asked for. */
export const loadLabs = async () => (await import("./labs/index.ts")).LABS;

/** An example, or a lab by its name with or without "labs/". */
export const findExample = async (name: string) =>
  EXAMPLES.get(name) ?? (await loadLabs()).get(name.replace(/^labs\//, ""));
