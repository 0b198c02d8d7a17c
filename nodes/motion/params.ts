import { number } from "../../runtime/params.ts";

export const trParam = number({
  default: 0,
  min: 0,
  slider: [0, 20],
  unit: "ms",
  label: "TR",
  advanced: true,
  help: "The time from one readout to the next. It is needed only if the scan has no time stamps.",
});
