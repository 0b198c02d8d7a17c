// Linear prediction of samples from their neighbours in all coils, which GRAPPA and the repair of spikes share.
import { choleskySolver } from "../linalg/cholesky.ts";
import { innerProducts } from "../linalg/rows.ts";
import { newFloats } from "../data/floats.ts";
import { sumOfSquares } from "../data/statistics.ts";

/** A row for each list of `places` and each coil, with the values (coil, place) at those places. -1 gives zero. */
export function gather(values: Float32Array, coils: number, places: Int32Array[]): Float32Array {
  const out = newFloats(2 * coils * places.length * places[0].length);
  let to = 0;
  for (const list of places) {
    for (let start = 0; start < values.length; start += values.length / coils) {
      for (let i = 0; i < list.length; i++, to += 2) {
        if (list[i] < 0) continue;
        out[to] = values[start + 2 * list[i]];
        out[to + 1] = values[start + 2 * list[i] + 1];
      }
    }
  }
  return out;
}

/** W = T Sᴴ (S Sᴴ + λ I)⁻¹ for rows of `examples` numbers, with λ as a share of the mean eigenvalue. */
export function fitPrediction(
  sources: Float32Array,
  targets: Float32Array,
  examples: number,
  ridge: number,
): Float64Array {
  const [gram, right] = [sources, targets].map((rows) => innerProducts(rows, sources, examples));
  const energy = sumOfSquares(targets);
  // Float32 products can leave S Sᴴ indefinite by more than a small λ mends. The fit then explains more than there is.
  for (let lift = ridge; ; lift *= 10) {
    const weights = choleskySolver(gram, lift)(right.slice());
    const explained = weights.reduce((sum, weight, i) => sum + weight * right[i], 0);
    if ((explained >= 0 && explained <= 1.0001 * energy) || lift > 1) return weights;
  }
}
