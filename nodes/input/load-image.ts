import { readImage } from "../../mri/formats/read.ts";
import { defineNode } from "../../runtime/node.ts";
import { files } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { axesParam, invalidParam, needsFile, variableParam } from "../shared-params.ts";

export const loadImage = defineNode({
  type: "load-image",
  version: 1,
  title: "Load image",
  family: "Input",
  summary: "Reads an image to simulate from or to compare with.",
  keywords: "open file reference nifti dicom",
  help:
    "Reads NIfTI, DICOM, PNG, JPEG, TIFF, ISMRMRD images, Bruker's `2dseq` with its `visu_pars`, " +
    "and arrays. Three axes without names are taken for a volume.",
  editor: { control: "file", reads: "image" },
  inputs: {},
  outputs: { image: port.image },
  params: { file: files(), variable: variableParam, axes: axesParam, invalid: invalidParam },
  missing: needsFile,
  run: async (_, { file, ...options }, context) => ({
    image: await readImage(await context.open(file), "image", options, context),
  }),
});
