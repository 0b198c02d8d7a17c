import { DEFAULT_MAPS } from "../../mri/coils/estimate.ts";
import { sizeOf } from "../../mri/data/array.ts";
import type { Image } from "../../mri/data/image.ts";
import { SILENT } from "../../mri/data/report.ts";
import { coilMaps } from "../../mri/operators/coil-maps.ts";
import { withMaps } from "../../mri/operators/encoding/encoding.ts";
import { composed, encodingIn, type Expression, shapesOf } from "../../mri/operators/expression.ts";
import { changeEncoding, factored } from "../../mri/operators/factored.ts";
import { rewritten } from "../../mri/operators/rewrite.ts";
import { estimateMaps } from "../../mri/recon/coil-maps.ts";
import { reconstruct } from "../../mri/recon/presets.ts";
import { SOFT_WEIGHTS_UNUSED } from "../../mri/sampling/weights.ts";
import { defineNode, once, optional, output } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { calibrationParam } from "../encoding/coil-maps.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { expandSense } from "./expansions.ts";
import { runOptions } from "./options.ts";
import { iterationsParam, toleranceParam } from "./params.ts";

const ENCODING = ["operator", "data", "maps", "calibration"];

const lacksCoils = (operator: Expression): boolean => {
  const encoding = encodingIn(rewritten(operator));
  return Boolean(encoding && !encoding.maps) && sizeOf(shapesOf(operator).range, "coil") === 1;
};

/** The maps go directly before the Fourier transform, if the operator ends in one. Otherwise they come first of all. */
function withCoils(operator: Expression, maps: Image): Expression {
  if (factored(operator)) return changeEncoding(operator, "SENSE", (encoding) => withMaps(encoding, maps));
  return composed(operator, coilMaps(maps));
}

export const sense = defineNode({
  type: "sense",
  version: 1,
  title: "SENSE",
  family: "Solvers",
  expand: expandSense,
  summary: "Adds coil maps to an operator, and solves by conjugate gradients.",
  keywords: "cg parallel imaging least squares",
  help:
    "Puts out the operator $A = F S$ for other solvers. Its output `image` is the CG-SENSE solution of this problem:\n\n" +
    "$$\\min_x \\|W^{1/2}(A x - y)\\|^2 + \\lambda \\|x\\|^2$$\n\n" +
    "The iterations start from zero. $W$ holds the operator's density weights, if it has any. " +
    "Without wired maps it estimates low-resolution ones from the data, " +
    "unless the operator has coils already. Stopping early keeps the noise down.",
  inputs: {
    operator: port.operator,
    data: optional(port.kspace),
    maps: optional(port.maps, "Without a wire here, the maps are estimated from the data."),
  },
  outputs: {
    image: output(port.image, { needs: ["data"] }),
    operator: output(port.operator, { uses: ENCODING, light: true }),
    maps: output(port.maps, { uses: ENCODING }),
    convergence: output(port.table, { needs: ["data"] }),
  },
  params: {
    lambda: number({
      default: 0,
      min: 0,
      slider: [1e-5, 1],
      log: true,
      label: "λ",
      help: "The weight of the penalty. A larger value gives less noise, and leaves more aliasing.",
    }),
    penalty: choice(["tikhonov", "h1"], {
      advanced: true,
      help: "Tikhonov penalises the size of the image. H1 penalises its gradient, which smooths it.",
    }),
    iterations: iterationsParam(15),
    tolerance: toleranceParam(1e-4, "the residual, relative to the first,"),
    calibration: { ...calibrationParam, advanced: true },
  },
  missing: (_, wired) =>
    wired("operator") && !wired("data") && !wired("maps") ? "Wire k-space to its data input." : undefined,
  inParts: sliceBySlice,
  run({ operator, data, maps }, params, context) {
    const { drive, own } = context;
    const solved = once(async () => {
      const encoding = encodingIn(operator);
      if (encoding?.trajectory.softWeights && !encoding.weights) context.warn(SOFT_WEIGHTS_UNUSED);
      const work = reconstruct(
        await own("operator"),
        data!,
        { solver: "cg", ...params },
        runOptions(context),
      );
      return drive(work, (preview) => preview);
    });
    return {
      async maps() {
        const encoding = encodingIn(rewritten(operator));
        const known = maps ?? encoding?.maps;
        if (known) return known;
        if (!encoding)
          throw new Error("Coil maps can be estimated only for an operator with a NUFFT. Wire them in.");
        const quick = { ...DEFAULT_MAPS, method: "low-resolution" as const, calibration: params.calibration };
        return (await drive(estimateMaps(data!, encoding.trajectory, quick, SILENT))).maps;
      },
      operator: async () =>
        maps || lacksCoils(operator) ? withCoils(operator, maps ?? (await own("maps"))) : operator,
      image: async () => (await solved()).image,
      convergence: async () => (await solved()).convergence,
    };
  },
});
