// Turns a document into steps with content keys. Nothing is computed here, so it can follow every keystroke.
import { accepts, defaultOutput, describe, inputPort } from "../graph/describe.ts";
import { type GraphNode, nodeOf, type Ref, splitRef } from "../graph/document.ts";
import type { Hashes } from "../hash.ts";
import { LIMITS } from "../limits.ts";
import {
  type Catalogue,
  entry,
  messageOf,
  type NodeDefinition,
  type NodeDescription,
  type Output,
  type Port,
  type Variant,
} from "../node.ts";
import { checkParam } from "../params.ts";
import type { FlatGraph } from "./flatten.ts";
import { filesBehind, keyOf } from "./key.ts";
import {
  isObstacle,
  isWire,
  type Obstacle,
  type Planned,
  type Step,
  waitingFor,
  type Wire,
  wiresOf,
} from "./step.ts";

const waiting = (message: string): Obstacle => ({ state: "waiting", message });
const failed = (message: string): Obstacle => ({ state: "failed", message });

/** Whether an output depends on the input or parameter of this name. */
const dependsOn = ({ uses }: Output, name: string): boolean => !uses || uses.includes(name);

/** Outputs that agree in these are computed by one step. */
export const sameStep = (a: Output, b: Output): boolean =>
  String(a.uses) === String(b.uses) &&
  Boolean(a.light) === Boolean(b.light) &&
  String(a.needs ?? []) === String(b.needs ?? []);

export class Planner {
  private readonly planned = new Map<Ref, Planned>();
  private readonly variants = new Map<string, Planner>();

  constructor(
    private readonly graph: FlatGraph,
    private readonly catalogue: Catalogue,
    private readonly hashes: Hashes,
    private readonly overrides: Variant = {},
    /** The nodes being planned, by this planner and those of the sweeps around it. */
    private readonly path = new Set<string>(),
    /** How many times the sweeps around it run this planner's nodes. */
    private readonly repeats = 1,
  ) {}

  plan(reference: Ref): Planned {
    const [id, named] = splitRef(this.graph.resolve(reference, "output"));
    const node = this.graph.nodes.get(id);
    if (!node) return failed(`There is no output ${reference}. Wire this input again.`);
    const description = describe(node, this.catalogue);
    if (!description)
      return failed(
        `This kwire has no node of type "${node.type}". It is kept as it is; update kwire to run it.`,
      );
    const port = named ?? defaultOutput(node, description);
    if (port === undefined) return { ...waiting(""), absent: true };
    if (!entry(description.outputs, port))
      return failed(`${id} has no output ${port}; it has ${Object.keys(description.outputs).join(", ")}.`);
    const ref = `${id}.${port}`;
    const planned = this.planned.get(ref) ?? this.planOutput(node, description, port);
    this.planned.set(ref, planned);
    return planned;
  }

  private planOutput(node: GraphNode, description: NodeDescription, port: string): Planned {
    const ref = `${node.id}.${port}`;
    if (this.path.size > LIMITS.chain)
      return failed(`More than ${LIMITS.chain} nodes follow one another. Shorten the chain.`);
    this.path.add(ref);
    try {
      return node.bypass
        ? this.planBypass(node, description, port)
        : this.planStep(node, description as NodeDefinition, port);
    } catch (error) {
      return failed(messageOf(error));
    } finally {
      this.path.delete(ref);
    }
  }

  /** The output `ref`, as the node sees it whose input `name` it is wired to. */
  private planInput(node: GraphNode, name: string, input: Port, ref: Ref): Planned {
    const id = nodeOf(this.graph.resolve(ref, "output"));
    if ([...this.path].some((other) => nodeOf(other) === id))
      return failed(`The wire from ${ref} closes a loop. Remove one wire of it.`);
    const planned = this.plan(ref);
    // A wire from nowhere is this node's fault. Any other obstacle is reported by the node upstream.
    if (isObstacle(planned)) {
      const state = planned.state === "stale" ? "stale" : "waiting";
      return this.isDangling(ref) ? planned : { ...waitingFor(id), state, absent: planned.absent };
    }
    const types = typesOfWire(planned);
    if (accepts(input, types)) return planned;
    return failed(
      `${name} of ${node.id} takes ${input.types.join(" or ")}, but ${ref} gives ${types.join(" or ")}. Wire it again.`,
    );
  }

  /** Whether a wire names a node that does not exist, or an output that its node lacks. */
  private isDangling(ref: Ref): boolean {
    const [id, port = ""] = splitRef(this.graph.resolve(ref, "output"));
    const node = this.graph.nodes.get(id);
    if (!node) return true;
    const outputs = describe(node, this.catalogue)?.outputs;
    return outputs !== undefined && ref.includes(".") && !entry(outputs, port);
  }

  /** A bypassed node passes on its first input that has the output's type. */
  private planBypass(node: GraphNode, description: NodeDescription, port: string): Planned {
    const output = description.outputs[port];
    for (const [name, input] of Object.entries(description.inputs)) {
      const ref = entry(node.inputs, name);
      if (!ref || !accepts(input, output.types)) continue;
      const source = this.planInput(node, name, input, ref);
      if (isObstacle(source) || accepts(output, typesOfWire(source))) return source;
    }
    return { ...waiting("Bypassed."), waitCause: "bypassed", absent: true };
  }

