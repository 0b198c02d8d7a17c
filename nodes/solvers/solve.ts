import type { Penalty } from "../../mri/penalties/penalty.ts";
import type { Reconstruction } from "../../mri/recon/solve-parts.ts";
import { type SolveOptions, solveStepwise } from "../../mri/recon/solve.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, flag } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { runOptions } from "./options.ts";
import { iterationsParam, rhoParam, toleranceParam } from "./params.ts";
import { joinsSlices, solveInBlock, suitsBlocks } from "./slice-blocks.ts";

const inputs = {
  operator: port.operator,
  data: { ...port.vector, help: "K-space, or an image with the shape of the operator's range." },
  penalty: optional(port.penalty),
  start: manual(
    optional(
      port.image,
      "A first image. Without it, CG starts from zero and the others from the gridded image.",
    ),
  ),
};

const params = {
  algorithm: choice(["auto", "cg", "fista", "admm", "pdhg"], {
    help: "The automatic choice takes the fastest algorithm that is valid, and says which. All valid ones converge to the same image.",
  }),
  iterations: iterationsParam(100),
  tolerance: toleranceParam(
    3e-4,
    "the image's relative change in one iteration, or for CG the relative residual,",
  ),
  normalise: flag({
    default: true,
    help:
      "Scales the operator and the data inside, so that λ means the same on every scan. " +
      "Turned off, the sum is minimised exactly as it is stated.",
  }),
  weighting: choice(["auto", "wired", "density", "none"], {
    advanced: true,
    help:
      "The weights W of the samples. wired takes those wired into the NUFFT, density computes " +
      "some if there are none, and none weights all samples alike.",
  }),
  rho: rhoParam,
  lineSearch: flag({
    advanced: true,
    when: { algorithm: ["pdhg"] },
    help: "Tries longer steps in each iteration, and shortens them until they are safe. It changes the speed and not the answer.",
  }),
};

export const solve = defineNode({
  type: "solve",
  version: 1,
  title: "Solve",
  family: "Solvers",
  summary: "Finds the image that best explains the data, for any operator and any penalties.",
  keywords: "cg fista admm pdhg primal dual pics inverse problem regularised optimise",
  help:
    "$$\\min_x \\tfrac12 \\|W^{1/2}(A x - y)\\|^2 + \\sum_j \\lambda_j\\, g_j(K_j x)$$\n\n" +
    "CG needs a quadratic sum. FISTA, ADMM and PDHG take any.\n\n" +
    "With `normalise` off, $W$ holds the weights that are wired into the NUFFT, if any. " +
    "With it on, the samples are weighted as the presets do it: as in SENSE for L2 penalties alone, " +
    "not at all for TGV or for spatial TV alone, and by their density for all others.\n\n" +
    "`convergence` has the objective and each of its terms, in the data's own units. It takes a run of its own.",
  inputs,
  outputs: {
    image: port.image,
    // A list of its own makes it a step of its own, so the image never waits for the objective's further transforms.
    convergence: output(port.table, { uses: [...Object.keys(inputs), ...Object.keys(params)] }),
  },
  params,
  inParts: (given) => sliceBySlice(given) && suitsBlocks(given.penalty as Penalty | undefined),
  run({ penalty, ...given }, settings, context) {
    const problem = { ...given, ...settings, penalties: penalty ? [penalty] : [] };
    function solved(options: SolveOptions, asOutputs: (preview: Reconstruction) => Partial<Reconstruction>) {
      if (context.portion && joinsSlices(penalty))
        return solveInBlock(problem, options, context.portion, context);
      return context.drive(solveStepwise(problem, options), asOutputs);
    }
    const options = runOptions(context);
    return {
      image: async () => (await solved(options, ({ image }) => ({ image }))).image,
      async convergence() {
        const withObjective = { ...options, watched: false, objective: true };
        return (await solved(withObjective, ({ convergence }) => ({ convergence }))).convergence;
      },
    };
  },
});
