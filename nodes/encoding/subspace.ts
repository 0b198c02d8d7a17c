import { tableOf } from "../../mri/data/table.ts";
import { basisOf, withBasis } from "../../mri/operators/encoding/subspace.ts";
import { changeEncoding } from "../../mri/operators/factored.ts";
import { defineNode, manual, output } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const OF_SIGNALS = { uses: ["signals", "rank"] };

export const subspace = defineNode({
  type: "subspace",
  version: 1,
  title: "Subspace",
  family: "Encoding",
  summary: "Models a series as a sum of a few time courses, which it learns from simulated signals.",
  keywords: "temporal basis dictionary low rank t2 shuffling fingerprinting",
  help:
    "$$x_t = \\sum_k \\Phi_{tk}\\, a_k$$\n\n" +
    "$\\Phi$ holds the leading singular vectors of the signals: any image with an axis `echo` or `frame` " +
    "as long as the scan's. Solvers then find the few images $a_k$ from all readouts together, " +
    "and their penalties act on those. `missed` is the share of the signals' norm that the basis cannot " +
    "express.",
  inputs: { operator: port.operator, signals: manual(port.image) },
  outputs: {
    operator: output(port.operator, { light: true }),
    basis: output(port.table, OF_SIGNALS),
    missed: output(port.number, OF_SIGNALS),
  },
  params: {
    rank: integer({ default: 4, min: 1, max: 64, slider: [1, 12], help: "The number of time courses." }),
    result: choice(["series", "coefficients"], {
      help: "Whether solvers give the whole series, or one image of coefficients for each time course.",
    }),
  },
  run({ operator, signals }, { rank, result }) {
    const found = basisOf(signals, rank);
    const { axis, vectors, length, missed } = found;
    const rows = Array.from({ length: rank * length }, (_, i) => ({
      [axis]: i % length,
      value: vectors[2 * i],
      curve: String(Math.floor(i / length)),
    }));
    return {
      operator: () =>
        changeEncoding(operator, "Subspace", (encoding) => withBasis(encoding, found, result === "series")),
      basis: tableOf(rows),
      missed,
    };
  },
});