  private planStep(node: GraphNode, definition: NodeDefinition, port: string): Planned {
    if ((node.version ?? 1) > definition.version)
      return failed("This node was saved by a newer kwire. Update kwire to run it.");
    const output = definition.outputs[port];
    const params = this.checkedParams(node, definition, output);
    const missing = definition.missing?.(params, (name) => Boolean(entry(node.inputs, name)));
    if (missing) return typeof missing === "string" ? waiting(missing) : { state: "waiting", ...missing };

    const wired = this.planInputs(node, definition, output, params);
    if ("obstacle" in wired) return wired.obstacle;
    const { inputs } = wired;
    // A wire takes the place of a parameter's own value.
    for (const name of Object.keys(inputs)) delete params[name];

    const outputs = Object.keys(definition.outputs).filter((name) =>
      sameStep(definition.outputs[name], output),
    );
    const content = { definition, outputs, params, inputs };
    const step: Step = {
      ...content,
      key: keyOf(content, this.hashes),
      node: node.id,
      light: output.light ?? false,
      varied: Object.keys(this.overrides).length > 0,
      own: {},
      files: filesBehind(content),
    };
    // The step is registered before its siblings are planned, because they may ask for its outputs in turn.
    for (const name of outputs) this.planned.set(`${node.id}.${name}`, { step, port: name });
    step.own = this.planOwnOutputs(step, output);
    return { step, port };
  }

  /** The values of the parameters that an output depends on. Throws if one is invalid. */
  private checkedParams(node: GraphNode, definition: NodeDefinition, output: Output): Step["params"] {
    const params: Step["params"] = {};
    for (const [name, param] of Object.entries(definition.params)) {
      if (param.view || !dependsOn(output, name)) continue;
      // Only a parameter that is left out takes its default. A null is checked, and refused, like any other value.
      const given = [entry(this.overrides, `${node.id}.${name}`), entry(node.params, name), param.default];
      const value = given.find((candidate) => candidate !== undefined);
      params[name] = checkParam(name, param, value);
    }
    return params;
  }

  /** The wires of the inputs and parameters that an output depends on, or the first obstacle among them. */
  private planInputs(
    node: GraphNode,
    definition: NodeDefinition,
    output: Output,
    params: Step["params"],
  ): Pick<Step, "inputs"> | { obstacle: Obstacle } {
    const variantPlanners = definition.vary && this.plannersFor(node, definition.vary(params));
    const inputs: Step["inputs"] = {};
    for (const name of [...Object.keys(definition.inputs), ...Object.keys(params)]) {
      const input = inputPort(definition, name);
      if (!input || !dependsOn(output, name)) continue;
      const ref = entry(node.inputs, name);
      const required = !input.optional || output.needs?.includes(name);
      if (!ref && required) return { obstacle: waiting(`Wire ${input.types[0]} to its ${name} input.`) };
      const overridden = entry(this.overrides, `${node.id}.${name}`) !== undefined;
      if (!ref || overridden) continue;

      const varied = variantPlanners && name in definition.inputs;
      const planners = varied ? variantPlanners : [this];
      const sources = planners.map((planner) => planner.planInput(node, name, input, ref));
      const obstacle = sources.find(isObstacle);
      if (obstacle?.absent && !required) continue;
      if (obstacle) return { obstacle: { ...obstacle, absent: false } };
      const wires = sources.filter(isWire);
      inputs[name] = varied ? wires : wires[0];
    }
    return { inputs };
  }

  /** The node's other outputs that a step may ask for: those that depend on nothing that its `output` does not. */
  private planOwnOutputs(step: Step, output: Output): Step["own"] {
    const own: Step["own"] = {};
    for (const [name, { uses }] of Object.entries(step.definition.outputs)) {
      if (step.outputs.includes(name) || !uses?.every((used) => dependsOn(output, used))) continue;
      const sibling = this.plan(`${step.node}.${name}`);
      if (isWire(sibling)) own[name] = sibling;
    }
    return own;
  }

  /** A planner for each point of a sweep. */
  private plannersFor(node: GraphNode, variants: Variant[]): Planner[] {
    const repeats = this.repeats * variants.length;
    if (repeats > LIMITS.variants)
      throw new Error(`That makes ${repeats} runs, and the limit is ${LIMITS.variants}. Take fewer values.`);
    return variants.map((variant) => {
      const overrides = { ...this.overrides };
      for (const [ref, value] of Object.entries(variant))
        overrides[this.variedParam(node, ref, value)] = value;
      const name = JSON.stringify(overrides);
      const planner =
        this.variants.get(name) ??
        new Planner(this.graph, this.catalogue, this.hashes, overrides, this.path, repeats);
      this.variants.set(name, planner);
      return planner;
    });
  }

  /** The parameter that a variant names, which must be a number upstream of the node that varies it. */
  private variedParam(varying: GraphNode, ref: Ref, value: number): Ref {
    const resolved = this.graph.resolve(ref, "param");
    const [id, name = ""] = splitRef(resolved);
    const ancestors = new Set([varying.id]);
    for (const next of ancestors) {
      for (const source of Object.values(this.graph.nodes.get(next)?.inputs ?? {}))
        ancestors.add(nodeOf(this.graph.resolve(source, "output")));
    }
    const node = id !== varying.id && ancestors.has(id) && this.graph.nodes.get(id);
    const param = node && entry(describe(node, this.catalogue)?.params, name);
    if (!param || param.kind !== "number")
      throw new Error(`"${ref}" is no numeric parameter upstream of this node. Name one as node.parameter.`);
    checkParam(ref, param, value);
    return resolved;
  }
}

function typesOfWire({ step, port }: Wire): readonly string[] {
  const { types, like } = step.definition.outputs[port];
  const source = like && step.inputs[like];
  return source ? typesOfWire(wiresOf(source)[0]) : types;
}
