// Keeps the plans of recent encodings, with their tables and Toeplitz kernels, from one run to the next.
import { Arena } from "../../kernels/arena.ts";
import { summonHelpers } from "../../kernels/parallel.ts";
import type { EncodingPlan } from "./encoding-plan.ts";
import type { Encoding } from "./encoding.ts";
import { encodingPart, planOfPart } from "./part-plan.ts";
import type { Part } from "./parts.ts";

/** The plan that was used last may take this much. Once there are others, all together get less. */
const LAST_PLAN_BYTES = 256 * 2 ** 20;
const IDLE_BYTES = 64 * 2 ** 20;
const IDLE_PLANS = 64;

interface Entry {
  encoding: WeakRef<Encoding>;
  /** Tells apart the plans of one encoding. */
  key: string;
  arena: Arena;
  plan: EncodingPlan;
  users: number;
}

/** Least recently used first. */
const entries: Entry[] = [];

function evictIdlePlans(): void {
  const idle = entries.filter((entry) => entry.users === 0);
  let bytes = idle.reduce((sum, entry) => sum + entry.arena.bytes, 0);
  let count = idle.length;
  for (const oldest of idle) {
    if (bytes <= (count > 1 ? IDLE_BYTES : LAST_PLAN_BYTES) && count <= IDLE_PLANS) return;
    entries.splice(entries.indexOf(oldest), 1);
    bytes -= oldest.arena.bytes;
    count--;
    oldest.arena.free();
  }
}

/** Frees the plans of an encoding that will not be used again. */
export function dropPlans(encoding: Encoding): void {
  for (const entry of entries.filter((other) => other.users === 0 && other.encoding.deref() === encoding)) {
    entries.splice(entries.indexOf(entry), 1);
    entry.arena.free();
  }
}

/** A plan that stays in memory until it is closed. */
export interface OpenPlan {
  plan: EncodingPlan;
  /** Scratch for the caller, which is freed when the plan is closed. */
  arena: Arena;
  close(): void;
}

type FramesOfPart = Pick<Part, "at" | "frames">;

function newEntry(encoding: Encoding, part: FramesOfPart, images: number, key: string): Entry {
  const arena = new Arena();
  try {
    const plan = planOfPart(arena, encodingPart(encoding, part, images));
    return { encoding: new WeakRef(encoding), key, arena, plan, users: 0 };
  } catch (error) {
    arena.free();
    throw error;
  }
}

/** The plan of one part. Without maps it transforms `images` images side by side. */
export function openPlan(encoding: Encoding, part: FramesOfPart, images = 1): OpenPlan {
  summonHelpers();
  const key = JSON.stringify([part.at, part.frames.length, encoding.maps ? 1 : images]);
  const position = entries.findIndex((entry) => entry.encoding.deref() === encoding && entry.key === key);
  const entry = position < 0 ? newEntry(encoding, part, images, key) : entries.splice(position, 1)[0];
  entries.push(entry);
  entry.users++;
  const arena = new Arena();
  return {
    plan: entry.plan,
    arena,
    close() {
      arena.free();
      entry.users--;
      evictIdlePlans();
    },
  };
}

export function withPlan<T>(
  encoding: Encoding,
  part: FramesOfPart,
  images: number,
  work: (open: OpenPlan) => T,
): T {
  const open = openPlan(encoding, part, images);
  try {
    return work(open);
  } finally {
    open.close();
  }
}
