import type { KSpace } from "../../mri/data/kspace.ts";
import { coilGram, slicesToSum, sumOfGrams } from "../../mri/preparation/coil-gram.ts";
import type { Context } from "../../runtime/node.ts";
import { spanOfPart } from "../../runtime/parts.ts";

/** `coilGram` of the whole scan at a node's input `data`, also if the node is run for some of its slices. */
export async function gramOfScan(
  data: KSpace,
  mostSlices: number,
  { portion, keep }: Pick<Context<unknown>, "portion" | "keep">,
): Promise<Float64Array> {
  if (!portion) return coilGram(data, mostSlices);
  const { division, span, input } = portion;
  const bytes = (data.readouts.data.byteLength * division.count) / (span[1] - span[0]);
  return keep("coil gram", async () => {
    const grams: Float64Array[] = [];
    for (const slice of slicesToSum(division.count, bytes, mostSlices))
      grams.push(coilGram(await input<KSpace>("data", spanOfPart(slice))));
    return sumOfGrams(grams);
  });
}
