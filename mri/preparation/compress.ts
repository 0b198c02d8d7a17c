// Coil compression by principal components: the virtual coils are the leading left singular vectors of the data.
import { hermitianEigen } from "../linalg/eigen.ts";
import { conjugated } from "../linalg/rows.ts";
import { plural, type Report, rounded } from "../data/report.ts";
import { type Table, tableOf } from "../data/table.ts";

export interface Compression {
  mixing: Float32Array;
  singularValues: Table;
}

/** Keeps so many coils, or the fewest that hold this share of the energy. `gram` is Σ y yᴴ, and one mixing serves all slices and frames. */
export function compression(
  gram: Float64Array,
  keep: { coils: number } | { energy: number },
  report: Report,
): Compression {
  const coils = Math.sqrt(gram.length / 2);
  const { values, vectors } = hermitianEigen(gram);
  let total = 0;
  const sums = values.map((value) => (total += value));
  if (!(total > 0))
    throw new Error("The data are zero throughout, so the coils cannot be compressed. Check the scan.");
  const kept =
    "coils" in keep
      ? Math.min(keep.coils, coils)
      : keep.energy >= 1
        ? coils
        : 1 + sums.findIndex((sum) => sum >= keep.energy * total);
  report.note(
    `Kept ${kept} of ${plural(coils, "coil")}, with ${rounded((100 * sums[kept - 1]) / total)}% of the energy.`,
  );
  return {
    mixing: conjugated(vectors.subarray(0, 2 * kept * coils)),
    singularValues: tableOf(
      values.map((value, i) => ({
        coils: i + 1,
        "singular value": Math.sqrt(value),
        energy: sums[i] / total,
      })),
    ),
  };
}
