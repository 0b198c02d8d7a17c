// Independent references for the tests: plain float64 sums that share no code with the product.

/** The forward model, or its adjoint, for `input` holding one or more coils. */
export function exactSum({ matrix, points }, input, adjoint = false) {
  const voxels = matrix[0] * matrix[1] * matrix[2];
  const samples = points.length / 3;
  const coils = input.length / 2 / (adjoint ? samples : voxels);
  const out = new Float64Array(2 * coils * (adjoint ? voxels : samples));
  for (let s = 0; s < samples; s++) {
    for (let v = 0; v < voxels; v++) {
      const r = [
        v % matrix[0],
        Math.floor(v / matrix[0]) % matrix[1],
        Math.floor(v / (matrix[0] * matrix[1])),
      ];
      let turns = 0;
      for (let d = 0; d < 3; d++)
        turns += (points[3 * s + d] * (r[d] - Math.floor(matrix[d] / 2))) / matrix[d];
      const cos = Math.cos(2 * Math.PI * turns) / Math.sqrt(voxels);
      const sin = ((adjoint ? 1 : -1) * Math.sin(2 * Math.PI * turns)) / Math.sqrt(voxels);
      for (let c = 0; c < coils; c++) {
        const from = 2 * (adjoint ? c * samples + s : c * voxels + v);
        const to = 2 * (adjoint ? c * voxels + v : c * samples + s);
        out[to] += input[from] * cos - input[from + 1] * sin;
        out[to + 1] += input[from] * sin + input[from + 1] * cos;
      }
    }
  }
  return out;
}

export function relativeError(actual, expected) {
  if (actual.length !== expected.length)
    throw new Error(`${actual.length} values, expected ${expected.length}`);
  let error = 0;
  let total = 0;
  for (let i = 0; i < expected.length; i++) {
    error += (actual[i] - expected[i]) ** 2;
    total += expected[i] ** 2;
  }
  return Math.sqrt(error / total);
}

export function correlation(a, b) {
  if (a.length !== b.length) throw new Error(`${a.length} values, expected ${b.length}`);
  const centred = (values) => {
    const mean = values.reduce((sum, value) => sum + value, 0) / values.length;
    return Float64Array.from(values, (value) => value - mean);
  };
  const dot = (u, v) => u.reduce((sum, value, i) => sum + value * v[i], 0);
  const u = centred(a);
  const v = centred(b);
  return dot(u, v) / Math.sqrt(dot(u, u) * dot(v, v));
}

export const asComplex = (real) =>
  Float32Array.from({ length: 2 * real.length }, (_, i) => (i % 2 ? 0 : real[i / 2]));

export const abs = (complex) =>
  Float32Array.from({ length: complex.length / 2 }, (_, i) => Math.hypot(complex[2 * i], complex[2 * i + 1]));

/** The error after the one complex factor that fits best, for peers that scale their results. */
export function errorUpToScale(actual, expected) {
  let re = 0;
  let im = 0;
  let energy = 0;
  for (let i = 0; i < actual.length; i += 2) {
    re += actual[i] * expected[i] + actual[i + 1] * expected[i + 1];
    im += actual[i] * expected[i + 1] - actual[i + 1] * expected[i];
    energy += actual[i] ** 2 + actual[i + 1] ** 2;
  }
  const fitted = Float64Array.from(
    actual,
    (value, i) => (i % 2 ? value * re + actual[i - 1] * im : value * re - actual[i + 1] * im) / energy,
  );
  return relativeError(fitted, expected);
}

/** Applies one of an operator's maps to plain numbers. */
export function applied(arena, map, input, length) {
  const out = arena.vector(length);
  // What was in the output before must not matter.
  out.values.fill(7);
  map(arena.vector(Float32Array.from(input)), out);
  return out.toArray();
}
