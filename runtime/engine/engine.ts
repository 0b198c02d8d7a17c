// Keeps a changing document computed, and reports the status of each of its nodes.
import { describe, shownOutputs } from "../graph/describe.ts";
import { emptyGraph, type Graph, type GraphNode, nodeOf, type Ref, splitRef } from "../graph/document.ts";
import type { Catalogue, NodeDescription } from "../node.ts";
import { type Division, indicesIn, spanOfPart } from "../parts.ts";
import { flatten, ownerOf } from "./flatten.ts";
import { Planner } from "./planner.ts";
import { recordedGraph } from "./record.ts";
import { Scheduler, type SchedulerOptions } from "./scheduler.ts";
import {
  combineStatus,
  type NodeStatus,
  type OutputStatus,
  outputStatus,
  unknownParamWarnings,
  whatChanged,
} from "./status.ts";
import {
  closure,
  inputSteps,
  isObstacle,
  isWire,
  ownSteps,
  type Planned,
  type Step,
  type Wire,
} from "./step.ts";
import { tallyOf } from "./tally.ts";
import type { Task } from "./task.ts";

export interface EngineOptions extends Omit<SchedulerOptions, "onChange" | "graphText"> {
  catalogue: Catalogue;
  /** Some status may have changed. */
  onChange?(): void;
  /** A step has been computed, or has failed. */
  onOutcome?(step: Step, task: Task, reason: string | undefined): void;
}

export interface Demand {
  /** By default, all that the graph shows. */
  outputs?: Ref[];
  /** Cancels what runs, and only looks in the cache. */
  stopped?: boolean;
}

/**
 * Computes a graph, and keeps it computed as it changes. Call `update` with each version of the document, then read
 * results with `value` and states with `statuses`. An update cancels only the work that it has made obsolete.
 */
export class Engine {
  private readonly scheduler: Scheduler;
  private graph: Graph = emptyGraph();
  private planner: Planner;
  private stopped = false;
  private wanted: Ref[] = [];
  /** By node on the canvas, then by the output that is asked of it. */
  private demanded = new Map<string, Map<Ref, Planned>>();
  /** The steps inside each group. */
  private members = new Map<string, Step[]>();
  /** By key, every step that the demand may come to need. */
  private live = new Map<string, Step>();
  /** The last step with a result, by "node.output", to tell why the next one has to run. */
  private readonly lastRun = new Map<string, Step>();
  /** Each node's newest preview, which is worth showing even if an edit has just cancelled its work. */
  private readonly previews = new Map<string, Task["preview"]>();
  private readonly outcomes = new WeakSet<Task>();
  private readonly reasons = new WeakMap<Task, string>();

  constructor(private readonly options: EngineOptions) {
    this.scheduler = new Scheduler({
      ...options,
      graphText: () => recordedGraph(this.graph),
      onChange: (step, task) => this.onTaskChange(step, task),
    });
    this.planner = this.plannerFor(this.graph);
  }

  /** Resolves when all that was asked for is done, has failed, or has been made obsolete by a later update. */
  async update(graph: Graph, { outputs, stopped = false }: Demand = {}): Promise<void> {
    this.graph = graph;
    this.stopped = stopped;
    this.planner = this.plannerFor(graph);
    const wanted = outputs ?? shownOutputs(graph);
    this.wanted = wanted;
    const planned = wanted.map((ref) => this.planner.plan(ref));
    const steps = planned.filter(isWire).map(({ step }) => step);
    this.live = new Map([...closure(steps, { includeOwn: true })].map((step) => [step.key, step]));
    const finished = ({ record, state }: Task) =>
      Boolean(record) && !(record?.division && state === "running");
    this.scheduler.retain((key, task) => this.live.has(key) && (!stopped || finished(task)));
    const needed = closure(steps);
    this.demanded = this.findDemanded(wanted, needed);
    this.members = stepsByGroup(needed);
    this.options.onChange?.();
    // Without a viewer, outputs that are named will be asked for whole. Otherwise the last nodes pull their parts along.
    const whole = outputs !== undefined && this.options.previewMs === undefined;
    const feeding = new Set(steps.flatMap(inputSteps).map(({ key }) => key));
    const meet = async (wire: Wire) => {
      if (stopped) return this.lookUp(wire.step);
      await this.scheduler.ensure(wire.step);
      const division = this.divisionOf(wire.step);
      if (division && whole) await this.scheduler.portions.value(wire);
      else if (division && !feeding.has(wire.step.key))
        await this.scheduler.portions.complete(wire.step, division);
    };
    await Promise.allSettled(planned.filter(isWire).map(meet));
    if (!stopped && this.graph === graph) this.markServed(needed);
    await this.flush();
  }

