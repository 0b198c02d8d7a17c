// Nodes that smooth an image, and that make and tidy masks.
import { connectedParts, CONNECTIVITIES } from "../../mri/analysis/images/connected.ts";
import * as filters from "../../mri/analysis/images/neighbourhoods.ts";
import { otsuLevel, threshold as masked } from "../../mri/analysis/images/threshold.ts";
import {
  acrossSlices,
  checkFinite,
  intensityOf,
  slicesAsVolume,
  volumeAsSlices,
} from "../../mri/analysis/images/volumes.ts";
import { extent } from "../../mri/data/statistics.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, flag, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { acrossSlicesParam, IMAGE_NODE, inVoxels, lengthUnitParam } from "./shared.ts";

export const smooth = defineNode({
  ...IMAGE_NODE,
  type: "smooth",
  title: "Smooth",
  summary: "Blurs an image with a Gaussian, or takes the median of each voxel's neighbours.",
  keywords: "blur gaussian median filter fwhm",
  help:
    "A Gaussian keeps a complex image complex. Its full width at half maximum is 2.355 times `size`. " +
    "The median works on magnitudes, and removes specks while it keeps edges. The image is mirrored at its borders.",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {
    method: choice(filters.SMOOTHINGS),
    size: number({
      default: 1,
      min: 0,
      max: 100,
      slider: [0, 8],
      help: "The Gaussian's standard deviation, or the radius of the median's neighbourhood.",
    }),
    unit: lengthUnitParam,
    acrossSlices: acrossSlicesParam,
  },
  run: ({ image }, { method, size, unit, ...params }) => ({
    image: acrossSlices(image, params.acrossSlices, (whole) =>
      filters.smooth(whole, inVoxels(size, unit, whole), method),
    ),
  }),
});

export const threshold = defineNode({
  ...IMAGE_NODE,
  type: "threshold-mask",
  title: "Threshold",
  summary: "Makes a mask of the voxels that are above a level, or within a range.",
  keywords: "mask segment otsu binary foreground",
  help:
    "The mask is 1 where the value is above the level, and 0 elsewhere. Complex values count by their magnitudes. " +
    "One level holds for all slices and frames, and comes out at `level`.",
  inputs: { image: port.image },
  outputs: { mask: port.image, level: port.number },
  params: {
    method: choice(["otsu", "percent", "value", "range"], {
      help: "Otsu's method finds the level that best divides the histogram in two. With the others you give the level yourself.",
    }),
    percent: number({
      default: 10,
      min: 0,
      max: 100,
      unit: "%",
      when: { method: ["percent"] },
      help: "The level as a share of the largest value.",
    }),
    low: number({
      default: 0.5,
      slider: [0, 1],
      when: { method: ["value", "range"] },
      help: "The level, in the image's own unit.",
    }),
    high: number({
      default: 1,
      slider: [0, 1],
      when: { method: ["range"] },
      help: "Values above this are left out of the mask.",
    }),
    invert: flag({ help: "Gives the voxels that would otherwise be left out." }),
  },
  run({ image }, { method, percent, low, high, invert }, { warn }) {
    if (method === "range" && high <= low) throw new Error("The range is empty. Set high to more than low.");
    const level =
      method === "otsu"
        ? otsuLevel(image)
        : method === "percent"
          ? (percent / 100) * extent(intensityOf(image).data)[1]
          : low;
    const kept = masked(image, level, method === "range" ? high : Infinity);
    const mask = invert ? { ...kept, data: kept.data.map((value) => 1 - value) } : kept;
    if (!mask.data.some(Boolean))
      warn("The mask is empty. Check the level against the image's histogram, in the viewer.");
    return { mask, level };
  },
});

export const morphology = defineNode({
  ...IMAGE_NODE,
  type: "morphology",
  title: "Morphology",
  summary: "Shrinks, grows or tidies a mask, or fills its holes.",
  keywords: "erode dilate open close fill holes mask",
  help:
    "Eroding gives each voxel the smallest value within a disc or ball, and dilating the largest. " +
    "Opening erodes and then dilates, which removes specks and thin bridges. Closing dilates and then erodes, which fills gaps. " +
    "These four also work on grey images. A hole is a part of the background that does not reach the border.",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: {
    method: choice(filters.MORPHOLOGIES),
    radius: number({
      default: 1,
      min: 0,
      max: 100,
      slider: [0, 8],
      when: { method: ["open", "close", "erode", "dilate"] },
      help: "The radius of the disc or ball.",
    }),
    unit: { ...lengthUnitParam, when: { method: ["open", "close", "erode", "dilate"] } },
    acrossSlices: acrossSlicesParam,
  },
  run({ image }, { method, radius, unit, ...params }) {
    checkFinite(image, "Morphology");
    return {
      image: acrossSlices(image, params.acrossSlices, (whole) =>
        filters.morphology(whole, method, inVoxels(radius, unit, whole)),
      ),
    };
  },
});

export const connected = defineNode({
  ...IMAGE_NODE,
  type: "connected-parts",
  title: "Connected parts",
  summary: "Numbers the separate parts of a mask, from the largest down, and lists their sizes.",
  keywords: "components label islands blobs largest count lesions",
  help:
    "Every voxel that is not 0 belongs to the mask. `labels` is 1 in the largest part, 2 in the next, and 0 outside. " +
    "Regions and Measure take it as it is. `table` has each part's size, and its centre in voxels.",
  inputs: { mask: port.image },
  outputs: { labels: port.image, table: port.table },
  params: {
    keep: integer({
      default: 0,
      min: 0,
      slider: [0, 10],
      help: "Only so many of the largest parts are kept. With 0, all are.",
    }),
    minimum: integer({
      default: 1,
      min: 1,
      slider: [1, 200],
      unit: "voxels",
      help: "Smaller parts are dropped.",
    }),
    touching: choice(CONNECTIVITIES, {
      help: "Whether voxels must share a face to be connected, or whether a corner is enough.",
    }),
    acrossSlices: acrossSlicesParam,
  },
  run({ mask }, params) {
    const { labels, table } = connectedParts(params.acrossSlices ? slicesAsVolume(mask) : mask, params);
    return { labels: params.acrossSlices ? volumeAsSlices(labels, mask) : labels, table };
  },
});
