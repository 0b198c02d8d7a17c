import type { GraphNode } from "../graph/document.ts";
import { isSymbolic } from "../graph/wire-types.ts";
import type { NodeDescription } from "../node.ts";
import { mapValues } from "../records.ts";
import { checkDeclaration, type Declaration } from "./declaration.ts";

const checked = new WeakMap<object, Declaration | undefined>();

/** A graph's file may say anything, so a stored declaration that is not valid counts as none. */
export function declarationOf({ declared }: GraphNode): Declaration | undefined {
  if (typeof declared !== "object" || declared === null) return undefined;
  if (!checked.has(declared)) {
    try {
      checked.set(declared, checkDeclaration(declared));
    } catch {
      checked.set(declared, undefined);
    }
  }
  return checked.get(declared);
}

const described = new WeakMap<NodeDescription, WeakMap<Declaration, NodeDescription>>();

function merge(base: NodeDescription, { type: _, outputs, params, ...rest }: Declaration): NodeDescription {
  // An operator or a penalty holds all of its cell's inputs, so it is made again rather than stored.
  const light = Object.values(outputs).every(({ types }) => isSymbolic(types[0]));
  return {
    ...base,
    ...rest,
    outputs: mapValues(outputs, (port) => ({ ...port, light })),
    params: { ...base.params, ...params },
  };
}

/** The node type `code`, with the ports and parameters that this cell declares. */
export function describeCell(node: GraphNode, base: NodeDescription): NodeDescription {
  const declaration = declarationOf(node);
  if (!declaration) return base;
  const known = described.get(base) ?? new WeakMap<Declaration, NodeDescription>();
  described.set(base, known);
  const description = known.get(declaration) ?? merge(base, declaration);
  known.set(declaration, description);
  return description;
}
