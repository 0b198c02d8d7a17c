import type { Expanding, Expansion } from "./expansion.ts";
import type { FileRef, Param } from "./params.ts";
import type { Division, Portion } from "./parts.ts";

/** An input or output of a node. `T` is the type of the values on its wire. */
export interface Port<T = unknown> {
  /** What an output gives, or what an input takes; the first of several names its colour. */
  types: readonly string[];
  optional?: boolean;
  /** The editor never wires it automatically. */
  manual?: boolean;
  help?: string;
  /** Never set: it carries the type of the port's values. */
  value?: T;
}

export interface Output<T = unknown> extends Port<T> {
  /** Optional inputs without which there is no such output. */
  needs?: readonly string[];
  /** The inputs and parameters that it depends on, if not all. Outputs with the same list are computed together. */
  uses?: readonly string[];
  /** Cheaper to rebuild from its inputs than to read, so it is never written to the cache's store. */
  light?: boolean;
  /** Is the same for all parts of a divided result, so one of them gives it. */
  common?: boolean;
  /** Has the type of whatever is wired to this input. */
  like?: string;
}

/** Declares a port by the names of the types that it takes or gives. Two ports can be wired if they share a name. */
export const port = <T>(...types: string[]): Port<T> => ({ types });
/** Makes an input optional. `run` gets `undefined` for it while it has no wire. */
export const optional = <T>(base: Port<T>, help?: string): Port<T | undefined> => ({
  ...base,
  optional: true,
  help,
});
/** Keeps the editor from wiring an input automatically when its node is first connected. */
export const manual = <T>(base: Port<T>): Port<T> => ({ ...base, manual: true });
/** Declares an output with options: what it depends on (`uses`, `needs`), its type (`like`) and its caching (`light`). */
export const output = <T>(
  base: Port<T>,
  options: Omit<Output<T>, keyof Port> & { help?: string },
): Output<T> => ({ ...base, ...options });

/** What the editor does with a node beyond drawing its ports, its form and a thumbnail. */
export interface EditorHints {
  /** The input that the node draws as a live figure, styled by its parameters `part` and `colours`. */
  figure?: string;
  /** The parameter that the card itself offers, as does the default notebook. One for files is a drop zone until it has some. */
  control?: string;
  /** The text parameter that the card shows, as Markdown, in place of everything else. */
  markdown?: string;
  /** The kind of content that the node reads. A dropped file goes to an empty node that reads its kind. */
  reads?: string;
  /** Dragging on the node's picture adds to its parameter `strokes`, as `brush` and `radius` say. */
  paintable?: boolean;
  /** Shapes that are drawn in the viewer, on its input `image` or its own picture, go into its parameter `shapes`. */
  regions?: boolean;
  /** The viewer of the output `difference` can also show the inputs `image` and `reference`, and the output `metrics`. */
  comparison?: boolean;
  /** Its card shows this output, a relative error of the image at its first input, as a percentage. */
  score?: string;
}

/** A node type's functions that work on the document and not on data. The editor's page calls them. */
export interface DocumentFunctions {
  /** Brings the parameters that a document saved under an earlier version up to this one. */
  migrate?(params: Record<string, unknown>, from: number): Record<string, unknown>;
  /** Names other nodes that together give the same result, which the editor offers to put in its place. */
  expand?(node: Expanding): Expansion;
}

/** What the palette, the forms and the reference page know of a node. */
export interface NodeDescription extends DocumentFunctions {
  type: string;
  title: string;
  family: string;
  /** One sentence. */
  summary: string;
  /** Markdown, with maths between dollar signs. */
  help?: string;
  /** Further words that the search should find it by. */
  keywords?: string;
  editor?: EditorHints;
  inputs: Record<string, Port>;
  outputs: Record<string, Output>;
  params: Record<string, Param>;
}

export interface InputFile {
  name: string;
  size: number;
  read(offset: number, length: number): Uint8Array;
  /** The bytes of several ranges, one after the other, for a file of which each read is slow to begin. */
  readJoined?(ranges: readonly (readonly [offset: number, length: number])[]): Uint8Array;
}

export interface Progress<Outputs> {
  done: number;
  total: number;
  /** What `done` and `total` count, such as "slice", if it is something that the user knows. */
  unit?: string;
  /** Called only when a preview will be shown. */
  preview?: () => Partial<Outputs>;
  /** The preview carries on from the last result, as while a slider is dragged. Such previews are shown more often. */
  warm?: boolean;
  /** The work is waiting for something else, and cannot go on before this. */
  until?: Promise<void>;
}

/** The third argument of a node's `run`, through which it reports, opens files and lets itself be cancelled. */
export interface Context<Outputs> {
  /** Whether previews will be shown. The result must not depend on it. */
  watched: boolean;
  /** The indices that the user has chosen to look at, by axis. It may change the order of the work, and not its result. */
  onShow(): Record<string, number>;
  /** Set if this run is for some parts of a divided result. */
  portion?: Portion;
  /** Gives a piece of the work from the cache, or else computes and caches it. All parts of a result share these. */
  keep<T>(name: string, compute: () => Promise<T>): Promise<T>;
  /** Tells the user of an assumption that the node has made. */
  note(message: string): void;
  /** Tells the user of something that may be wrong. */
  warn(message: string): void;
  /** Shows what a cell has printed. */
  log(text: string): void;
  /** Is aborted when the work is cancelled, for work that cannot pause by itself. */
  signal: AbortSignal;
  /** Runs a generator to its end. At each `yield` it reports progress, lets other work run, and can be cancelled. */
  drive<T>(
    work: Generator<Progress<NoInfer<T>>, T>,
    asOutputs?: (preview: T) => Partial<Outputs>,
  ): Promise<T>;
  /** Does what one `yield` does in `drive`, for work that is asynchronous itself. */
  progress(done: number, total: number, preview?: Partial<Outputs>): Promise<void>;
  /** Opens the files of a `files` parameter. */
  open(files: FileRef[]): Promise<InputFile[]>;
  /** Gives another output of this node. Its `uses` must be among those of the output that is being computed. */
  own<Name extends keyof Outputs>(name: Name): Promise<Outputs[Name]>;
}

