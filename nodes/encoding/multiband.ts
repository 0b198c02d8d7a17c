import { withBands } from "../../mri/operators/encoding/multiband.ts";
import { project } from "../../mri/operators/encoding/transform.ts";
import { addNoise } from "../../mri/simulation/noise.ts";
import { changeEncoding, plainEncoding } from "../../mri/operators/factored.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";

export const multiband = defineNode({
  type: "multiband",
  version: 1,
  title: "Multi-slice",
  family: "Encoding",
  summary: "Adds the coil maps of slices that are excited and recorded together.",
  keywords: "sms simultaneous multiband caipirinha",
  help:
    "$$y = \\sum_b e^{-2\\pi i\\, b\\, s\\, n}\\, F S_b\\, x_b$$\n\n" +
    "It takes the place of SENSE before any solver, which then gives every slice. " +
    "The maps have an axis `slice`, and the scan records a half, a third or less of them. " +
    "$n$ is $k_y$ for Cartesian lines, which moves band $b$ by $b s$ fields of view; " +
    "otherwise it counts the readouts. Given an image of all slices, the node puts out their scan.",
  inputs: { operator: port.operator, maps: port.maps, image: manual(optional(port.image)) },
  outputs: {
    operator: output(port.operator, { uses: ["operator", "maps", "shift"], light: true }),
    kspace: output(port.kspace, { needs: ["image"] }),
  },
  params: {
    shift: number({
      default: 0,
      min: -1,
      max: 1,
      slider: [0, 1],
      help:
        "The phase s between neighbouring slices, in cycles for each phase-encoding step. " +
        "With 0 it is one over the number of slices, and 1 shifts nothing.",
    }),
    noise: number({
      default: 0,
      min: 0,
      slider: [1e-4, 1],
      log: true,
      advanced: true,
      help: "The standard deviation of the noise that is added to the simulated scan.",
    }),
    seed: { ...seedParam, advanced: true },
  },
  run: ({ operator, maps, image }, { shift, noise, seed }, { drive, own }) => ({
    operator: () => changeEncoding(operator, "Multi-slice", (encoding) => withBands(encoding, maps, shift)),
    async kspace() {
      const scan = await drive(
        project(plainEncoding(await own("operator"), "The scan of Multi-slice"), image!),
      );
      addNoise(scan.readouts.data, noise, seed);
      return scan;
    },
  }),
});
