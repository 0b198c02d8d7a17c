import { quantile } from "../data/statistics.ts";

/** No flip angle is ten times its nominal value, so such a map is in percent. Zeros do not count. */
export const inPercent = (values: Float32Array): boolean =>
  quantile(
    values.filter((value) => value > 0),
    0.5,
  ) > 10;