  private async lookUp(step: Step): Promise<void> {
    await this.scheduler.lookUp(step);
    const division = this.divisionOf(step);
    if (!division) return;
    for (const index of indicesIn([0, division.count]))
      await this.scheduler.lookUp(this.scheduler.portions.stepFor(step, division, spanOfPart(index)));
  }

  /** A divided step is done when all that follows it is, even if the cache has spared some of its parts. */
  private markServed(steps: Iterable<Step>): void {
    for (const step of steps) {
      const task = this.scheduler.task(step.key);
      if (!task?.record?.division || tallyOf(task).requests > 0) continue;
      tallyOf(task).served = true;
      this.scheduler.refresh(step);
    }
  }

  /** Resolves when every result so far is in the cache's store. */
  flush(): Promise<void> {
    return this.options.cache.flush();
  }

  /** Pauses all work at its next yield, or resumes it. Cached results still arrive. */
  hold(held: boolean): void {
    this.scheduler.gate.setClosed(held);
  }

  /** Cancels and forgets all work, so that the next update starts from the cache alone. */
  reset(): void {
    this.scheduler.retain(() => false);
    this.scheduler.queue.forgetPlace();
    this.lastRun.clear();
    this.previews.clear();
  }

  /** Has the next update try again whatever failed or was waiting. */
  forgetFailures(): void {
    this.scheduler.retain((_, { state }) => state !== "failed" && state !== "waiting");
  }

  /** All that the current demand depends on. */
  steps(): Step[] {
    return [...this.live.values()];
  }

  /** The step behind an output of the current graph. Throws if the graph is not ready to give it. */
  wire(ref: Ref): Wire {
    const planned = this.planner.plan(ref);
    if (!isWire(planned)) throw new Error(planned.message || `${ref} has no output.`);
    return planned;
  }

  /** An output's whole value. One that is divided is put together. */
  value(ref: Ref): Promise<unknown> {
    return this.scheduler.portions.value(this.wire(ref));
  }

  /** One part of a divided output. */
  part(ref: Ref, index: number): Promise<unknown> {
    return this.scheduler.portions.value(this.wire(ref), spanOfPart(index));
  }

  /** As `value`, but of a divided output only the part on show. */
  async valueOnShow(ref: Ref): Promise<unknown> {
    const wire = this.wire(ref);
    await this.scheduler.ensure(wire.step);
    const division = this.divisionOf(wire.step);
    return this.scheduler.portions.value(wire, division && spanOfPart(this.partOnShow(division)));
  }

  /** Tells the engine which indices the user looks at, by axis. That part of each result is computed first. */
  show(place: Record<string, number>): void {
    this.scheduler.queue.show(place);
    this.options.onChange?.();
  }

  partOnShow(division: Division): number {
    return this.scheduler.queue.shownPart(division);
  }

  /** How an output is divided, once that is known. */
  division(ref: Ref): Division | undefined {
    const planned = this.planner.plan(ref);
    return isWire(planned) ? this.divisionOf(planned.step) : undefined;
  }

