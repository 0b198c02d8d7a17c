// The editor's page gets the nodes' descriptions as plain data. The functions that it needs too are listed here,
// and live in modules that import nothing from mri/.
import type { Descriptions, DocumentFunctions } from "../runtime/node.ts";
import { expandSense, expandSparse, expandTgv } from "./solvers/expansions.ts";

export const PAGE_FUNCTIONS: ReadonlyMap<string, DocumentFunctions> = new Map([
  ["sense", { expand: expandSense }],
  ["tgv", { expand: expandTgv }],
  ["sparse", { expand: expandSparse }],
]);

/** Throws if a node has a function that the page would lack. The build calls it. */
export function checkPageFunctions(catalogue: Descriptions): void {
  for (const [type, description] of catalogue) {
    for (const name of ["migrate", "expand"] as const) {
      if (description[name] !== PAGE_FUNCTIONS.get(type)?.[name])
        throw new Error(
          `The editor needs the function ${name} of the node ${type}. List it in nodes/page-functions.ts.`,
        );
    }
  }
}
