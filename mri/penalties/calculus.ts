// Proximal maps from other proximal maps. See Parikh and Boyd (2014), chapter 2.
import { type Arena, withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";
import { estimateNorm } from "../operators/norm.ts";
import type { Plan } from "../operators/plan.ts";
import type { Functional } from "./penalty.ts";

/** The proximal map of σ (strength · g)*, in place. */
export function conjugateProx(g: Functional, p: Vector, strength: number, sigma: number): void {
  if (g.conjugateProx) return g.conjugateProx(p, strength, sigma);
  withArena((arena) => {
    // Moreau's identity.
    const z = arena.vector(p.length).assign(1 / sigma, p);
    g.prox(z, strength / sigma);
    p.addScaled(-sigma, z);
  });
}

/** g(z - centre). */
export function centred(g: Functional, centre: Vector): Functional {
  const { value } = g;
  return {
    random: g.random,
    prox(z, strength) {
      g.prox(z.subtract(centre), strength);
      z.add(centre);
    },
    conjugateProx: (p, strength, sigma) => conjugateProx(g, p.addScaled(-sigma, centre), strength, sigma),
    value: value && ((z) => withArena((arena) => value(arena.vector(z.length).copy(z).subtract(centre)))),
  };
}

/** The value of g(K x). */
export function valueAfter({ value }: Functional, operator: Plan): Functional["value"] {
  if (!value) return undefined;
  return (x) =>
    withArena((arena) => {
      const z = arena.vector(operator.range);
      operator.forward(x, z);
      return value(z);
    });
}

/** g(U x) for a unitary U. */
export function afterUnitary(arena: Arena, g: Functional, unitary: Plan): Functional {
  const z = arena.vector(unitary.range);
  return {
    random: g.random,
    prox(x, strength) {
      unitary.forward(x, z);
      g.prox(z, strength);
      unitary.adjoint(z, x);
    },
    value: valueAfter(g, unitary),
  };
}

const ASCENT_STEPS = 3;
/** Steps below 2 / ‖K‖² converge, and the estimate of the norm comes from below. */
const ASCENT_STEP = 1.6;

/** g(K x) for any K. Its proximal map is x - Kᴴp, where the dual p takes a few steps of ascent in each call. */
export function afterOperator(arena: Arena, g: Functional, operator: Plan): Functional {
  const p = arena.vector(operator.range);
  const slope = arena.vector(operator.range);
  const removed = arena.vector(operator.domain);
  const rest = arena.vector(operator.domain);
  const sigma = ASCENT_STEP / (estimateNorm(operator) ** 2 || 1);
  return {
    random: g.random,
    prox(x, strength) {
      for (let step = 0; step < ASCENT_STEPS; step++) {
        rest.assign(1, x, -1, removed);
        operator.forward(rest, slope);
        p.addScaled(sigma, slope);
        conjugateProx(g, p, strength, sigma);
        operator.adjoint(p, removed);
      }
      x.subtract(removed);
    },
    value: valueAfter(g, operator),
  };
}

/** Moves x, in place, to argmin ½‖u - x‖² + step · penalty(u), or towards it. */
export type ProximalMap = (x: Vector, step: number) => void;

/** The proximal map of a sum: one round of Dykstra's method in each call, which carries on from the last call. */
export function proximalMapOfSum(arena: Arena, length: number, maps: ProximalMap[]): ProximalMap {
  if (maps.length === 1) return maps[0];
  const removed = maps.map(() => arena.vector(length));
  return (x, step) => {
    for (const share of removed) x.subtract(share);
    maps.forEach((map, i) => {
      x.add(removed[i]);
      removed[i].copy(x);
      map(x, step);
      removed[i].subtract(x);
    });
  };
}