  /** Has one part of a divided output computed ahead of the others. A failure shows in the node's status. */
  request(ref: Ref, part: number): void {
    const step = this.wireOfPart(ref)?.step;
    const task = step && this.scheduler.task(step.key);
    const division = task?.record?.division;
    if (!step || !division || this.stopped || tallyOf(task).requested.has(part)) return;
    tallyOf(task).requested.add(part);
    this.scheduler.portions.fetch(step, division, part).catch(() => tallyOf(task).requested.delete(part));
  }

  /**
   * The steps of the current demand and of their parts, each with the key that it has in another version of the graph.
   * That version may differ in its parameters only.
   */
  keyedAs(other: Graph): { step: Step; key: string }[] {
    const [own, others] = [this.planner, this.plannerFor(other)].map((planner) => {
      const steps = this.wanted
        .map((ref) => planner.plan(ref))
        .filter(isWire)
        .map(({ step }) => step);
      return [...closure(steps, { includeOwn: true })];
    });
    // Steps that the two versions do not share in the same order keep their own keys.
    const alike = own.length === others.length && own.every(({ node }, i) => node === others[i].node);
    return own.flatMap((step, i) => {
      const twin = alike ? others[i] : step;
      const division = this.divisionOf(step);
      const parts = indicesIn([0, division?.count ?? 0]).flatMap((index) => {
        const partOf = (whole: Step) =>
          division && this.scheduler.portions.stepFor(whole, division, spanOfPart(index));
        const [part, renamed] = [step, twin].map(partOf);
        return part && renamed ? { step: part, key: renamed.key } : [];
      });
      return [{ step, key: twin.key }, ...parts];
    });
  }

  /** The result if it is there, else the latest preview, else nothing. `part` chooses one of a divided output. */
  async latest(ref: Ref, part?: number): Promise<unknown> {
    const wire = this.wireOfPart(ref, part);
    if (!wire) return undefined;
    const task = this.scheduler.task(wire.step.key);
    if (task?.record)
      return task.record.division && task.state === "running"
        ? undefined
        : this.scheduler.portions.value(wire);
    const preview = task?.preview ?? (part === undefined ? this.previews.get(wire.step.node) : undefined);
    return preview?.values[wire.port];
  }

  /** Changes whenever `latest` has something new. */
  revision(ref: Ref, part?: number): string | undefined {
    return this.statusOfOutput(ref, part)?.revision;
  }

  /** Says whether there is something to show of an output, or of one part of it, and whether that is the result. */
  statusOfOutput(ref: Ref, part?: number): OutputStatus | undefined {
    const wire = this.wireOfPart(ref, part);
    return wire && outputStatus(wire.step, wire.port, this.scheduler.task(wire.step.key));
  }

  statuses(): Map<string, NodeStatus> {
    return new Map(this.graph.nodes.map((node) => [node.id, this.statusOfNode(node)]));
  }

  private divisionOf({ key }: Step): Division | undefined {
    return this.scheduler.task(key)?.record?.division;
  }

  private wireOfPart(ref: Ref, part?: number): Wire | undefined {
    const planned = this.planner.plan(ref);
    if (!isWire(planned)) return undefined;
    const division = this.divisionOf(planned.step);
    if (part === undefined || !division) return planned;
    return { ...planned, step: this.scheduler.portions.stepFor(planned.step, division, spanOfPart(part)) };
  }

  private statusOfNode(node: GraphNode): NodeStatus {
    const description = describe(node, this.options.catalogue);
    // A node without outputs, such as a note, has nothing to compute.
    if (description && Object.keys(description.outputs).length === 0)
      return { state: "cached", messages: [], outputs: {} };
    const demanded = [...(this.demanded.get(node.id)?.values() ?? [])];
    const wires = demanded.filter(isWire);
    const tasks = this.tasksOf([...wires.map(({ step }) => step), ...(this.members.get(node.id) ?? [])]);
    const combined = combineStatus(demanded.filter(isObstacle), tasks);
    const outputs = description && wires.length > 0 ? this.readyOutputs(node.id, description) : {};
    // A bypassed node shows what it passes on, but the time and the messages are not its own.
    if (node.bypass) return { state: combined.state, messages: [], outputs };
    const warnings = description ? unknownParamWarnings(node.params, description.params) : [];
    return {
      ...combined,
      messages: [...warnings, ...combined.messages],
      outputs,
      reason: tasks.map((task) => task && this.reasons.get(task)).find(Boolean),
    };
  }

