import { tableOf } from "../../mri/data/table.ts";
import { namesOf } from "../../mri/mapping/known-maps.ts";
import { buildModel } from "../../mri/mapping/model.ts";
import { protocolTable } from "../../mri/mapping/protocol.ts";
import { dictionary, shareReadouts, SHARINGS, simulateSeries } from "../../mri/mapping/simulate.ts";
import { defineNode, manual, once, optional, output } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { modelParams, TIMED } from "./model-params.ts";

const map = (help: string) => manual(optional(port.image, help));

export const signals = defineNode({
  type: "signals",
  version: 1,
  title: "Simulate signals",
  family: "Parameter maps",
  summary:
    "Simulates the images that a sequence gives for some parameter maps, or a dictionary of its signals.",
  keywords: "epg extended phase graph cpmg multi-echo spin echo relaxation dictionary subspace basis",
  help:
    "With maps it puts out an image for each contrast, along `echo`. " +
    "Its `trajectory` shares the readouts among them, for Simulate scan, " +
    "and its `protocol` tells Fit maps how they were measured.\n\n" +
    "Without maps it puts out a dictionary, (echo, x): the signals over a grid of the quantities' " +
    "ranges, listed in `entries`.\n\n" +
    "`phase-graph` is a multi-echo spin echo by extended phase graphs. " +
    "Refocusing pulses that miss 180° store magnetisation along $z$ and bring it back in later echoes, " +
    "so the decay is no exponential.",
  inputs: {
    m0: map("The map of proton density."),
    t1: map("The map of T1, in ms."),
    t2: map("The map of T2 or T2*, in ms."),
    b1: map("A map of the true flip angle divided by the nominal one."),
    a: map('Any other map: write "ADC = a" in quantities.'),
    c: map("A further map, which quantities names as c."),
    trajectory: optional(port.trajectory),
  },
  outputs: {
    image: port.image,
    trajectory: output(port.trajectory, { needs: ["trajectory"] }),
    protocol: port.table,
    entries: port.table,
  },
  params: {
    ...modelParams(
      "usual",
      'The values of the quantities that have no map, or the ranges of a dictionary, such as "T2 ' +
        'from 20 to 300; T1 from 300 to 3000; B1 = 0.9".',
    ),
    echoes: integer({
      default: 16,
      min: 1,
      max: 4096,
      slider: [2, 64],
      when: { model: [...TIMED.model, "fingerprinting"] },
      help: "The number of echoes, if times holds only their spacing, or of pulses if no flip angles are given.",
    }),
    sharing: choice(SHARINGS, {
      advanced: true,
      help:
        "How the contrasts share the readouts. " +
        "split gives each a consecutive block, interleave gives them out in turn, and repeat gives each all of them.",
    }),
    atoms: integer({
      default: 1000,
      min: 2,
      max: 100_000,
      slider: [10, 5000],
      log: true,
      advanced: true,
      help: "About how many signals a dictionary has.",
    }),
  },
  run({ trajectory, ...maps }, { echoes, sharing, atoms, ...params }, { drive, warn }) {
    const model = buildModel(params, { contrasts: { train: echoes }, maps: namesOf(maps) });
    const listed = once(() => dictionary(model, atoms));
    const mapped = model.maps.length > 0;
    if (!mapped && namesOf(maps).length > 0)
      warn(
        'The model uses none of the wired maps, so this is a dictionary. Name them in quantities, such as "ADC = a".',
      );
    return {
      image: () => (mapped ? drive(simulateSeries(model, maps)) : listed().signals),
      trajectory: () => shareReadouts(trajectory!, model.protocol.length, sharing),
      protocol: protocolTable(model.protocol),
      entries: () => (mapped ? tableOf([], ["x"]) : listed().entries),
    };
  },
});
