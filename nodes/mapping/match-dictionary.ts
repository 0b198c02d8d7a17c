import { matchDictionary as match } from "../../mri/mapping/match-dictionary.ts";
import { defineNode, manual } from "../../runtime/node.ts";
import { integer, number, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const matchDictionary = defineNode({
  type: "match-dictionary",
  version: 1,
  title: "Match dictionary",
  family: "Parameter maps",
  summary: "Gives each voxel the parameters of the simulated signal that is most like its own.",
  keywords: "fingerprinting mrf inner product template matching t1 t2",
  help:
    "$$\\hat\\jmath = \\arg\\max_j \\frac{|\\langle d_j, x \\rangle|}{\\|d_j\\|}$$\n\n" +
    "$d_j$ are the dictionary's signals, and $x$ is a voxel's series. " +
    "An image with an axis `coefficient` is taken to lie in the subspace of this same dictionary, and is matched there. " +
    "The maps are no finer than the dictionary's grid.",
  inputs: {
    image: port.image,
    signals: manual({
      ...port.image,
      help: "The dictionary: the image of a Simulate signals node that has no maps.",
    }),
    entries: manual({ ...port.table, help: "What each signal stands for, from the same node." }),
  },
  outputs: { map: port.image, maps: port.image, amplitude: port.image, correlation: port.image },
  params: {
    pick: text({ placeholder: "the first", help: "The quantity that comes out as map, such as T2." }),
    rank: integer({
      default: 0,
      min: 0,
      max: 64,
      slider: [0, 16],
      help: "Compares a series in so many singular vectors of the dictionary, which is faster. With 0, it compares all of the series.",
    }),
    threshold: number({
      default: 0.04,
      min: 0,
      max: 1,
      slider: [0, 0.3],
      advanced: true,
      help: "The maps are zero where the signal is below this share of the brightest.",
    }),
  },
  run: ({ image, signals, entries }, params, { drive }) => drive(match(image, signals, entries, params)),
});
