/** Round figures for 1.5 T: proton density relative to water, and times in ms. */
export const TISSUES = {
  csf: { density: 1, t1: 4000, t2: 2000 },
  grey: { density: 0.84, t1: 1100, t2: 100 },
  nuclei: { density: 0.8, t1: 920, t2: 86 },
  white: { density: 0.69, t1: 650, t2: 72 },
  fat: { density: 0.9, t1: 290, t2: 75 },
  muscle: { density: 0.7, t1: 1000, t2: 45 },
  marrow: { density: 0.5, t1: 500, t2: 60 },
  bone: { density: 0.05, t1: 300, t2: 1 },
};

export type Tissue = keyof typeof TISSUES;
type Properties = (typeof TISSUES)[Tissue];
type Parts = Record<Tissue, Float32Array>;

/** In ms. An inversion time of 0 means no inversion. */
export interface Timing {
  tr: number;
  te: number;
  ti: number;
}

/** Of a spin echo, for TE far below TR. After an inversion it may be negative. */
export function signalOf({ density, t1, t2 }: Properties, { tr, te, ti }: Timing): number {
  const recovered = ti > 0 ? 1 - 2 * Math.exp(-ti / t1) + Math.exp(-tr / t1) : 1 - Math.exp(-tr / t1);
  return density * recovered * Math.exp(-te / t2);
}

/** The sum over each voxel's tissues. */
export function mixed(parts: Parts, valueOf: (tissue: Properties) => number): Float32Array {
  const sum = new Float32Array(parts.csf.length);
  for (const name of Object.keys(TISSUES) as Tissue[]) {
    const part = parts[name];
    const value = valueOf(TISSUES[name]);
    for (let i = 0; i < sum.length; i++) sum[i] += part[i] * value;
  }
  return sum;
}

/** Tissues that share a voxel exchange quickly: their rates add, weighted by their protons. Air gets 0. */
export function relaxationMap(parts: Parts, time: "t1" | "t2"): Float32Array {
  const rates = mixed(parts, (tissue) => tissue.density / tissue[time]);
  return mixed(parts, ({ density }) => density).map((density, i) => density && density / rates[i]);
}
