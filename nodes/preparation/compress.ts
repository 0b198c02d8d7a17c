import { compressAlongReadout, compressSlices } from "../../mri/preparation/compress-locally.ts";
import { compression } from "../../mri/preparation/compress.ts";
import { mixMaps, mixScan } from "../../mri/preparation/mixing.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { sliceBySlice } from "../part-rules.ts";
import { port } from "../ports.ts";
import { gramOfScan } from "./coil-gram.ts";

/** A large scan is compressed by what so many of its slices hold. */
const MOST_SLICES = 7;

export const compress = defineNode({
  type: "compress",
  version: 1,
  revision: 2,
  title: "Compress coils",
  family: "Preparation",
  summary: "Mixes many coils into a few virtual ones that hold most of the signal.",
  keywords: "pca svd channel reduction virtual geometric gcc",
  help:
    "$$Y = U \\Sigma V^H, \\qquad \\tilde Y = U_n^H\\, Y$$\n\n" +
    "$Y$ has a row for each coil, and $U_n$ is the first $n$ columns of $U$. " +
    "A solver's time falls with the number of coils. Whiten first, or a noisy coil will pass for a strong one.\n\n" +
    "Fewer virtual coils are enough within one `slice`, or within one position along a Cartesian `readout`. " +
    "The latter is geometric compression, and aligns neighbouring positions so that the coil maps stay smooth.",
  inputs: { data: port.kspace, maps: manual(optional(port.maps, "Maps of the coils before compression.")) },
  outputs: {
    kspace: port.kspace,
    maps: output(port.maps, { needs: ["maps"] }),
    values: output(port.table, {
      common: true,
      help:
        "The singular values, and the share of the energy up to each. " +
        "Of a scan that is streamed, they are those of one slice or of seven.",
    }),
  },
  params: {
    within: choice(["scan", "slice", "readout"], {
      help: "What shares one mixing of the coils: all of the scan, each slice, or each position along the readout.",
    }),
    keep: choice(["coils", "energy"]),
    coils: integer({
      default: 8,
      min: 1,
      max: 1024,
      slider: [1, 32],
      when: { keep: ["coils"] },
      help: "The number of virtual coils to keep. Multiples of four make the best use of the solvers' time.",
    }),
    energy: number({
      default: 0.99,
      min: 0,
      max: 1,
      slider: [0.5, 1],
      when: { keep: ["energy"] },
      help: "It keeps the fewest virtual coils that hold this share of the signal's energy.",
    }),
  },
  inParts: (inputs, { within }) => within !== "readout" && sliceBySlice(inputs),
  async run({ data, maps }, { within, keep, coils, energy }, context) {
    if (within !== "scan") {
      if (keep === "energy")
        throw new Error("All slices and positions must have as many virtual coils. Set keep to coils.");
      const local = (within === "slice" ? compressSlices : compressAlongReadout)(data, coils, context);
      return { kspace: local.scan, maps: () => local.maps(maps!), values: local.singularValues };
    }
    const { mixing, singularValues } = compression(
      await gramOfScan(data, MOST_SLICES, context),
      keep === "coils" ? { coils } : { energy },
      context,
    );
    return {
      kspace: () => mixScan(data, mixing, context),
      maps: () => mixMaps(maps!, data.readouts.coils, mixing),
      values: singularValues,
    };
  },
});
