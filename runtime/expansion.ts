// How a node type says which other nodes would do its work. graph/expand.ts makes the edit.

/** One of the nodes that take an expanded node's place. */
export interface Part {
  /** Tells it from the other parts, and ends its id. */
  name: string;
  type: string;
  title?: string;
  /** For an input or parameter of its own, that of the expanded node whose value, wire and references it takes over. */
  takes?: Record<string, string>;
  /** Values of its parameters. They overrule those that it takes over. */
  params?: Record<string, unknown>;
  /** Wires from earlier parts, as "name.output". */
  inputs?: Record<string, string | undefined>;
}

export interface Expansion {
  /** Each comes after those that feed it. The last keeps the expanded node's id and title. */
  parts: Part[];
  /** The outputs that do not go to the last part, each with the "name.output" that gives it instead. */
  outputs?: Record<string, string>;
}

/** What a node type is told of the node that is to be expanded. */
export interface Expanding {
  /** The value of every parameter. */
  params: Record<string, unknown>;
  /** Whether an input or a parameter has a wire, or is named by something else, such as a sweep or a control. */
  isBound(name: string): boolean;
}
