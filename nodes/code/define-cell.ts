import type { Context, NodeDescription, Output, Port, Settings, Values } from "../../runtime/node.ts";
import type { Param } from "../../runtime/params.ts";

/** The third argument of a cell's `run`. */
export interface CellContext<Outputs> extends Pick<Context<Outputs>, "note" | "warn" | "drive"> {
  /** Reports progress, and shows the outputs so far if they are given. Await it, so that the work can be paused. */
  progress(done: number, total: number, preview?: Partial<Outputs>): Promise<void>;
}

type Lazy<Outputs> = {
  [Name in keyof Outputs]: Outputs[Name] | (() => Outputs[Name] | Promise<Outputs[Name]>);
};

interface Behaviour<Inputs, Params, Outputs> {
  /** Gets the inputs and the parameters by name, and returns the outputs by name. It may be `async`. */
  run(inputs: Inputs, params: Params, context: CellContext<Outputs>): Lazy<Outputs> | Promise<Lazy<Outputs>>;
}

type Untyped = Record<string, unknown>;
type About = Partial<Pick<NodeDescription, "type" | "title" | "family" | "summary" | "help" | "keywords">> & {
  version?: number;
};

export type CellDefinition = About &
  Pick<NodeDescription, "inputs" | "outputs" | "params"> &
  Behaviour<Untyped, Untyped, Untyped>;

/** Declares the cell's ports, its parameters and its `run`, whose types follow from them. Export it as the default. */
export function defineNode<
  I extends Record<string, Port>,
  O extends Record<string, Output>,
  P extends Record<string, Param>,
>(
  definition: About & { inputs?: I; outputs: O; params?: P } & NoInfer<
      Behaviour<Values<I>, Settings<P>, Values<O>>
    >,
): CellDefinition {
  return { inputs: {}, params: {}, ...definition } as unknown as CellDefinition;
}
