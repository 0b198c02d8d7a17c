import { peakWidths, pointSpread as spreadOf, sidelobeRatio } from "../../mri/analysis/point-spread.ts";
import { plainEncoding } from "../../mri/operators/factored.ts";
import { defineNode } from "../../runtime/node.ts";
import { port } from "../ports.ts";

export const pointSpread = defineNode({
  type: "point-spread",
  version: 1,
  title: "Point spread",
  family: "Analysis",
  summary: "Shows the image that gridding gives for a single bright voxel.",
  keywords: "psf incoherence sidelobe resolution fwhm",
  help:
    "$$p = F^H W F\\, \\delta$$\n\n" +
    "The width of the peak is the resolution, and what lies around it becomes streaks and fold-over. " +
    "Coil maps are left out.\n\n" +
    "`width` is the full width at half maximum along the widest axis, in voxels: " +
    "1.21 for a full Cartesian scan. `sidelobe` is the highest value further than one width from the " +
    "peak, over the peak. It is 1 for regular undersampling, and small where the sampling is incoherent.",
  inputs: { operator: port.operator },
  outputs: { image: port.image, sidelobe: port.number, width: port.number },
  params: {},
  run({ operator }) {
    const encoding = plainEncoding(operator, "The point spread");
    const image = spreadOf({ ...encoding, maps: undefined, bands: undefined, basis: undefined });
    const widths = peakWidths(encoding);
    return {
      image: { ...image, role: "point-spread" as const },
      sidelobe: sidelobeRatio(image, widths),
      width: Math.max(...widths),
    };
  },
});
