// What a student may change. The editor refuses all else, and marking against the teacher's lab ignores it.
import { SOURCE } from "../cells/declaration.ts";
import { isCell } from "../cells/in-graph.ts";
import { describe, fullRef, titleOf } from "../graph/describe.ts";
import {
  allNodes,
  findNode,
  type Graph,
  type GraphNode,
  nodeOf,
  type Ref,
  splitRef,
} from "../graph/document.ts";
import { redirectNode, withEntry } from "../graph/edit.ts";
import { type Descriptions, entry } from "../node.ts";
import type { Task, TaskProgress } from "./schema.ts";

export const tasksOf = ({ notebook }: Graph): Task[] => (notebook ?? []).flatMap(({ task }) => task ?? []);

export const progressOf = ({ work }: Graph, task: string): TaskProgress => entry(work?.tasks, task) ?? {};

/** Checking such an answer shows the outcome or the model answer, so the first one is the student's own. */
export const keepsFirst = ({ reveals, answer }: Task): boolean => Boolean(reveals) || answer === "text";

/** A draft is its author's, unless it is being tried out. */
export const isStudent = ({ lab, work }: Graph): boolean => Boolean(lab && (!lab.draft || work));

/** For each block of the notebook, the task that still hides it from a student. */
export function hiddenBy(graph: Graph): (Task | undefined)[] {
  const cells = graph.notebook ?? [];
  const hidden = cells.map((): Task | undefined => undefined);
  cells.forEach(({ task }, i) => {
    if (task?.answer && task.reveals && isStudent(graph) && progressOf(graph, task.id).first === undefined)
      hidden.fill(hidden[i] ?? task, i + 1, i + 1 + Math.max(0, task.reveals));
  });
  return hidden;
}

/** The lab as it was handed out. */
export const handedOut = (graph: Graph): Graph => ({
  ...graph,
  nodes: graph.work?.start ?? graph.nodes,
  work: undefined,
});

export const forStudents = (graph: Graph): Graph => ({
  ...handedOut(graph),
  lab: graph.lab && { ...graph.lab, draft: undefined },
});

export function isOpen({ lab, notebook }: Graph, ref: Ref): boolean {
  return (
    !lab?.locked?.includes(ref) &&
    Boolean(lab?.open?.includes(ref) || notebook?.some(({ controls }) => controls?.includes(ref)))
  );
}

/** Whether this student cannot change a parameter or an input. Nodes that they added are their own. */
export function isLocked(graph: Graph, ref: Ref): boolean {
  const given = isStudent(graph) && !isOpen(graph, ref) && findNode(handedOut(graph), nodeOf(ref));
  if (!given) return false;
  const isWritten = isCell(given) && isOpen(graph, `${given.id}.${SOURCE}`);
  return !isWritten || entry(given.inputs, splitRef(ref)[1] ?? "") !== undefined;
}

export function mayWireFrom(lab: Graph, source: Ref, catalogue: Descriptions): boolean {
  const offered = lab.lab?.sources?.map((ref) => fullRef(lab, ref, catalogue));
  return !offered || !findNode(lab, nodeOf(source)) || offered.includes(fullRef(lab, source, catalogue));
}

export const mayAdd = ({ lab }: Graph, node: GraphNode): boolean =>
  allNodes([node]).every(
    ({ type, group }) => (type === "group" && group) || (lab?.palette?.includes(type) ?? true),
  );

function withOpenParts(lab: Graph, own: GraphNode, theirs: GraphNode, catalogue: Descriptions): GraphNode {
  const { params = {}, inputs = {} } = describe(own, catalogue) ?? {};
  const open = (name: string) => isOpen(lab, `${own.id}.${name}`);
  const node = { ...own, bypass: open("bypass") ? theirs.bypass : own.bypass };
  // A student who writes a cell also declares its parameters.
  if (isCell(own) && open(SOURCE)) Object.assign(node, { params: theirs.params, declared: theirs.declared });
  for (const [name, { view }] of Object.entries(params))
    if (view || open(name)) node.params = withEntry(node.params, name, entry(theirs.params, name));
  for (const name of Object.keys(inputs).filter(open)) {
    const source = entry(theirs.inputs, name);
    if (source === undefined || mayWireFrom(lab, source, catalogue))
      node.inputs = withEntry(node.inputs, name, source);
  }
  return node;
}

/** The teacher's lab, with as much of the submission as its rules allow. */
export function underRules(lab: Graph, submission: Graph, catalogue: Descriptions): Graph {
  const given = lab.nodes.map((own) => {
    const theirs = findNode(submission, own.id);
    return theirs?.type === own.type ? withOpenParts(lab, own, theirs, catalogue) : own;
  });
  // A sweep could otherwise vary a locked parameter.
  const allowed = (ref: Ref, kind: "output" | "param") =>
    kind === "output" ? mayWireFrom(lab, ref, catalogue) : isOpen(lab, ref) || !findNode(lab, nodeOf(ref));
  const added = submission.nodes
    .filter((node) => !findNode(lab, node.id) && mayAdd(lab, node))
    .map((node) => redirectNode(node, (ref, kind) => (allowed(ref, kind) ? ref : undefined), catalogue));
  return { ...lab, nodes: [...given, ...added], work: submission.work };
}

/** What the submission changes against the rules, in a sentence each. */
export function breaches(lab: Graph, submission: Graph, catalogue: Descriptions): string[] {
  const allowed = underRules(lab, submission, catalogue);
  const removed = lab.nodes
    .filter(({ id, type }) => findNode(submission, id)?.type !== type)
    .map(({ id }) => `${id} is part of the lab, and must stay.`);
  const changed = submission.nodes.flatMap((node) => {
    const kept = findNode(allowed, node.id);
    if (!kept) return [`This lab does not offer ${titleOf({ ...node, title: undefined }, catalogue)}.`];
    if (kept.type !== node.type) return [];
    const differing = (field: "params" | "inputs") =>
      Object.keys({ ...kept[field], ...node[field] }).filter(
        (name) =>
          JSON.stringify(entry<unknown>(kept[field], name)) !==
          JSON.stringify(entry<unknown>(node[field], name)),
      );
    const wires = differing("inputs").map((name) => {
      const locked = findNode(lab, node.id) && !isOpen(lab, `${node.id}.${name}`);
      return locked
        ? `The wire to ${node.id}.${name} is locked in this lab.`
        : `${entry(node.inputs, name)} cannot be wired to ${node.id}.${name} in this lab.`;
    });
    const whole =
      Boolean(kept.bypass) !== Boolean(node.bypass) ||
      JSON.stringify(kept.group) !== JSON.stringify(node.group);
    return [
      ...differing("params").map((name) => `${node.id}.${name} is locked in this lab.`),
      ...wires,
      ...(whole ? [`${node.id} is locked in this lab.`] : []),
    ];
  });
  return [...removed, ...changed];
}

/** Throws if an edit breaks a rule. The first one also keeps the lab as it was, for starting again. */
export function asStudentEdit(before: Graph, after: Graph, catalogue: Descriptions): Graph {
  const lab = handedOut(before);
  const known = before.nodes === after.nodes ? undefined : breaches(lab, before, catalogue);
  const breach = known && breaches(lab, after, catalogue).find((text) => !known.includes(text));
  if (breach) throw new Error(breach);
  return { ...after, lab: before.lab, notebook: before.notebook, work: { ...after.work, start: lab.nodes } };
}
