import { readImage } from "../../mri/formats/read.ts";
import { defineNode } from "../../runtime/node.ts";
import { files } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { axesParam, invalidParam, needsFile, variableParam } from "../shared-params.ts";

export const loadMaps = defineNode({
  type: "load-maps",
  version: 1,
  title: "Load coil maps",
  family: "Input",
  summary: "Reads coil sensitivities that were made elsewhere.",
  keywords: "open file",
  help: "Reads NumPy and HDF5 arrays as (coil, y, x) or (coil, z, y, x), and those of BART and MATLAB as (x, y, z, coil).",
  editor: { control: "file", reads: "maps" },
  inputs: {},
  outputs: { maps: port.maps },
  params: { file: files(), variable: variableParam, axes: axesParam, invalid: invalidParam },
  missing: needsFile,
  run: async (_, { file, ...options }, context) => ({
    maps: await readImage(await context.open(file), "maps", options, context),
  }),
});