export type Values<Ports> = { [Name in keyof Ports]: Ports[Name] extends Port<infer T> ? T : never };
export type Settings<Params extends Record<string, Param>> = {
  [Name in keyof Params]: Params[Name]["default"];
};
type Awaitable<T> = T | Promise<T>;
/** An output given as a function is computed only when it is asked for. */
type Lazy<Outputs> = { [Name in keyof Outputs]: Outputs[Name] | (() => Awaitable<Outputs[Name]>) };

/** New values for parameters upstream, by "node.parameter". */
export type Variant = Record<string, number>;

/** Why a node waits, for the causes that programs treat differently. The message is for people alone. */
export type WaitCause = "upstream" | "bypassed" | "no-file" | "consent" | "edited";

/** Why a node cannot run yet. It waits, unless `state` says otherwise. A stale node keeps its last picture. */
export interface Hold {
  state?: "waiting" | "stale" | "failed";
  message: string;
  waitCause?: WaitCause;
}

/** What `missing` returns for a node that has not been given its file. */
export const NO_FILE = { message: "Give it a file.", waitCause: "no-file" } as const;

interface Behaviour<Inputs, Params, Outputs> {
  /** Raise it when saved parameters need a `migrate`. Earlier releases then refuse the node. It is part of the cache key. */
  version: number;
  /** Raise it when only the result changes. It is part of the cache key, and is not saved in graphs. */
  revision?: number;
  /** Pure: it never changes an input, and randomness takes a seed. */
  run(inputs: Inputs, params: Params, context: Context<Outputs>): Awaitable<Lazy<Outputs>>;
  /** For a node without inputs: says whether its result is to be divided. `run` is then called for each part. */
  divide?(params: Params, context: Context<Outputs>): Promise<Division | undefined>;
  /**
   * Says whether `run` on each part of divided inputs gives the parts of its whole result. A divided input is a
   * `Division` here. A node without this function gets whole inputs.
   */
  inParts?(inputs: { [Name in keyof Inputs]: Inputs[Name] | Division }, params: Params): boolean;
  /** Has everything upstream run once for each variant. Each input then arrives as a list. */
  vary?(params: Params): Variant[];
  /** Says what the user still has to give, such as a file. */
  missing?(params: Params, wired: (input: string) => boolean): string | Hold | undefined;
}

type Untyped = Record<string, unknown>;
/** A node type as `defineNode` returns it: its description, and the functions that compute it. */
export type NodeDefinition = NodeDescription & Behaviour<Untyped, Untyped, Untyped>;
/** The node types that a graph may use, by their `type`. */
export type Catalogue = ReadonlyMap<string, NodeDefinition>;
/** What it takes to read and edit a graph, but not to run it. Every catalogue is one. */
export type Descriptions = ReadonlyMap<string, NodeDescription & { version: number }>;
/** A description as plain data, which can be written as JSON or sent from a worker. */
export type PlainDescription = Omit<NodeDescription, keyof DocumentFunctions> & { version: number };

export function plainDescription(definition: NodeDefinition): PlainDescription {
  const fields = Object.entries(definition).filter(([, value]) => typeof value !== "function");
  return Object.fromEntries(fields) as PlainDescription;
}

/**
 * Declares a node type. The types of `run`'s arguments and result follow from `inputs`, `params` and `outputs`.
 * Throws if an input and a parameter have the same name.
 */
export function defineNode<
  I extends Record<string, Port>,
  O extends Record<string, Output>,
  P extends Record<string, Param>,
>(
  definition: Omit<NodeDescription, "inputs" | "outputs" | "params"> & {
    inputs: I;
    outputs: O;
    params: P;
  } & NoInfer<Behaviour<Values<I>, Settings<P>, Values<O>>>,
): NodeDefinition {
  const clash = Object.keys(definition.inputs).find((name) => name in definition.params);
  if (clash)
    throw new Error(
      `${definition.type} has an input and a parameter called ${clash}. Wires reach both by name, so rename one.`,
    );
  return definition as unknown as NodeDefinition;
}

/** Makes a catalogue of node types, in this order. Of two with the same `type`, the later one counts. */
export const catalogueOf = (definitions: readonly NodeDefinition[]): Catalogue =>
  new Map(definitions.map((definition) => [definition.type, definition]));

/** A record's own entry: names from a document must never reach Object.prototype. */
export const entry = <T>(record: Record<string, T> | undefined, name: string): T | undefined =>
  record && Object.hasOwn(record, name) ? record[name] : undefined;

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

/** For outputs that come from one computation, which must not run unless one of them is asked for. */
export function once<T>(compute: () => T): () => T {
  let cached: { value: T } | undefined;
  return () => {
    cached ??= { value: compute() };
    return cached.value;
  };
}
