import { type KSpace, sampleCount } from "../data/kspace.ts";
import { plural, type Report } from "../data/report.ts";
import { columnRanges } from "../kernels/ranges.ts";
import type { ReadOptions } from "./options.ts";

function survey(values: Float32Array): { bad: number; firstBad: number; silent: boolean } {
  const [[low, high]] = columnRanges(values);
  if (Number.isFinite(high - low)) return { bad: 0, firstBad: -1, silent: low === high };
  const isBad = (value: number) => !Number.isFinite(value);
  return { bad: values.filter(isBad).length, firstBad: values.findIndex(isBad), silent: false };
}

/** Refuses samples that are all zero, and NaN or infinite ones unless they may be set to zero, in place. */
export function checkSamples(
  name: string,
  { readouts, aside }: KSpace,
  { invalid = "refuse", mayBeSilent }: ReadOptions,
  report: Report,
): void {
  for (const [role, part] of Object.entries({ imaging: readouts, ...aside })) {
    if (!part) continue;
    const { data, starts } = part;
    const { bad, firstBad, silent } = survey(data);
    if (bad > 0 && invalid === "refuse") {
      const coil = Math.floor(firstBad / 2 / sampleCount(part));
      const sample = (firstBad >> 1) % sampleCount(part);
      const readout = starts.findLastIndex((start) => start <= sample);
      throw new Error(
        `${name} holds ${plural(bad, "NaN or infinite value")}, the first in ${role} readout ${readout}, ` +
          `coil ${coil}, sample ${sample - starts[readout]}. ` +
          'Mend the file, or set invalid to "zero".',
      );
    }
    if (silent && part === readouts && !mayBeSilent)
      throw new Error(`Every sample of ${name} is zero. The scan or its export failed: export it again.`);
    if (bad === 0) continue;
    for (let i = 0; i < data.length; i += 2)
      if (!Number.isFinite(data[i] + data[i + 1])) data[i] = data[i + 1] = 0;
    report.warn(`Set ${plural(bad, "NaN or infinite value")} to zero.`);
  }
}

export function checkFinite(
  name: string,
  values: Float32Array,
  invalid: "refuse" | "zero",
  report: Report,
): void {
  const { bad, firstBad } = survey(values);
  if (bad === 0) return;
  if (invalid === "refuse")
    throw new Error(
      `${name} holds ${plural(bad, "NaN or infinite value")}, the first at number ${firstBad}. Mend the file, or set invalid to "zero".`,
    );
  values.forEach((value, i) => Number.isFinite(value) || (values[i] = 0));
  report.warn(`Set ${plural(bad, "NaN or infinite value")} to zero.`);
}
