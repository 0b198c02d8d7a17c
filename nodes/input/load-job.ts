import { readScan } from "../../mri/formats/read.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, files, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { invalidParam, needsFile, variableParam } from "../shared-params.ts";

export const loadJob = defineNode({
  type: "load-job",
  version: 1,
  title: "Load job",
  family: "Input",
  summary: "Reads a further job of a Bruker experiment, such as its navigators.",
  keywords: "open file bruker paravision rawdata job1 navigator drift",
  help:
    "ParaVision stores each stream of scans as a job, in `rawdata.job1`, `rawdata.Navigator` and the like. " +
    "Load raw reads `job0`, and this node any other. Give it the experiment's folder.\n\n" +
    "`acquired` keeps the scans in their order, one readout each. " +
    "`like-job0` sorts them into lines, slices and echoes, for a job that holds a second image with the same encoding.",
  editor: { control: "file", reads: "job" },
  inputs: {},
  outputs: { kspace: port.kspace },
  params: {
    file: files(),
    job: text({
      placeholder: "first",
      help: "The job's title or number, such as Navigator or 1. Without one, the first stored job after job0 is read.",
    }),
    order: choice(["acquired", "like-job0"], { help: "How the job's scans are arranged." }),
    variable: variableParam,
    invalid: invalidParam,
  },
  missing: needsFile,
  async run(_, { file, job, order, ...rest }, context) {
    const sources = await context.open(file);
    const options = { ...rest, job: { name: job, sorted: order === "like-job0" }, keepOversampling: true };
    const kspace = await readScan(sources, options, context);
    if (!kspace.header.details.job)
      throw new Error(
        `${sources[0].name} is not a Bruker experiment, so it has no jobs. Open it with Load raw.`,
      );
    return { kspace };
  },
});
