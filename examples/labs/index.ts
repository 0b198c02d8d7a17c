import artefacts from "./artefacts.kwire.json";
import cgSenseConvergence from "./cg-sense-convergence.kwire.json";
import fieldOfView from "./field-of-view.kwire.json";
import gating from "./gating.kwire.json";
import gridding from "./gridding.kwire.json";
import kSpace from "./k-space.kwire.json";
import noise from "./noise.kwire.json";
import pointSpread from "./point-spread.kwire.json";
import sense from "./sense.kwire.json";
import sparsity from "./sparsity.kwire.json";
import t1Mapping from "./t1-mapping.kwire.json";
import tvAndTgv from "./tv-and-tgv.kwire.json";
import writeCg from "./write-cg.kwire.json";
import writeGridding from "./write-gridding.kwire.json";

/** In the course's order. */
export const LABS: ReadonlyMap<string, { title: string; description: string }> = new Map(
  Object.entries({
    "k-space": kSpace,
    "field-of-view": fieldOfView,
    noise,
    "point-spread": pointSpread,
    gridding,
    sense,
    "cg-sense-convergence": cgSenseConvergence,
    sparsity,
    "tv-and-tgv": tvAndTgv,
    artefacts,
    gating,
    "t1-mapping": t1Mapping,
    "write-gridding": writeGridding,
    "write-cg": writeCg,
  }),
);
