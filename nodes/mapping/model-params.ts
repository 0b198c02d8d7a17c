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
      when: only("variable-flip-angle", "look-locker", "phase-graph"),
      help: "The flip angle, or one for each contrast. For a phase graph they are the refocusing pulses, 180° if not given.",
    }),
    times: list({
      ...setting,
      unit: "ms",
      when: TIMED,
      help: "The echo or inversion time of each contrast. A single one is the spacing of a train.",
    }),
    tr: list({
      ...setting,
      unit: "ms",
      label: "TR",
      when: only("variable-flip-angle", "inversion-recovery", "look-locker"),
      help: "The repetition time, or one for each contrast. Without it, inversion recovery is taken to relax fully.",
    }),
    bValues: list({ ...setting, unit: "s/mm²", label: "b-values", when: only("diffusion") }),
    quantities: text({ placeholder: "the model's own", help: quantities }),
  };
}
