// Every kind of penalty. To add one, list it here.
import { CONSTRAINT } from "./constraint.ts";
import { CUSTOM } from "./custom.ts";
import { DENOISER } from "./denoiser.ts";
import { L1 } from "./l1.ts";
import { L2 } from "./l2.ts";
import { LOW_RANK } from "./low-rank.ts";
import type { PenaltyKind, Term } from "./penalty.ts";
import { TGV } from "./tgv.ts";
import { TV } from "./tv.ts";
import { WAVELET } from "./wavelet.ts";

const KINDS: Record<Term["type"], PenaltyKind<object>> = {
  l1: L1,
  l2: L2,
  wavelet: WAVELET,
  tv: TV,
  tgv: TGV,
  "low-rank": LOW_RANK,
  constraint: CONSTRAINT,
  denoiser: DENOISER,
  custom: CUSTOM,
};

export function kindOf({ type }: Term): PenaltyKind<object> {
  if (Object.hasOwn(KINDS, type)) return KINDS[type];
  throw new Error(`There is no penalty of type ${type}. Make one of your own with definePenalty.`);
}
