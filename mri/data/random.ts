export interface Random {
  /** Uniform in [0, 1). */
  uniform(): number;
  /** Mean 0, variance 1. */
  normal(): number;
}

/** Random numbers, from a Weyl sequence through an integer hash: the same on every platform, for any 32-bit seed. */
export function seeded(seed: number): Random {
  const mix = (value: number) => {
    value = Math.imul(value ^ (value >>> 16), 0x21f0aaad);
    value = Math.imul(value ^ (value >>> 15), 0x735a2d97);
    return (value ^ (value >>> 15)) >>> 0;
  };
  let state = mix(seed + 1);
  const uniform = () => mix((state = (state + 0x9e3779b9) | 0)) / 2 ** 32;
  return {
    uniform,
    normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()),
  };
}

export function randomValues(count: number, seed: number): Float32Array {
  const { uniform } = seeded(seed);
  const values = new Float32Array(count);
  for (let i = 0; i < count; i++) values[i] = uniform() - 0.5;
  return values;
}
