// A plan is an operator that is ready to run: its tables are built, and it maps vectors in the kernels' memory.
import { withArena } from "../kernels/arena.ts";
import type { Vector } from "../kernels/vector.ts";

/** Writes its result over `out`, which must not be the input unless the map is diagonal. */
export type LinearMap = (input: Vector, out: Vector) => void;

/** A linear operator on vectors in the kernels' memory. `domain` and `range` count complex numbers. */
export interface Plan {
  domain: number;
  range: number;
  forward: LinearMap;
  adjoint: LinearMap;
  /** The adjoint after the forward map, perhaps in a faster form. */
  normal: LinearMap;
}

function chain(first: LinearMap, between: number, second: LinearMap): LinearMap {
  return (input, out) =>
    withArena((arena) => {
      const middle = arena.vector(between);
      first(input, middle);
      second(middle, out);
    });
}

/** Kernels trust their addresses, so a vector of the wrong length must never reach one. */
function checked(name: string, map: LinearMap, takes: number, gives: number): LinearMap {
  return (input, out) => {
    if (input?.length !== takes || out?.length !== gives)
      throw new Error(
        `This operator's ${name} map takes ${takes} complex numbers to ${gives}, ` +
          `but it was given vectors of ${input?.length} and ${out?.length}. Make them with its domain and range.`,
      );
    map(input, out);
  };
}

/** A plan from its forward map and its adjoint. It refuses vectors of the wrong length. */
export function makePlan(parts: Omit<Plan, "normal"> & { normal?: LinearMap }): Plan {
  const { domain, range, forward, adjoint, normal = chain(forward, range, adjoint) } = parts;
  if (![domain, range].every((size) => Number.isInteger(size) && size >= 0))
    throw new Error(
      `An operator's domain and range count complex numbers, so they cannot be ${domain} and ${range}.`,
    );
  return {
    ...parts,
    forward: checked("forward", forward, domain, range),
    adjoint: checked("adjoint", adjoint, range, domain),
    normal: checked("normal", normal, domain, domain),
  };
}

export function adjointPlan({ domain, range, forward, adjoint }: Plan): Plan {
  return makePlan({ domain: range, range: domain, forward: adjoint, adjoint: forward });
}

/** The last plan is applied first. The normal form of A B is Bᴴ (AᴴA) B, so a fast one of A carries over. */
export function composePlans(...plans: Plan[]): Plan {
  return plans.reduce((outer, inner) => {
    if (outer.domain !== inner.range)
      throw new Error(
        `These operators do not compose: one gives ${inner.range} numbers, the next takes ${outer.domain}.`,
      );
    return makePlan({
      domain: inner.domain,
      range: outer.range,
      forward: chain(inner.forward, inner.range, outer.forward),
      adjoint: chain(outer.adjoint, inner.range, inner.adjoint),
      normal: chain(inner.forward, inner.range, chain(outer.normal, inner.range, inner.adjoint)),
    });
  });
}

export function scaledPlan(plan: Plan, factor: number): Plan {
  const scaled =
    (map: LinearMap, by: number): LinearMap =>
    (input, out) => {
      map(input, out);
      out.scale(by);
    };
  return makePlan({
    domain: plan.domain,
    range: plan.range,
    forward: scaled(plan.forward, factor),
    adjoint: scaled(plan.adjoint, factor),
    normal: scaled(plan.normal, factor ** 2),
  });
}

/** out = Σ maps(input). */
function sumOfMaps(maps: LinearMap[]): LinearMap {
  return (input, out) =>
    withArena((arena) => {
      const term = arena.vector(out.length);
      maps[0](input, out);
      for (const map of maps.slice(1)) {
        map(input, term);
        out.add(term);
      }
    });
}

/** For plans that share their domain and their range. */
export function sumOfPlans(plans: Plan[]): Plan {
  return makePlan({
    domain: plans[0].domain,
    range: plans[0].range,
    forward: sumOfMaps(plans.map(({ forward }) => forward)),
    adjoint: sumOfMaps(plans.map(({ adjoint }) => adjoint)),
  });
}

type Side = "domain" | "range";

/** Where each plan's share of a vector starts, and then the vector's length. */
function startsOf(plans: Plan[], side: Side): number[] {
  const starts = [0];
  plans.forEach((plan, i) => starts.push(starts[i] + plan[side]));
  return starts;
}

/** Each plan takes the same input, and their results follow one another. */
export function stackedPlans(plans: Plan[]): Plan {
  const starts = startsOf(plans, "range");
  const share = (whole: Vector, i: number) => whole.part(starts[i], plans[i].range);
  return makePlan({
    domain: plans[0].domain,
    range: starts[plans.length],
    forward: (input, out) => plans.forEach(({ forward }, i) => forward(input, share(out, i))),
    adjoint: sumOfMaps(plans.map((plan, i) => (input, out) => plan.adjoint(share(input, i), out))),
    normal: sumOfMaps(plans.map(({ normal }) => normal)),
  });
}

/** Each plan takes its own part of the input to its own part of the output. */
export function blockDiagonalPlan(plans: Plan[]): Plan {
  if (plans.length === 1) return plans[0];
  const starts = { domain: startsOf(plans, "domain"), range: startsOf(plans, "range") };
  const each =
    (map: "forward" | "adjoint" | "normal", from: Side, to: Side): LinearMap =>
    (input, out) =>
      plans.forEach((plan, i) =>
        plan[map](input.part(starts[from][i], plan[from]), out.part(starts[to][i], plan[to])),
      );
  return makePlan({
    domain: starts.domain[plans.length],
    range: starts.range[plans.length],
    forward: each("forward", "domain", "range"),
    adjoint: each("adjoint", "range", "domain"),
    normal: each("normal", "domain", "domain"),
  });
}

/** A unitary operator, from two maps that work in place. */
export function unitaryPlan(
  size: number,
  forward: (data: Vector) => void,
  inverse: (data: Vector) => void,
): Plan {
  return makePlan({
    domain: size,
    range: size,
    forward: (input, out) => forward(out.copy(input)),
    adjoint: (input, out) => inverse(out.copy(input)),
    normal: (input, out) => out.copy(input),
  });
}
