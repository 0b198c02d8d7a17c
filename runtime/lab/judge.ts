import { describe, paramValue } from "../graph/describe.ts";
import { allNodes, findNode, type Graph, nodeOf, type Ref, splitRef } from "../graph/document.ts";
import { upstream } from "../graph/wiring.ts";
import { type Descriptions, entry, messageOf } from "../node.ts";
import { formatNumber } from "../numbers.ts";
import { readNumber, sameText } from "./answer.ts";
import { progressOf } from "./rules.ts";
import { ANSWER, type Check, type Task } from "./schema.ts";

export interface Verdict {
  passed: boolean;
  /** `found` is what the graph gives, where telling it gives no answer away. */
  checks: { text: string; holds: boolean; found?: string }[];
}

/** The results that checks refer to. One that is missing has failed, or is no number. */
export type Numbers = ReadonlyMap<Ref, number | undefined>;

const DEFAULT_TOLERANCE = 0.05;
/** A written answer is for the teacher to mark. It counts as given from so many words on. */
const MIN_WORDS = 5;

/** A parameter's own value, or the output that has to be computed. */
function locate(graph: Graph, ref: Ref, catalogue: Descriptions): { value: unknown } | { output: Ref } {
  const [id, name = ""] = splitRef(ref);
  const node = findNode(graph, id);
  const description = node && describe(node, catalogue);
  if (description && name === "bypass") return { value: Boolean(node.bypass) };
  if (!description || entry(description.outputs, name) || !entry(description.params, name))
    return { output: ref };
  const wire = entry(node.inputs, name);
  return wire ? { output: wire } : { value: paramValue(node, description, name) };
}

const comparesValue = (check: Check) =>
  [check.min, check.max, check.is, check.near].some((condition) => condition !== undefined);

export function outputsFor(graph: Graph, tasks: Task[], catalogue: Descriptions): Ref[] {
  const refs = tasks.flatMap(({ checks = [] }) =>
    checks.filter(comparesValue).flatMap(({ of, near }) => [of, near ?? ANSWER]),
  );
  const located = refs.filter((ref) => ref !== ANSWER).map((ref) => locate(graph, ref, catalogue));
  return [...new Set(located.flatMap((found) => ("output" in found ? [found.output] : [])))];
}

function describeCheck({ of, min, max, is, near, through }: Check, catalogue: Descriptions): string {
  if (of === ANSWER) return "The answer is right";
  const conditions = [
    min !== undefined && `is at least ${formatNumber(min)}`,
    max !== undefined && `is at most ${formatNumber(max)}`,
    is !== undefined && `is ${is}`,
    near && `is close to ${near}`,
    through && `comes through ${catalogue.get(through)?.title ?? through}`,
  ];
  return `${of} ${conditions.filter(Boolean).join(" and ") || "has no condition yet"}`;
}

function tryNumber(text: string, unit?: string): { number: number; fault?: string } {
  try {
    return { number: readNumber(text, unit) };
  } catch (error) {
    return { number: NaN, fault: messageOf(error) };
  }
}

const numberOf = (value: unknown): number => (typeof value === "number" ? value : NaN);

const formatFound = (value: unknown): string =>
  typeof value === "number" ? formatNumber(value, 3) : String(value ?? "no result");

function equals(value: unknown, expected: string): boolean {
  return typeof value === "number" ? value === tryNumber(expected).number : sameText(String(value), expected);
}

function passesThrough(graph: Graph, ref: Ref, type: string): boolean {
  const active = upstream(graph, nodeOf(ref)).filter(({ bypass }) => !bypass);
  return allNodes(active).some((node) => node.type === type && !node.bypass);
}

/** A check holds if it has a condition, and all of its conditions are met. */
function checkHolds(graph: Graph, check: Check, valueOf: (ref: Ref) => unknown): boolean {
  const { of, min, max, is, near, within = DEFAULT_TOLERANCE, through } = check;
  const value = valueOf(of);
  const met: boolean[] = [];
  if (min !== undefined) met.push(numberOf(value) >= min);
  if (max !== undefined) met.push(numberOf(value) <= max);
  if (is !== undefined) met.push(equals(value, is));
  if (near !== undefined) {
    const target = numberOf(valueOf(near));
    met.push(Math.abs(numberOf(value) - target) <= within * Math.abs(target));
  }
  if (through !== undefined) met.push(passesThrough(graph, of, through));
  return met.length > 0 && met.every(Boolean);
}

export function judge(graph: Graph, task: Task, numbers: Numbers, catalogue: Descriptions): Verdict {
  const answer = progressOf(graph, task.id).answer?.trim() ?? "";
  const { number, fault } = task.answer === "number" ? tryNumber(answer, task.unit) : {};
  function valueOf(ref: Ref): unknown {
    if (ref === ANSWER) return number ?? answer;
    const found = locate(graph, ref, catalogue);
    return "value" in found ? found.value : numbers.get(found.output);
  }
  // An answer that cannot be read is neither right nor wrong.
  const applicable = (task.checks ?? []).filter(({ of }) => !fault || of !== ANSWER);
  const checks: Verdict["checks"] = applicable.map((check) => ({
    text: check.text || describeCheck(check, catalogue),
    holds: checkHolds(graph, check, valueOf),
    found: check.of !== ANSWER && comparesValue(check) ? formatFound(valueOf(check.of)) : undefined,
  }));
  if (task.answer === "text")
    checks.unshift({
      text: "The answer is a sentence or more",
      holds: answer.split(/\s+/).length >= MIN_WORDS || /\p{Lo}{8}/u.test(answer),
    });
  else if (fault) checks.unshift({ text: fault, holds: false });
  else if (task.answer && checks.length === 0)
    checks.push({ text: "An answer is given", holds: answer !== "" });
  return { passed: checks.length > 0 && checks.every(({ holds }) => holds), checks };
}
