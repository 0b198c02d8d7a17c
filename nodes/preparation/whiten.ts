import { mixMaps, mixScan } from "../../mri/preparation/mixing.ts";
import { keepingEnergy, WHITENING_SCALES, whitening } from "../../mri/preparation/whiten.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice } from "../../runtime/params.ts";
import { isDivision } from "../../runtime/parts.ts";
import { port } from "../ports.ts";
import { gramOfScan } from "./coil-gram.ts";

const uses = ["data", "noise", "scale"];

export const whiten = defineNode({
  type: "whiten",
  version: 1,
  revision: 2,
  title: "Whiten noise",
  family: "Preparation",
  summary: "Mixes the coils so that their noise is equal and independent.",
  keywords: "prewhitening decorrelate covariance snr",
  help:
    "$$\\tilde y = W y, \\qquad W \\Psi W^H = I, \\qquad \\Psi = \\frac{\\Delta t_\\text{noise}}{\\Delta " +
    "t_\\text{scan}} \\langle n\\, n^H \\rangle$$\n\n" +
    "$\\Psi$ is the covariance of the noise scan, brought to the scan's dwell time. " +
    "Least squares, and so every solver, is best for such noise. A scan without a noise scan passes through.",
  inputs: {
    data: port.kspace,
    noise: manual(
      optional(port.kspace, "A noise scan from a file of its own. Load it with select set to noise."),
    ),
    maps: manual(optional(port.maps, "Maps of the coils before whitening.")),
  },
  outputs: {
    kspace: output(port.kspace, { uses, light: true }),
    maps: output(port.maps, { needs: ["maps"] }),
    levels: output(port.table, { uses, common: true, help: "Each coil's noise before whitening." }),
  },
  params: {
    scale: choice(WHITENING_SCALES, {
      help: "With noise, the noise has unit variance. With data, the samples keep their total energy.",
    }),
  },
  inParts: ({ data }) => isDivision(data),
  async run({ data, noise, maps }, { scale }, context) {
    const { mixing: unit, levels } = whitening(data, noise, context);
    const mixing = unit && scale === "data" ? keepingEnergy(unit, await gramOfScan(data, 1, context)) : unit;
    return {
      kspace: () => (mixing ? mixScan(data, mixing, context) : data),
      maps: () => mixMaps(maps!, data.readouts.coils, mixing),
      levels,
    };
  },
});