  /** One for each key among the steps and the own outputs that they have asked for. A step not yet begun has none. */
  private tasksOf(steps: Step[]): (Task | undefined)[] {
    const asked = steps.flatMap(ownSteps).filter(({ key }) => this.scheduler.task(key));
    const keys = new Set([...steps, ...asked].map(({ key }) => key));
    return [...keys].map((key) => this.scheduler.task(key));
  }

  private readyOutputs(id: string, description: NodeDescription): NodeStatus["outputs"] {
    const outputs: NodeStatus["outputs"] = {};
    for (const name of Object.keys(description.outputs)) {
      const status = this.statusOfOutput(`${id}.${name}`);
      if (status) outputs[name] = status;
    }
    return outputs;
  }

  /** The outputs that are wanted, those that they are computed from, and those that block them. */
  private findDemanded(wanted: Ref[], needed: Set<Step>): Map<string, Map<Ref, Planned>> {
    const nodes = new Map(this.graph.nodes.map((node) => [node.id, node]));
    const neededKeys = new Set([...needed].map(({ key }) => key));
    const demanded = new Map<string, Map<Ref, Planned>>();
    // The loop also visits the references that it adds.
    const refs = new Set(wanted);
    for (const ref of refs) {
      const node = nodes.get(nodeOf(ref));
      if (!node || this.lacksOutput(node, ref)) continue;
      const planned = this.planner.plan(ref);
      const outputs = demanded.get(node.id) ?? new Map<Ref, Planned>();
      outputs.set(ref, planned);
      demanded.set(node.id, outputs);
      for (const source of Object.values(node.inputs ?? {})) {
        const upstream = this.planner.plan(source);
        const matters = isWire(upstream) ? neededKeys.has(upstream.step.key) : isObstacle(planned);
        if (matters) refs.add(source);
      }
    }
    return demanded;
  }

  private lacksOutput(node: GraphNode, ref: Ref): boolean {
    const [, port] = splitRef(ref);
    const description = describe(node, this.options.catalogue);
    return port !== undefined && description !== undefined && !(port in description.outputs);
  }

  private plannerFor({ nodes }: Graph): Planner {
    const { catalogue, hashes } = this.options;
    return new Planner(flatten(nodes, catalogue), catalogue, hashes);
  }

  private onTaskChange(step: Step, task: Task): void {
    const name = `${step.node}.${step.outputs[0]}`;
    const before = this.lastRun.get(name);
    if (!step.varied && (task.preview || task.record || task.message))
      this.previews.set(step.node, task.preview);
    if (task.state === "running" && before && !this.reasons.has(task))
      this.reasons.set(task, whatChanged(before, step));
    if (!step.varied && (task.state === "computed" || task.state === "cached")) this.lastRun.set(name, step);
    // A divided step hears of each of its parts, also after its outcome.
    const repeated = task.parts && this.outcomes.has(task);
    if (!repeated && (task.state === "computed" || task.state === "failed")) {
      this.outcomes.add(task);
      this.options.onOutcome?.(step, task, this.reasons.get(task));
    }
    this.options.onChange?.();
  }
}

/** The steps that lie inside groups, by the group's node on the canvas. */
function stepsByGroup(steps: Iterable<Step>): Map<string, Step[]> {
  const members = new Map<string, Step[]>();
  for (const step of steps) {
    const owner = ownerOf(step.node);
    if (owner !== step.node) members.set(owner, [...(members.get(owner) ?? []), step]);
  }
  return members;
}
