import { stackImage } from "../../mri/data/image.ts";
import { perAxis } from "../../mri/data/matrix.ts";
import { brain } from "../../mri/simulation/brain.ts";
import { fieldMap } from "../../mri/simulation/field.ts";
import { phantom as draw, PHANTOM_NAMES } from "../../mri/simulation/phantom.ts";
import { mixed, relaxationMap, signalOf, TISSUES } from "../../mri/simulation/tissues.ts";
import { defineNode, once, output } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { checkedMatrix, matrixParam, seedParam } from "../shared-params.ts";

const when = { object: ["brain"] };
const ANATOMY = ["object", "matrix", "fov", "seed"];

export const phantom = defineNode({
  type: "phantom",
  version: 1,
  title: "Phantom",
  family: "Simulation",
  summary: "Makes a test object whose true image is known.",
  keywords: "shepp logan brain contrast t1 t2 proton density field map b0",
  help:
    "`shepp-logan` is piecewise constant. `ramps` is piecewise linear, which tells TV from TGV. " +
    "Three sizes make a volume.\n\n" +
    "`brain` is made of tissues, each with the signal of a spin echo:\n\n" +
    "$$\\rho\\, (1 - e^{-T_R/T_1})\\, e^{-T_E/T_2}$$\n\n" +
    "After an inversion the bracket is $1 - 2e^{-T_I/T_1} + e^{-T_R/T_1}$. " +
    "Try TR 500 and TE 10 for T1 weighting, or TR 9000, TE 100 and TI 2370 for FLAIR. " +
    "The other objects have the T1 and T2 of grey matter throughout.\n\n" +
    "`field` is a map of off-resonance in Hz, for Simulate scan.",
  inputs: {},
  outputs: {
    image: output(port.image, { uses: [...ANATOMY, "tr", "te", "ti"] }),
    density: output(port.image, { uses: ANATOMY }),
    t1: output(port.image, { uses: ANATOMY }),
    t2: output(port.image, { uses: ANATOMY }),
    field: output(port.image, { uses: ["matrix", "fov", "offResonance"] }),
  },
  params: {
    object: choice([...PHANTOM_NAMES, "brain"]),
    matrix: matrixParam("The number of voxels along each axis, x first.", [256, 256]),
    tr: number({ default: 4000, min: 1, slider: [100, 10000], log: true, unit: "ms", label: "TR", when }),
    te: number({ default: 70, min: 0, slider: [0, 250], unit: "ms", label: "TE", when }),
    ti: number({
      default: 0,
      min: 0,
      slider: [0, 3000],
      unit: "ms",
      label: "TI",
      when,
      help: "The inversion time. With 0 there is no inversion pulse.",
    }),
    offResonance: number({
      default: 60,
      slider: [0, 300],
      unit: "Hz",
      label: "Off-resonance",
      help: "The height of the field map's peak.",
    }),
    seed: {
      ...seedParam,
      default: 7,
      when,
      advanced: true,
      help: "Each seed folds the cortex in another way.",
    },
    fov: number({
      default: 240,
      min: 1e-3,
      slider: [20, 500],
      unit: "mm",
      label: "Field of view",
      advanced: true,
    }),
  },
  run(_, { object, fov, seed, offResonance, ...params }) {
    const matrix = checkedMatrix(params.matrix.length > 0 ? params.matrix : [256, 256]);
    const spacing = perAxis((axis) => fov / (matrix[axis] > 1 ? matrix[axis] : Math.max(...matrix)));
    const image = (data: Float32Array, unit?: string) => ({
      ...stackImage(data, { matrix, real: true, geometry: { spacing } }),
      ...(unit && { unit }),
    });
    const field = () => image(fieldMap(matrix, offResonance), "Hz");
    const tissues = once(() => brain(matrix, seed));
    const relaxation = (time: "t1" | "t2") => () =>
      image(
        object === "brain"
          ? relaxationMap(tissues(), time)
          : draw(object, matrix).map((value) => (value > 1e-3 ? TISSUES.grey[time] : 0)),
        "ms",
      );
    return {
      image() {
        if (object !== "brain") return image(draw(object, matrix));
        if (Math.max(params.te, params.ti) >= params.tr)
          throw new Error("TE and TI must be shorter than TR. Raise TR.");
        return image(mixed(tissues(), (tissue) => signalOf(tissue, params)));
      },
      density: () =>
        image(object === "brain" ? mixed(tissues(), ({ density }) => density) : draw(object, matrix)),
      t1: relaxation("t1"),
      t2: relaxation("t2"),
      field,
    };
  },
});
