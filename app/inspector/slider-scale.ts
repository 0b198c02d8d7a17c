import type { NumberParam } from "../../runtime/params.ts";

export interface SliderScale {
  steps: number;
  toStep(value: number): number;
  toValue(step: number): number;
}

const STEPS = 200;

/** `setting` gives the node's other parameters, for a slider that the user shapes. */
export function sliderScale(param: NumberParam, setting: (name: string) => unknown): SliderScale | undefined {
  const own = param.sliderFrom;
  const [low, high] = own
    ? [Number(setting(own.min)), Number(setting(own.max))]
    : (param.slider ?? [param.min, param.max]);
  if (low === undefined || high === undefined || !(low < high)) return undefined;
  const log = (own ? setting(own.log) : param.log) && low > 0;
  const whole = own ? setting(own.integer) : param.integer;
  const steps = whole && !log ? Math.max(1, Math.round(high - low)) : STEPS;
  const share = (value: number) =>
    log ? Math.log(Math.max(low, value) / low) / Math.log(high / low) : (value - low) / (high - low);
  return {
    steps,
    toStep: (value) => Math.round(steps * Math.max(0, Math.min(1, share(value)))),
    toValue(step) {
      const value = log ? low * (high / low) ** (step / steps) : low + ((high - low) * step) / steps;
      return whole ? Math.round(value) : Number(value.toPrecision(log ? 3 : 6));
    },
  };
}
