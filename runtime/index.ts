// kwire/runtime: documents, node declarations and the engine. It knows nothing of MRI.
export { Cache } from "./cache/cache.ts";
export { Engine } from "./engine/engine.ts";
export type { NodeStatus } from "./engine/status.ts";
export { emptyGraph, FORMAT_VERSION, type Graph, type GraphNode, type Ref } from "./graph/document.ts";
export { addNodes, removeNodes, setInput, setParam } from "./graph/edit.ts";
export { loadGraph, parseGraph, printGraph } from "./graph/file.ts";
export { createHashes } from "./hash.ts";
export {
  type Catalogue,
  catalogueOf,
  type Context,
  defineNode,
  type Descriptions,
  manual,
  type NodeDefinition,
  optional,
  output,
  type Port,
  port as portOfType,
} from "./node.ts";
export { choice, files, flag, integer, list, number, text } from "./params.ts";
