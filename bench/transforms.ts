// The transforms alone, on a plan that is ready. Bundled and started by index.js.
import { type Matrix } from "../mri/data/matrix.ts";
import { withArena } from "../mri/kernels/arena.ts";
import { fourier } from "../mri/operators/encoding/fourier.ts";
import { randomValues } from "../mri/data/random.ts";
import { radial } from "../mri/sampling/patterns.ts";
import { startThreads } from "../workers/node-host.ts";

const [folder, threads] = process.argv.slice(2);
startThreads(new URL(folder), Number(threads));

function medianMs(count: number, work: () => void): string {
  const times = Array.from({ length: 2 * count }, () => {
    const started = performance.now();
    work();
    return performance.now() - started;
  });
  const warm = times.slice(count).sort((a, b) => a - b);
  return warm[count >> 1].toPrecision(3);
}

const CASES: [string, Matrix, number, number][] = [
  ["256², 8 coils, 96 × 512", [256, 256, 1], 96, 101],
  ["128³, 8 coils, 4,000 × 256", [128, 128, 128], 4000, 3],
];

const rows = CASES.map(([name, matrix, spokes, count]) =>
  withArena((arena) => {
    const { domain, range, forward, adjoint, normal } = fourier(
      arena,
      { matrix, points: radial(matrix, spokes, 2 * matrix[0]) },
      { coils: 8 },
    );
    const image = arena.vector(randomValues(2 * domain, 1));
    const data = arena.vector(range);
    const out = arena.vector(domain);
    return {
      Case: name,
      "Forward, ms": medianMs(count, () => forward(image, data)),
      "Adjoint, ms": medianMs(count, () => adjoint(data, out)),
      "Toeplitz, ms": medianMs(count, () => normal(image, out)),
    };
  }),
);
console.log(JSON.stringify(rows));
