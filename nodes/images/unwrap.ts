import { unwrap as unwrapped } from "../../mri/analysis/images/unwrap.ts";
import { acrossSlices, slicesAsVolume } from "../../mri/analysis/images/volumes.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { port } from "../ports.ts";
import { acrossSlicesParam, IMAGE_NODE } from "./shared.ts";

export const unwrap = defineNode({
  ...IMAGE_NODE,
  type: "unwrap",
  title: "Unwrap phase",
  summary: "Removes the jumps of 2π from the phase of an image, in 2D or 3D.",
  keywords: "phase unwrapping wraps b0 qsm flow",
  help:
    "$$\\varphi(r) = \\arg x(r) + 2\\pi\\, n(r)$$\n\n" +
    "It takes a complex image, or a real one of radians. The whole numbers $n$ are found by joining neighbours in order, " +
    "from the bright and smooth to the dark and noisy. The true phase must change by less than π from one voxel to the next.\n\n" +
    "A common multiple of 2π cannot be known, so the mean of each connected part is put within ±π. " +
    "Each echo and frame is unwrapped by itself.",
  inputs: {
    image: port.image,
    mask: manual(optional(port.image, "Only these voxels are unwrapped, and the others become 0.")),
  },
  outputs: { phase: port.image },
  params: { acrossSlices: acrossSlicesParam },
  run: ({ image, mask }, params, context) => ({
    phase: acrossSlices(image, params.acrossSlices, (whole) =>
      unwrapped(whole, mask && params.acrossSlices ? slicesAsVolume(mask) : mask, context),
    ),
  }),
});
