import { COUNTERS, FRAME_COUNTERS, USER_COUNTERS } from "../../mri/data/kspace.ts";
import { paired } from "../../mri/preparation/acquisition.ts";
import {
  averageReadouts,
  selectReadouts,
  splitCoils,
  splitCounter,
  splitEvery,
} from "../../mri/preparation/regroup.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const SPLIT_BY = [...COUNTERS.filter((name) => name !== "frame"), ...USER_COUNTERS, "coil" as const];

export const readouts = defineNode({
  type: "readouts",
  version: 1,
  title: "Regroup",
  family: "Preparation",
  summary: "Selects readouts, splits them into frames, or averages them.",
  keywords: "select split average bin frames counter slice echo repetition nex user coil by coil",
  help:
    "`select` keeps the readouts whose counters lie in some ranges. " +
    "`split` makes frames of a counter's values, or of every few readouts. " +
    "Split by `coil`, the scan can go into any solver without coil maps, and Reduce combines the images. " +
    "`average` gives up a counter: $n$ readouts in the same place become their mean, " +
    "with $1/\\sqrt n$ of the noise, and the others are pooled.\n\n" +
    "Use both outputs from here on: the old trajectory no longer fits.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    method: choice(["select", "split", "average"]),
    select: text({
      placeholder: "all",
      when: { method: ["select"] },
      help: "The readouts to keep, by their counters, such as slice=3, line=0-79.",
    }),
    by: choice(["count", ...SPLIT_BY], {
      when: { method: ["split"] },
      help: "What the frames are made from: a fixed count of readouts, the values of a counter, or the coils.",
    }),
    into: choice(["frame", "set", "echo", "phase"], {
      when: { method: ["split"], by: SPLIT_BY },
      help: "The axis of the images that the counter becomes.",
    }),
    count: integer({
      default: 21,
      min: 1,
      slider: [1, 144],
      unit: "readouts",
      when: { method: ["split"], by: ["count"] },
      help: "The number of readouts in each frame. For a stack, it is the number in each plane.",
    }),
    over: choice(["average", ...FRAME_COUNTERS], { when: { method: ["average"] } }),
  },
  run({ data, trajectory }, { method, select, by, into, count, over }, context) {
    const given = paired(data, trajectory);
    if (method === "select") return selectReadouts(given, select);
    if (method === "average") return averageReadouts(given, over, context);
    if (by === "coil") return splitCoils(given, into);
    return by === "count" ? splitEvery(given, count, context) : splitCounter(given, by, into);
  },
});
