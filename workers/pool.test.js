// The workers here live in this thread. The real ones run in cli/cli.test.js and in the browser.
import { beforeAll, expect, test } from "vitest";
import { serveTasks } from "./pool-worker.ts";
import { WorkerPool } from "./pool.ts";
import { bareHeader, bareReadouts, regularLayout } from "../mri/data/kspace.ts";
import { bytesInUse } from "../mri/kernels/heap.ts";
import { randomValues } from "../mri/data/random.ts";
import { radial } from "../mri/sampling/patterns.ts";
import { usePool } from "../mri/recon/dispatch.ts";
import { finish } from "../mri/data/work.ts";
import { reconstruct } from "../mri/recon/presets.ts";

const matrix = [32, 32, 1];
const METHOD = { solver: "cg", lambda: 0.01, iterations: 10_000, tolerance: 1e-3 };

function scanOf(slices) {
  const layout = regularLayout(32, [
    ["slice", slices],
    ["line", 12],
  ]);
  const trajectory = {
    kind: "trajectory",
    matrix,
    points: radial(matrix, 12 * slices, 32, "golden"),
    ...layout,
  };
  const readouts = bareReadouts(layout, randomValues(2 * 32 * 12 * slices, 1));
  return [
    { kind: "operator", trajectory },
    { kind: "kspace", header: bareHeader("test", "non-cartesian", { matrix }), readouts, aside: {} },
  ];
}

const pause = () => new Promise(setImmediate);

async function drive(work) {
  for (let next = work.next(); ; next = work.next()) {
    if (next.done) return next.value;
    await (next.value.until ?? pause());
  }
}

const [stack, single] = [scanOf(5), scanOf(1)];
const worker = { tasks: 0, idle: true, dying: false };
let alone;

beforeAll(async () => {
  alone = await Promise.all([stack, single].map((scan) => finish(reconstruct(...scan, METHOD))));
  const startWorker = (onProgress, onDeath) => {
    const serve = serveTasks((progress) => {
      if (worker.dying && progress.iteration?.iteration === 2) {
        serve(null);
        onDeath();
      } else if (!worker.dying || !progress.done) onProgress(progress);
    });
    return {
      send(task) {
        if (task) Object.assign(worker, { tasks: worker.tasks + 1, idle: false });
        setImmediate(serve, structuredClone(task));
      },
      onIdle: () => (worker.idle = true),
    };
  };
  usePool(new WorkerPool(1, startWorker));
});

test("slices are shared with a worker, and come out as they do alone", async () => {
  expect(await drive(reconstruct(...stack, METHOD))).toEqual(alone[0]);
  expect(worker.tasks).toBeGreaterThan(0);
});

test("of two branches one goes to the worker, and a lone one stays", async () => {
  const before = worker.tasks;
  await drive(reconstruct(...single, METHOD));
  expect(worker.tasks).toBe(before);
  expect(await Promise.all([0, 1].map(() => drive(reconstruct(...single, METHOD))))).toEqual([
    alone[1],
    alone[1],
  ]);
  expect(worker.tasks).toBe(before + 1);
});

test("cancelling stops the task, and frees its memory", async () => {
  const [before, work] = [bytesInUse(), reconstruct(...stack, { ...METHOD, tolerance: 0 })];
  work.next();
  await pause();
  expect(worker.idle).toBe(false);
  work.return();
  for (let turn = 0; turn < 4; turn++) await pause();
  expect([worker.idle, bytesInUse()]).toEqual([true, before]);
});

test("the part of a worker that dies is solved again here", async () => {
  const before = worker.tasks;
  worker.dying = true;
  expect(await drive(reconstruct(...stack, METHOD))).toEqual(alone[0]);
  expect(worker.tasks).toBe(before + 1);
});

test("a volume that cannot fit is refused before it starts, with what to reduce", () => {
  const [{ trajectory }, scan] = single;
  const huge = {
    kind: "operator",
    trajectory: { ...trajectory, matrix: [512, 512, 512], points: trajectory.points.map((k) => k + 0.3) },
  };
  expect(() => reconstruct(huge, scan, METHOD).next()).toThrow(
    /512 × 512 × 512 with 1 coil needs at least .* GB.*Reduce the matrix/,
  );
});
