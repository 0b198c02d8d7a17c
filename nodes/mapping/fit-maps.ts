import { DEFAULT_FIT, fitMaps as fit } from "../../mri/mapping/fit-maps.ts";
import { FIT_METHODS } from "../../mri/mapping/fit.ts";
import { PENALTIES } from "../../mri/mapping/joint-problem.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, number, text } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { iterationsParam, lambdaParam, toleranceParam } from "../solvers/params.ts";
import { fitInBlock } from "./fit-in-block.ts";
import { modelParams } from "./model-params.ts";

const when = { method: ["gauss-newton"] };

export const fitMaps = defineNode({
  type: "fit-maps",
  version: 1,
  title: "Fit maps",
  family: "Parameter maps",
  summary: "Finds maps of T1, T2, diffusion or a formula's unknowns, from k-space or from images.",
  keywords:
    "quantitative relaxometry model-based irgn gauss newton vfa despot look locker adc t2* pyqmri dti ivim asl cest dce tofts ffc",
  help:
    "$$\\min_u \\tfrac12 \\|W^{1/2}(A\\, S(u) - y)\\|^2 + \\lambda\\, \\mathrm{TGV}(u)$$\n\n" +
    "$S$ is the signal model and $u$ its maps, which stay within their ranges and share one penalty, " +
    "and so their edges. Data and unknowns are scaled inside. " +
    "`voxel-wise` is the baseline: CG-SENSE for each contrast, then least squares in each voxel.\n\n" +
    "Wire any operator and k-space, or images. " +
    "Slices that were recorded together are fitted together, and each set of coil maps gets parameter " +
    "maps of its own. An operator without coil maps takes those of the scan's file, or estimates them. " +
    "Flip angles and times that are not set come from the protocol, or else from the scan's header.",
  inputs: {
    operator: optional(port.operator),
    data: optional(port.vector),
    images: manual(optional(port.image, "A series to fit, in place of k-space.")),
    protocol: manual(
      optional(port.table, "The flip angles and times of the contrasts, from a Simulate signals node."),
    ),
    b1: manual(
      optional(
        port.image,
        "A map of the true flip angle divided by the nominal one. Overrules the file's own.",
      ),
    ),
    a: manual(optional(port.image, 'Any other known map: write "T1 = a" in quantities.')),
  },
  outputs: {
    map: port.image,
    amplitude: port.image,
    maps: port.image,
    fitted: port.image,
    convergence: port.table,
  },
  params: {
    ...modelParams(
      "from the scan",
      'Bounds, fixes or frees the model\'s quantities, such as "T1 from 100 to 3000; B1 from 0.5 to 1.5; efficiency = 0.95; M0 real".',
    ),
    method: choice(FIT_METHODS),
    lambda: { ...lambdaParam(DEFAULT_FIT.lambda), slider: [1e-5, 0.1] as [number, number], when },
    penalty: choice(PENALTIES, { when }),
    weights: text({
      placeholder: "all alike",
      when,
      help:
        'Gives single unknowns another weight in the penalty, or an H1 penalty of their own, such as "T1 2; M0 0.5; B1 10 h1". ' +
        "H1 suits a map that is smooth across the edges of the others.",
    }),
    acrossSlices: number({
      default: 0,
      min: 0,
      max: 1,
      when,
      help:
        "The weight of the differences from slice to slice, relative to those within a slice. " +
        "The voxel's width over the distance between slices is usual. With 0, the slices are fitted apart.",
    }),
    edges: number({
      default: DEFAULT_FIT.edges,
      min: 0,
      max: 1,
      advanced: true,
      label: "Spare edges",
      when: { ...when, penalty: ["tgv", "tv"] },
      help:
        "The fraction by which the penalty is weakened at clear edges, so that small regions " +
        "keep their values. 0 gives plain TGV or TV.",
    }),
    iterations: {
      ...iterationsParam(DEFAULT_FIT.iterations),
      slider: [1, 40] as [number, number],
      when,
      help: "Maximum number of Gauss-Newton steps.",
    },
    tolerance: {
      ...toleranceParam(DEFAULT_FIT.tolerance, "the fitted images' relative change in one step"),
      when,
    },
    threshold: number({
      default: DEFAULT_FIT.threshold,
      min: 0,
      max: 1,
      slider: [0, 0.3],
      advanced: true,
      help: "The maps are zero where the signal is below this share of the brightest.",
    }),
    pick: text({
      placeholder: "auto",
      advanced: true,
      help: "The unknown that comes out as map, such as fraction. If empty, the first that has a unit.",
    }),
  },
  missing(_, wired) {
    if (wired("images")) return wired("operator") ? "Wire an operator or images, not both." : undefined;
    return wired("operator") && wired("data") ? undefined : "Wire an operator and k-space, or images.";
  },
  inParts: sliceBySlice,
  run({ b1, a, ...inputs }, params, context) {
    const problem = { ...inputs, ...params, known: { b1, a } };
    if (context.portion && params.acrossSlices > 0 && params.method === "gauss-newton")
      return fitInBlock(problem, context.portion, context);
    return context.drive(fit(problem, context), (preview) => preview);
  },
});
