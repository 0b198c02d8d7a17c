import { paired } from "../../mri/preparation/acquisition.ts";
import { keepReadouts as keep } from "../../mri/preparation/keep.ts";
import { defineNode } from "../../runtime/node.ts";
import { text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const keepReadouts = defineNode({
  type: "keep-readouts",
  version: 1,
  title: "Keep readouts",
  family: "Preparation",
  summary: "Keeps the readouts that meet a condition on their flags, counters and times.",
  keywords: "filter select criteria acquisition user counter flag query",
  help:
    "A condition is written like `time > 500 and line % 2 = 0 and not last_in_slice`. " +
    "It has the counters, `number`, `time` in ms from the first readout, `samples` and `reversed`. " +
    "An ISMRMRD scan also has `user0` to `user7`, `flag1` to `flag64`, and the flags by their names. " +
    "A twix scan has Ida to Ide as `user0` to `user4`.\n\n" +
    "Use both outputs from here on: the old trajectory no longer fits.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace, trajectory: port.trajectory },
  params: {
    condition: text({
      placeholder: "all",
      help: "What a readout must meet, such as user0 = 1 or time < 2000.",
    }),
  },
  run: ({ data, trajectory }, { condition }, context) => keep(paired(data, trajectory), condition, context),
});
