import { exactGFactor, replicaGFactor } from "../coils/g-factor.ts";
import { sizeOf } from "../data/array.ts";
import { newFloats } from "../data/floats.ts";
import { isEmpty } from "../data/frames.ts";
import { type Image, stackImage } from "../data/image.ts";
import { product } from "../data/matrix.ts";
import type { Report } from "../data/report.ts";
import { MAP_AXIS } from "../data/shape.ts";
import type { Work } from "../data/work.ts";
import { cropped, type Encoding } from "../operators/encoding/encoding.ts";
import { encodingPart } from "../operators/encoding/part-plan.ts";
import { partsOf } from "../operators/encoding/parts.ts";
import { openPlan } from "../operators/encoding/plan-cache.ts";

export interface GFactorOptions {
  method: "auto" | "replicas";
  replicas: number;
  iterations: number;
  seed: number;
}

export function* gFactor(encoding: Encoding, options: GFactorOptions, report: Report): Work<Image> {
  if (!encoding.maps) throw new Error("The operator has no coil maps. Pass it through a SENSE node first.");
  if (sizeOf(encoding.maps, MAP_AXIS) > 1)
    throw new Error("A g-factor belongs to one set of maps, and these are several. Select one.");
  if (encoding.bands || encoding.basis)
    throw new Error(
      "A g-factor belongs to one slice at one time. Wire in the operator from before Multi-slice or Subspace.",
    );
  const { matrix, geometry } = encoding.trajectory;
  const { list, outer } = partsOf(encoding);
  const data = newFloats(list.length * product(matrix));
  for (const [index, part] of list.entries()) {
    if (part.frames.every(isEmpty)) continue;
    const { coils, frames } = encodingPart(encoding, part);
    const maps = coils[0].coils as Float32Array;
    let g =
      options.method === "auto" && !encoding.offResonance
        ? exactGFactor({ matrix, points: frames[0].points }, maps)
        : undefined;
    if (!g) {
      report.note(
        `From ${options.replicas} replicas, so each voxel is uncertain by about ${Math.round(50 / Math.sqrt(options.replicas))}%.`,
      );
      const open = openPlan(encoding, part);
      try {
        const work = replicaGFactor(open.plan, maps, options);
        let next = work.next();
        for (; !next.done; next = work.next())
          yield { done: index * options.replicas + next.value, total: list.length * options.replicas };
        g = next.value;
      } finally {
        open.close();
      }
    }
    data.set(g, index * product(matrix));
  }
  return cropped(stackImage(data, { matrix, outer, real: true, geometry }), encoding.trajectory);
}
