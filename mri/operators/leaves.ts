// Every kind of operator that is not made of others, apart from the Fourier encodings. To add one, list it here.
import { COIL_MAPS } from "./coil-maps.ts";
import { COSINE } from "./cosine.ts";
import { CUSTOM } from "./custom.ts";
import { DIAGONAL } from "./diagonal.ts";
import { DIFFERENCES } from "./differences.ts";
import type { Leaf, LeafKind } from "./expression.ts";
import { FFT } from "./fft.ts";
import { NONUNIFORM } from "./nonuniform.ts";
import { RADON } from "./radon.ts";
import { TEMPORAL_DIFFERENCES } from "./temporal-differences.ts";
import { WARP } from "./warp.ts";
import { WAVELET } from "./wavelet.ts";

const KINDS: Record<Leaf["type"], LeafKind<unknown>> = {
  diagonal: DIAGONAL,
  "coil-maps": COIL_MAPS,
  differences: DIFFERENCES,
  "temporal-differences": TEMPORAL_DIFFERENCES,
  wavelet: WAVELET,
  fft: FFT,
  cosine: COSINE,
  warp: WARP,
  radon: RADON,
  nonuniform: NONUNIFORM,
  custom: CUSTOM,
};

export function kindOf({ type }: Leaf): LeafKind<unknown> {
  if (Object.hasOwn(KINDS, type)) return KINDS[type];
  throw new Error(`There is no operator of type ${type}. Make one of your own with defineOperator.`);
}
