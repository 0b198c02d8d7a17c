// Nodes that name parts of an image, and measure within them.
import { asMasks, drawRegions } from "../../mri/analysis/regions/masks.ts";
import { measure as statisticsOf, regionCurves } from "../../mri/analysis/regions/measure.ts";
import { itemsOf } from "../../mri/analysis/tables/columns.ts";
import { withOverlay } from "../../mri/data/overlay.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { flag, list, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { IMAGE_NODE } from "./shared.ts";

export const regions = defineNode({
  ...IMAGE_NODE,
  type: "regions",
  title: "Regions",
  summary: "Holds named regions of an image, which are drawn in the viewer or come from a mask.",
  keywords: "roi voi polygon ellipse brush draw segmentation outline",
  help:
    "Open an image in the viewer and draw on any slice. Each shape becomes a line of `shapes`, which can also be typed:\n\n" +
    "`liver: ellipse (40, 52) (64, 70) at slice 3`\n\n" +
    "Shapes of the same name make one region. A voxel belongs to it if its centre lies inside. " +
    "`image` shows the outlines. `masks` has a mask for each region along an axis `region`, for Measure or any other node.",
  editor: { regions: true },
  inputs: {
    image: port.image,
    mask: manual(
      optional(port.image, "A mask, or an image of labels. Each whole number other than 0 becomes a region."),
    ),
  },
  outputs: { image: output(port.image, { light: true }), masks: port.image },
  params: {
    shapes: text({
      multiline: true,
      placeholder: "none yet",
      help:
        "One shape to a line, with points in voxels. An ellipse or a box has two opposite corners, and a polygon all of its corners. " +
        "A brush or erase has its radius and then its path. Without at, a shape goes through all slices.",
    }),
    names: text({
      placeholder: "region 1, region 2",
      help: "The names of the mask's labels 1, 2 and so on, with commas between them.",
    }),
  },
  missing: ({ shapes }, wired) =>
    shapes.trim() || wired("mask")
      ? undefined
      : "Draw a region on its input in the viewer, or wire in a mask.",
  run({ image, mask }, { shapes, names }, context) {
    const masks = drawRegions(image, shapes, mask && asMasks(mask, image, itemsOf(names)), context);
    return { image: withOverlay(image, { style: "outlines", values: masks }), masks };
  },
});

export const measure = defineNode({
  ...IMAGE_NODE,
  type: "measure",
  title: "Measure",
  summary: "Gives the mean, the spread and the size of each region, and curves over echoes or frames.",
  keywords: "roi statistics mean median volume area time course curve",
  help:
    "`statistics` has a row for each region and each echo, frame or map, with the image's unit in its headings. " +
    "Complex values count by their magnitudes, and `deviation` divides by $n - 1$. " +
    "The volume of a region in a stack of slices includes the gaps between them.\n\n" +
    "`curves` plots each region's mean along one axis.",
  inputs: {
    image: port.image,
    regions: manual(
      optional(
        port.image,
        "The masks of a Regions node, a single mask, or labels. Without it the whole image is measured.",
      ),
    ),
  },
  outputs: {
    statistics: output(port.table, { uses: ["image", "regions", "eachSlice"] }),
    curves: output(port.table, { light: true }),
  },
  params: {
    eachSlice: flag({
      help: "Gives each slice rows of its own. Otherwise a region's voxels on all slices count together.",
    }),
    along: text({ placeholder: "echo or frame", help: "The axis that the curves run along." }),
    times: list({
      maxLength: 4096,
      unit: "ms",
      placeholder: "indices",
      help: "The time of each echo or frame, for the curves.",
    }),
  },
  run: ({ image, regions: masks }, params, context) => ({
    statistics: () => statisticsOf(image, masks, params, context),
    curves: async () => regionCurves(image, await context.own("statistics"), params.along, params.times),
  }),
});
