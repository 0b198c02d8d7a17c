import type { CODE } from "../../runtime/cells/declaration.ts";
import { defineNode } from "../../runtime/node.ts";
import { text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

/** A cell's own ports and parameters take the place of these. workers/cells/ gives it the `run` that confines it. */
export const code = defineNode({
  type: "code" satisfies typeof CODE,
  // Raise it when a function that cells can import changes its result.
  version: 1,
  title: "Code",
  family: "Code",
  summary: "Runs a node that you write yourself, in TypeScript.",
  keywords: "cell script typescript javascript custom own function plugin",
  help:
    "The source imports from `kwire` and default-exports `defineNode({ inputs, outputs, params, run })`. " +
    "Those ports and parameters become the node's. Shift+Enter runs it, and `console.log` writes under it.\n\n" +
    "It runs confined: it can reach its inputs and the library, and no network, file, storage or clock.",
  inputs: {},
  outputs: { result: port.viewable },
  params: {
    source: text({ code: true, help: "A TypeScript module that default-exports defineNode({ … })." }),
  },
  run() {
    throw new Error(
      "This engine has nothing to confine a cell in. Run the graph with runGraph and allowCode.",
    );
  },
});
