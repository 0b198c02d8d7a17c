import type { Declaration } from "../../runtime/cells/declaration.ts";
import { isCancellation } from "../../runtime/engine/errors.ts";
import { messageOf } from "../../runtime/node.ts";
import type { Sandboxes } from "./sandboxes.ts";

/** What a source declares, or why it does not compile. */
export interface Compiled {
  declaration?: Declaration;
  fault?: string;
}

/** This runs the top level of the source, so call it only for code that the user has allowed. */
export async function compileCell(
  sandboxes: Sandboxes,
  source: string,
  signal = new AbortController().signal,
): Promise<Compiled> {
  try {
    return {
      declaration: (await sandboxes.run({ kind: "declare", source }, [source], { signal })) as Declaration,
    };
  } catch (error) {
    if (isCancellation(error)) throw error;
    return { fault: messageOf(error) };
  }
}
