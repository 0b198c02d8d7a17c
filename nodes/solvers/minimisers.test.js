// Every encoding × penalty × algorithm that is valid, through the nodes, against a dense float64 minimiser.
import { beforeAll, describe, expect, test } from "vitest";
import { arrange } from "../../mri/data/array.ts";
import { bareHeader, bareReadouts, regularLayout } from "../../mri/data/kspace.ts";
import { randomValues } from "../../mri/data/random.ts";
import { basisOf } from "../../mri/operators/encoding/subspace.ts";
import { hasPython, python } from "../../testing/files.js";
import { imageWith, runWith } from "../../testing/given.js";
import { relativeError } from "../../testing/numerics.js";

const [nx, ny, echoes, coils, readout, readouts] = [6, 4, 3, 3, 8, 8];
const [voxels, samples] = [nx * ny, echoes * readouts * readout];
const matrix = [nx, ny, 1];
const layout = regularLayout(readout, [
  ["echo", echoes],
  ["line", readouts],
]);
const AXES = ["echo", "coefficient", "slice", "map", "y", "x"];
const dwellTime = 200;

const scattered = randomValues(3 * samples, 1).map((value, i) => value * [nx, ny, 0][i % 3]);
/** Each line twice. The last two samples of a readout fold back onto its first two. */
const onGrid = scattered.map(
  (_, i) => [((Math.floor(i / 3) % readout) % nx) - 3, (Math.floor(i / (3 * readout)) % ny) - 2, 0][i % 3],
);
const given = {
  maps: randomValues(2 * 2 * coils * voxels, 2).map((value) => 1.5 * value),
  data: randomValues(2 * coils * samples, 3).map((value) => 3 * value),
  diagonal: randomValues(2 * voxels, 4).map((value, i) => 0.5 * value + (i % 2 ? 0 : 0.7)),
  prior: randomValues(2 * voxels, 5),
  field: randomValues(voxels, 6).map((value) => 300 * value),
  weights: randomValues(samples, 7).map((value) => value + 0.8),
};
const signals = imageWith({ echo: echoes, x: 5 }, randomValues(5 * echoes, 8));
const basis = basisOf(signals, 2).vectors.filter((_, i) => i % 2 === 0);

const space = { y: ny, x: nx };
const valuesFor = (points, coilCount) => ({
  traj: { kind: "trajectory", matrix, points, ...layout },
  data: {
    kind: "kspace",
    header: bareHeader("test", "non-cartesian", { matrix }),
    readouts: bareReadouts(layout, given.data.slice(0, 2 * coilCount * samples)),
    aside: {},
  },
  maps: imageWith({ coil: coils, ...space }, given.maps.slice(0, 2 * coils * voxels)),
  sets: imageWith({ map: 2, coil: coils, ...space }, given.maps),
  slices: imageWith({ slice: 2, coil: coils, ...space }, given.maps),
  values: imageWith(space, given.diagonal),
  prior: imageWith(space, given.prior),
  field: imageWith(space, given.field),
  weights: { kind: "weights", starts: layout.starts, values: given.weights },
  signals,
});

const node = (id, type, inputs, params) => ({ id, type, inputs, params });
const fourier = (id, more) => node(id, "nufft", { trajectory: "traj", ...more });
const sense = (id, maps = "maps") => node(id, "sense", { operator: "f.operator", maps });
const timesDiagonal = [
  node("d", "diagonal", { values: "values" }),
  node("sd", "compose", { outer: "s.operator", inner: "d" }),
];

/** The operator comes out of the node `a`. */
const ENCODINGS = {
  "one coil": [fourier("a")],
  SENSE: [fourier("f"), sense("a")],
  Cartesian: [fourier("f"), sense("a")],
  weighted: [fourier("f", { weights: "weights" }), sense("a")],
  "soft SENSE": [fourier("f"), sense("a", "sets")],
  "off-resonance": [
    ...[fourier("f"), sense("s")],
    node("a", "off-resonance", { operator: "s.operator", field: "field" }, { dwellTime, segments: 8 }),
  ],
  multiband: [fourier("f"), node("a", "multiband", { operator: "f.operator", maps: "slices" })],
  subspace: [
    ...[fourier("f"), sense("s")],
    node(
      "a",
      "subspace",
      { operator: "s.operator", signals: "signals" },
      { rank: 2, result: "coefficients" },
    ),
  ],
  composed: [
    fourier("f"),
    sense("s"),
    ...timesDiagonal,
    node("a", "scale", { operator: "sd" }, { factor: 2 }),
  ],
  summed: [fourier("f"), sense("s"), ...timesDiagonal, node("a", "add", { a: "s.operator", b: "sd" })],
};

