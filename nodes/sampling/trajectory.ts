import { matrixOf } from "../../mri/data/array.ts";
import { toMatrix } from "../../mri/data/matrix.ts";
import { readCoordinates } from "../../mri/formats/read.ts";
import { chooseTrajectory } from "../../mri/sampling/choose.ts";
import { PATTERNS } from "../../mri/sampling/generated.ts";
import { UNITS } from "../../mri/sampling/units.ts";
import { defineNode, manual, NO_FILE, optional } from "../../runtime/node.ts";
import { choice, files, list } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { axesParam, checkedMatrix, matrixParam, variableParam } from "../shared-params.ts";
import { patternParams } from "./pattern-params.ts";

const READ = ["auto", "stored", "file"];

export const trajectory = defineNode({
  type: "trajectory",
  version: 1,
  revision: 2,
  title: "Trajectory",
  family: "Sampling",
  summary: "Says where in k-space each sample lies.",
  keywords:
    "radial spiral golden cartesian spokes epi rosette propeller rings lissajous wave caipi kooshball phyllotaxis cones floret shells " +
    "fibonacci sinusoids wong park seiffert turbine repi",
  help:
    "With `auto` it takes this node's file, else the trajectory stored in the scan, " +
    "else Cartesian lines from the scan's counters. " +
    "A pattern that is given a scan has the scan's numbers of readouts and samples.\n\n" +
    "An array's axes are chosen together with those of the scan's array. " +
    "A Pulseq file also sorts the readouts into slices, echoes and frames.\n\n" +
    "Positions come out in cycles per field of view: $-n/2 \\le k < n/2$ for $n$ voxels.\n\n" +
    "The patterns from `kooshball` on need a matrix of three sizes. Flat ones fill a volume through Replicate.",
  editor: { reads: "trajectory" },
  inputs: {
    scan: optional(port.kspace),
    like: manual(optional(port.array, "An image or coil maps to take the matrix from.")),
    density: manual(
      optional(port.image, "A sampling density, which a random walk or a travelling salesman follows."),
    ),
  },
  outputs: { trajectory: port.trajectory },
  params: {
    source: choice(["auto", "stored", "counters", "file", ...PATTERNS]),
    file: files({
      when: { source: ["auto", "file"] },
      help: "A Pulseq .seq, a CSV file or an array. It is needed only if the scan has no trajectory of its own.",
    }),
    units: choice(["auto", ...UNITS], {
      when: { source: READ },
      help: "The unit of the stored positions. In cycles per pixel, k-space ends at ±0.5, and in radians at ±π.",
    }),
    matrix: matrixParam("The number of voxels along each axis of the image, x first."),
    ...patternParams,
    variable: { ...variableParam, when: { source: ["auto", "file"] } },
    axes: {
      ...axesParam,
      when: { source: ["auto", "file"] },
      help:
        "Names of the axes of this node's array, in the order that NumPy or MATLAB lists them, " +
        "such as sample,readout,frame or readout,sample,coordinate.",
    },
    fov: list({
      min: 1e-3,
      maxLength: 3,
      unit: "mm",
      label: "Field of view",
      placeholder: "auto",
      advanced: true,
      help: "The field of view along each axis, x first. It overrules the scan's header.",
    }),
  },
  missing({ source, file }, wired) {
    if (wired("density") && source !== "random-walk" && source !== "travelling-salesman")
      return "Only a random walk or a travelling salesman follows a density. Set source to one of them.";
    if (source === "file" && file.length === 0) return NO_FILE;
    if (source === "auto" && file.length === 0 && !wired("scan"))
      return "Wire a scan, give it a file, or choose a pattern.";
    if ((source === "stored" || source === "counters") && !wired("scan"))
      return "Wire k-space to its scan input.";
  },
  inParts: (_, { source, file }) =>
    source === "stored" || source === "counters" || (source === "auto" && file.length === 0),
  async run({ scan, density, like = density }, params, context) {
    const { source, file, units, fov } = params;
    const matrix = params.matrix.length > 0 ? checkedMatrix(params.matrix) : like && matrixOf(like);
    const fovMm = fov.length > 0 ? toMatrix([fov[0], fov[1] ?? fov[0], fov[2] ?? 1]) : undefined;
    const pattern = PATTERNS.find((name) => name === source);
    const fromFile = file.length > 0 && (source === "auto" || source === "file");
    const stored = fromFile ? await readCoordinates(await context.open(file), params, context) : undefined;
    const options = { units, matrix, fovMm, planeWillDo: Boolean(like) && params.matrix.length === 0 };
    const chosen = chooseTrajectory(
      scan,
      {
        ...options,
        stored,
        pattern: pattern ? { ...params, pattern, target: density } : undefined,
        only: source === "stored" || source === "counters" ? source : undefined,
      },
      context,
    );
    checkedMatrix(chosen.matrix);
    return { trajectory: chosen };
  },
});
