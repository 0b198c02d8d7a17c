import { DEFAULT_MAPS, MAP_METHODS } from "../../mri/coils/estimate.ts";
import { estimateMaps } from "../../mri/recon/coil-maps.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";

export const calibrationParam = integer({
  default: DEFAULT_MAPS.calibration,
  min: 4,
  max: 512,
  slider: [8, 64],
  unit: "cells",
  help: "The width of the region at the centre of k-space that the maps are estimated from.",
});

const ESPIRIT = { when: { method: ["espirit"] } };

export const coilMaps = defineNode({
  type: "coil-maps",
  version: 1,
  title: "Coil maps",
  family: "Encoding",
  summary: "Estimates the coils' sensitivities from the scan itself, or from a prescan.",
  keywords: "calibration sensitivity espirit walsh inati nlinv ncalib body coil soft sense",
  help:
    "All methods take the centre of k-space, Cartesian or not, from the calibration lines where the scan " +
    "has them. Each slice gets its own maps.\n\n" +
    "`espirit` finds the vectors that agree with every small patch of it: their eigenvalue is 1. " +
    "Two sets also unfold an object that is larger than the field of view.\n\n" +
    "`low-resolution` grids it to a blurred image $u_c$ for each coil, " +
    "and `prescan` divides by the body coil's:\n\n" +
    "$$S_c = \\frac{u_c}{\\sqrt{\\sum_j |u_j|^2}} \\qquad S_c = \\frac{u_c}{|u_\\text{body}|}$$\n\n" +
    "`walsh` takes the leading eigenvector of $u u^H$, averaged over a patch. " +
    "`inati` improves maps and a combined image $m$ in turn, $S_c \\propto \\operatorname{mean}(u_c \\bar m)$ over a patch, " +
    "and leaves the maps a smooth phase.\n\n" +
    "`nlinv` estimates them together with a small image, as the node NLINV does. It needs no fully sampled centre.",
  inputs: {
    data: port.kspace,
    trajectory: port.trajectory,
    prescan: manual(
      optional(port.kspace, "A scan of its own to estimate from, with the same coils and orientation."),
    ),
    body: manual(optional(port.kspace, "The same prescan, recorded with the body coil.")),
  },
  outputs: { maps: port.maps, eigenvalues: port.image },
  params: {
    method: choice(MAP_METHODS),
    calibration: calibrationParam,
    sets: integer({
      default: DEFAULT_MAPS.sets,
      min: 1,
      max: 4,
      when: { method: ["espirit", "nlinv"] },
      help: "The number of sets of maps. With more than one, solvers give an image for each set (soft SENSE).",
    }),
    crop: number({
      default: DEFAULT_MAPS.crop,
      min: 0,
      max: 1,
      ...ESPIRIT,
      help: "The maps are zero where their eigenvalue is below this.",
    }),
    kernel: integer({
      default: DEFAULT_MAPS.kernel,
      min: 2,
      max: 12,
      unit: "cells",
      advanced: true,
      ...ESPIRIT,
      help:
        "The width of the k-space patches that ESPIRiT compares. " +
        "It is reduced if the calibration region is small or there are many coils.",
    }),
    floor: number({
      default: DEFAULT_MAPS.floor,
      min: 1e-6,
      max: 1,
      slider: [1e-5, 0.1],
      log: true,
      advanced: true,
      ...ESPIRIT,
      help:
        "Singular vectors of the calibration data count as signal if their squared singular " +
        "value is above this fraction of the largest.",
    }),
    patch: integer({
      default: DEFAULT_MAPS.patch,
      min: 2,
      max: 512,
      slider: [4, 64],
      unit: "voxels",
      when: { method: ["walsh", "inati"] },
    }),
    threshold: number({
      default: DEFAULT_MAPS.threshold,
      min: 0,
      max: 1,
      slider: [0, 0.3],
      when: { method: MAP_METHODS.slice(1, -1) },
      help: "The maps are zero where the blurred image is below this share of its peak.",
    }),
  },
  missing: ({ method }, wired) =>
    method === "prescan" && !wired("body") ? "Wire the body coil's scan to its body input." : undefined,
  inParts: sliceBySlice,
  run: ({ data, trajectory, ...references }, params, context) =>
    context.drive(estimateMaps(data, trajectory, params, context, references)),
});
