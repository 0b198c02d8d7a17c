// The cells of the command line and of runGraph: which of them may run, and what they declare.
import {
  cellsIn,
  type Plugin,
  sourceOf,
  withDeclarations,
  withPlugins,
} from "../../runtime/cells/in-graph.ts";
import { flatten } from "../../runtime/engine/flatten.ts";
import type { Graph, GraphNode } from "../../runtime/graph/document.ts";
import type { Catalogue, Hold } from "../../runtime/node.ts";
import { type Compiled, compileCell } from "./compile.ts";
import { nodeSandbox, type SandboxSettings } from "./node-sandbox.ts";
import { Sandboxes } from "./sandboxes.ts";
import { withCells } from "./with-cells.ts";

/** It is plain data, so that a batch can hand it to its jobs. */
export interface CodePolicy {
  /** Lets every cell run. Without it, only those whose source is a plugin's may. */
  allowCode?: boolean;
  plugins?: Plugin[];
  /** For each run of a cell, or of a node that calls a cell's functions. */
  seconds?: number;
  megabytes?: number;
}

export class NodeCells {
  readonly catalogue: Catalogue;
  private readonly sandboxes: Sandboxes;
  private readonly compiled = new Map<string, Compiled>();

  constructor(
    builtIn: Catalogue,
    readonly policy: CodePolicy,
    settings: SandboxSettings,
  ) {
    this.sandboxes = new Sandboxes(nodeSandbox({ ...settings, megabytes: policy.megabytes }), policy.seconds);
    this.catalogue = withCells(builtIn, this.sandboxes, (source) => this.holdOf(source));
  }

  private allows(source: string): boolean {
    return Boolean(this.policy.allowCode || this.policy.plugins?.some((plugin) => plugin.source === source));
  }

  private holdOf(source: string): Hold | undefined {
    if (!this.allows(source))
      return { message: "It is code, which runs only with --allow-code.", waitCause: "consent" };
    const fault = this.compiled.get(source)?.fault;
    return fault === undefined ? undefined : { state: "failed", message: fault };
  }

  /** The cells as they run: a group may set the source of one inside it. */
  private activeCells({ nodes }: Graph): GraphNode[] {
    const active = [...flatten(nodes, this.catalogue).nodes.values()].filter(({ bypass }) => !bypass);
    return cellsIn({ nodes: active });
  }

  /** The ids of the cells that would have to run, and may not. */
  refusedIn(graph: Graph): string[] {
    return this.activeCells(graph)
      .filter((cell) => !this.allows(sourceOf(cell)))
      .map(({ id }) => id);
  }

  /** Why the cell with this source does not compile, if it has been tried. */
  faultOf(source: string): string | undefined {
    return this.compiled.get(source)?.fault;
  }

  async compile(source: string): Promise<Compiled> {
    const compiled = this.compiled.get(source) ?? (await compileCell(this.sandboxes, source));
    this.compiled.set(source, compiled);
    return compiled;
  }

  /** The graph with its plugins as cells. Nothing is run. */
  withPlugins(graph: Graph): Graph {
    return withPlugins(graph, this.policy.plugins ?? []);
  }

  /** The graph with its plugins as cells, and with the ports and parameters that the allowed cells declare. */
  async declare(given: Graph): Promise<Graph> {
    const graph = this.withPlugins(given);
    const sources = new Set(cellsIn(graph).map(sourceOf));
    await Promise.all(
      [...sources].filter((source) => this.allows(source)).map((source) => this.compile(source)),
    );
    return withDeclarations(graph, (source) => this.compiled.get(source)?.declaration);
  }
}
