import { MODEL_NAMES, type ModelName } from "../../mri/mapping/models.ts";
import { choice, list, text } from "../../runtime/params.ts";

const only = (...models: ModelName[]) => ({ model: [...models, "formula"] });

export const TIMED = only(
  "inversion-recovery",
  "look-locker",
  "t2",
  "t2-star",
  "bi-exponential",
  "phase-graph",
  "asl",
  "dce",
  "field-cycling",
);

/** What both nodes ask about the sequence. `placeholder` says what an empty list stands for. */
export function modelParams(placeholder: string, quantities: string) {
  const setting = { min: 0, maxLength: 4096, placeholder };
  return {
    model: choice(MODEL_NAMES),
    formula: text({
      default: "M0 * exp(-t / T2)",
      when: only(),
      help:
        "The signal of one contrast. t (or TE, or TI) and TR are its times in ms, " +
        "alpha its flip angle in radians, and b its b-value; any other name is a quantity.",
    }),
    flipAngles: list({
      ...setting,
      max: 360,
      unit: "°",
      label: "Flip angles",
      when: only("variable-flip-angle", "look-locker", "phase-graph", "dce", "fingerprinting"),
      help: "The flip angle, or one for each contrast. For a phase graph they are the refocusing pulses, 180° if not given.",
    }),
    times: list({
      ...setting,
      unit: "ms",
      when: TIMED,
      help:
        "The echo, inversion or evolution time of each contrast, or its time since the labelling or the series began. " +
        "A single one is the spacing of a train.",
    }),
    tr: list({
      ...setting,
      unit: "ms",
      label: "TR",
      when: only("variable-flip-angle", "inversion-recovery", "look-locker", "dce", "fingerprinting"),
      help: "The repetition time, or one for each contrast. Without it, inversion recovery is taken to relax fully.",
    }),
    bValues: list({
      ...setting,
      unit: "s/mm²",
      label: "b-values",
      when: only("diffusion", "diffusion-tensor", "ivim"),
    }),
    directions: list({
      maxLength: 3 * 4096,
      placeholder,
      when: only("diffusion-tensor"),
      help:
        "The x, y and z of the diffusion gradient for one contrast after the other, " +
        "along the image's axes. A formula has gx, gy and gz.",
    }),
    offsets: list({
      maxLength: 4096,
      placeholder,
      unit: "ppm",
      when: only("cest"),
      help: "The offset of the saturation from water, for each contrast. A formula has it as ppm.",
    }),
    fields: list({
      ...setting,
      unit: "mT",
      when: only("field-cycling"),
      help: "The field during the evolution time, for each contrast. A formula has it as field.",
    }),
    quantities: text({ placeholder: "the model's own", help: quantities }),
  };
}