/** For each penalty: λ, its node's type, its inputs and its parameters. */
const PENALTIES = {
  "l2 with a prior": [0.8, "l2", { prior: "prior" }],
  "l2 of differences": [0.3, "l2", { operator: "differences" }],
  l1: [0.25, "l1"],
  "l1 of a dct": [0.25, "l1", { operator: "dct" }],
  "l1 of differences from a prior": [0.12, "l1", { operator: "differences", prior: "prior" }],
  wavelet: [0.25, "wavelet", {}, { family: "haar", levels: 1 }],
  tv: [0.15, "tv"],
  "tv along the series": [0.2, "tv", {}, { axes: "series" }],
  tgv: [0.15, "tgv"],
  "low rank": [0.2, "low-rank", {}, { axes: "series" }],
  constraint: [undefined, "constraint"],
};
const SUMS = [
  [],
  ...Object.keys(PENALTIES).map((name) => [name]),
  ["tgv", "wavelet", "low rank"],
  ["constraint", "l1 of differences from a prior", "tv along the series", "l2 of differences"],
];
const weightIn = (sum, name) => PENALTIES[name][0] && PENALTIES[name][0] / sum.length;

function penaltyNodes(sum, seriesAxis) {
  return sum.map((name, i) => {
    const [, type, inputs, params] = PENALTIES[name];
    const own = {
      ...params,
      ...(params?.axes && { axes: seriesAxis }),
      ...(weightIn(sum, name) && { lambda: weightIn(sum, name) }),
    };
    return node(`p${i + 1}`, `penalty-${type}`, { ...inputs, ...(i > 0 && { penalty: `p${i}` }) }, own);
  });
}

describe.skipIf(!hasPython()).each(Object.keys(ENCODINGS))("%s", (encoding) => {
  const points = encoding === "Cartesian" ? onGrid : scattered;
  const values = valuesFor(points, encoding === "one coil" ? 1 : coils);
  let expected;
  beforeAll(() => {
    const arrays = Object.entries({ ...given, points, basis }).map(([name, array]) => [name, [...array]]);
    expected = python(
      "import dense; print(json.dumps(dense.minimisers(sys.argv[1], *map(json.loads, sys.argv[2:]))))",
      encoding,
      JSON.stringify({ ...Object.fromEntries(arrays), nx, ny, echoes, coils, readout, dwellTime }),
      JSON.stringify(SUMS.map((sum) => sum.map((name) => [name, weightIn(sum, name)]))),
    );
  }, 120_000);

  test.each(SUMS.map((sum, i) => [sum.join(" + ") || "no penalty", sum, i]))(
    "with %s",
    async (_, sum, index) => {
      const quadratic = sum.every((name) => name.startsWith("l2"));
      const algorithms = [...(quadratic ? ["cg"] : []), "fista", "admm", "pdhg"];
      const inputs = {
        operator: "a.operator",
        data: "data",
        ...(sum.length > 0 && { penalty: `p${sum.length}` }),
      };
      const settings = { normalise: false, iterations: 2000, tolerance: 1e-6 };
      const { values: results } = await runWith(
        values,
        [
          ...ENCODINGS[encoding],
          node("differences", "differences", { like: "prior" }),
          node("dct", "dct", { like: "a.operator" }),
          ...penaltyNodes(sum, encoding === "subspace" ? "coefficient" : "echo"),
          ...[...algorithms, "auto"].map((algorithm) =>
            node(algorithm, "solve", inputs, { ...settings, algorithm }),
          ),
        ],
        [...algorithms, "auto.convergence"],
      );
      const { image, objective } = expected[index];
      if (index > 0)
        expect(relativeError(expected[0].image, image), "the penalty matters").toBeGreaterThan(0.05);
      for (const algorithm of algorithms)
        expect
          .soft(relativeError(arrange(results[algorithm], AXES).data, image), algorithm)
          .toBeLessThan(2e-3);

      // Parts that are solved apart have rows of their own, and the last rows of all of them add up to the objective.
      const column = (name) => results["auto.convergence"].columns.find((own) => own.name === name).values;
      const last = column("objective").filter((_, row) => (column("iteration")[row + 1] ?? 1) === 1);
      expect(last.reduce((a, b) => a + b) / objective).toBeCloseTo(1, 3);
    },
    60_000,
  );
});
