// The fit of parameter maps as a program calls it, with the defaults of the node.
import type { Image } from "../data/image.ts";
import type { KSpace } from "../data/kspace.ts";
import { type Report, SILENT } from "../data/report.ts";
import type { Table } from "../data/table.ts";
import type { Work } from "../data/work.ts";
import type { Expression } from "../operators/expression.ts";
import { operatorForFit } from "./coils.ts";
import { type Fit, type FitOptions, fitSource } from "./fit.ts";
import type { KnownMaps } from "./known-maps.ts";
import { imageSource, scanSource } from "./sources.ts";

export const DEFAULT_FIT = {
  formula: "",
  quantities: "",
  flipAngles: [],
  times: [],
  tr: [],
  bValues: [],
  method: "gauss-newton",
  lambda: 0.0015,
  penalty: "tgv",
  edges: 0.9,
  iterations: 12,
  tolerance: 1e-3,
  threshold: 0.04,
  pick: "",
} satisfies Omit<FitOptions, "model">;

/** What `fitMaps` takes. The settings are the parameters of the node `fit-maps`: times in ms, and angles in degrees. */
export interface FitProblem extends Partial<FitOptions> {
  model: FitOptions["model"];
  /** From a series of images, with one axis of contrasts, to the `data`. */
  operator?: Expression;
  data?: KSpace | Image;
  /** A series to fit in place of an operator. `data` then only says how it was measured. */
  images?: Image;
  /** Quantities that are known, such as `b1`. */
  known?: KnownMaps;
  /** A row for each contrast. */
  protocol?: Table;
}

/** Finds the maps of a signal model's unknowns, from k-space through any operator or from images. */
export function* fitMaps(
  { operator, data, images, known, protocol, ...settings }: FitProblem,
  report: Report = SILENT,
): Work<Fit> {
  const scan = data?.kind === "kspace" ? data : undefined;
  const complete = operator && scan && !images ? yield* operatorForFit(operator, scan, report) : operator;
  const joinSlices = Boolean(settings.acrossSlices) && settings.method !== "voxel-wise";
  const source = images
    ? imageSource(images, scan, joinSlices)
    : complete && data && scanSource(complete, data, joinSlices);
  if (!source) throw new Error("A fit needs an operator and its data, or images. Give it one or the other.");
  return yield* fitSource(source, { maps: known, table: protocol }, { ...DEFAULT_FIT, ...settings }, report);
}
