// A penalty that joins neighbouring slices keeps them from being solved one by one. They are then solved in blocks that
// overlap, and all blocks share one scale, so that λ means the same in each.
import type { KSpace } from "../../mri/data/kspace.ts";
import { slicesOfImage } from "../../mri/data/slices.ts";
import { spreadIndices } from "../../mri/data/statistics.ts";
import type { Expression } from "../../mri/operators/expression.ts";
import type { Penalty, Term } from "../../mri/penalties/penalty.ts";
import type { Reconstruction } from "../../mri/recon/solve-parts.ts";
import { type Problem, probeProblem, type SolveOptions, solveStepwise } from "../../mri/recon/solve.ts";
import { type Probe, pooledNorms } from "../../mri/solvers/scaling.ts";
import type { Context } from "../../runtime/node.ts";
import type { Portion, Span } from "../../runtime/parts.ts";

const BLOCK = 16;
/** Slices on each side of a block that are solved with it and then left out. */
const OVERLAP = 4;
/** The scale is taken from so many pairs of slices. */
const PROBED_PAIRS = 5;

const isAlongSlices = ({ axes }: Term): boolean => /\bslice\b/i.test(String(axes ?? ""));

export const joinsSlices = (penalty?: Penalty): boolean => penalty?.terms.some(isAlongSlices) ?? false;

/** TV and TGV reach only to nearby slices. Wavelets and low rank along the slices join them all. */
export const suitsBlocks = (penalty?: Penalty): boolean =>
  penalty?.terms.every((term) => !isAlongSlices(term) || term.type === "tv" || term.type === "tgv") ?? true;

/** The block that a slice belongs to, and the slices that are solved for it. A short stack is one block. */
export function blockOf(slice: number, count: number): { block: number; span: Span } {
  if (count <= BLOCK + 2 * OVERLAP) return { block: 0, span: [0, count] };
  const block = Math.floor(slice / BLOCK);
  return {
    block,
    span: [Math.max(0, block * BLOCK - OVERLAP), Math.min(count, (block + 1) * BLOCK + OVERLAP)],
  };
}

/** The slices of `portion`, cut from the block that they belong to. */
export async function solveInBlock(
  problem: Problem,
  options: SolveOptions,
  { division: { count }, span: [slice, end], input }: Portion,
  { keep, drive }: Pick<Context<unknown>, "keep" | "drive">,
): Promise<Reconstruction> {
  const problemOf = async (span: Span): Promise<Problem> => ({
    ...problem,
    operator: await input<Expression>("operator", span),
    data: await input<KSpace>("data", span),
    start: problem.start && (await input("start", span)),
  });
  async function measureNorms() {
    const probes: Probe[] = [];
    for (const first of spreadIndices(count - 1, PROBED_PAIRS))
      probes.push(...(await drive(probeProblem(await problemOf([first, first + 2])))));
    return pooledNorms(probes);
  }
  const { block, span } = blockOf(slice, count);
  const { image, convergence } = await keep(`block ${block}`, async () => {
    const norms = span[1] - span[0] === count ? undefined : await keep("norms", measureNorms);
    return drive(solveStepwise(await problemOf(span), { ...options, watched: false, norms }));
  });
  return { image: slicesOfImage(image, slice - span[0], end - span[0]), convergence };
}
