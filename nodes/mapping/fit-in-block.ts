// A fit whose penalty joins neighbouring slices works in blocks that overlap, as Solve does, and all blocks share their scales.
import type { Image } from "../../mri/data/image.ts";
import { slicesOfImage } from "../../mri/data/slices.ts";
import type { Fit } from "../../mri/mapping/fit.ts";
import { fitMaps, type FitProblem } from "../../mri/mapping/fit-maps.ts";
import { probedSlices, type Scales } from "../../mri/mapping/start.ts";
import type { Context } from "../../runtime/node.ts";
import type { Portion, Span } from "../../runtime/parts.ts";
import { blockOf } from "../solvers/slice-blocks.ts";

/** The slices of `portion`, cut from the block that they belong to. */
export async function fitInBlock(
  problem: FitProblem,
  { division: { count }, span: [slice, end], input }: Portion,
  context: Pick<Context<unknown>, "keep" | "drive" | "note" | "warn">,
): Promise<Fit> {
  const { keep, drive } = context;
  const problemOf = async (span: Span): Promise<FitProblem> => ({
    ...problem,
    operator: problem.operator && (await input("operator", span)),
    data: problem.data && (await input("data", span)),
    images: problem.images && (await input("images", span)),
    known: {
      b1: problem.known?.b1 && (await input("b1", span)),
      a: problem.known?.a && (await input("a", span)),
    },
  });
  async function measureScales() {
    const scales: (Scales | undefined)[] = [];
    await drive(fitMaps({ ...(await problemOf(probedSlices(count))), iterations: 1, scales }));
    return scales;
  }
  const { block, span } = blockOf(slice, count);
  const { convergence, ...images } = await keep(`block ${block}`, async () => {
    const scales = span[1] - span[0] === count ? undefined : [...(await keep("scales", measureScales))];
    return drive(fitMaps({ ...(await problemOf(span)), scales }, context));
  });
  const cut = (image: Image) => slicesOfImage(image, slice - span[0], end - span[0]);
  return {
    map: cut(images.map),
    amplitude: cut(images.amplitude),
    maps: cut(images.maps),
    fitted: cut(images.fitted),
    convergence: { ...convergence, columns: convergence.columns.filter(({ name }) => name !== "slice") },
  };
}
