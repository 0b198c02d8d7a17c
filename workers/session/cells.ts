import { transfer } from "comlink";
import type { Catalogue, Hold } from "../../runtime/node.ts";
import { type Compiled, compileCell } from "../cells/compile.ts";
import type { StartSandbox } from "../cells/protocol.ts";
import { Sandboxes } from "../cells/sandboxes.ts";
import { withCells } from "../cells/with-cells.ts";
import type { Page } from "./page.ts";

/** For each source in the graph, why it may not run yet, or nothing if it may. */
export type Holds = Map<string, Hold | undefined>;

const UNKNOWN: Hold = { message: "This code has not been allowed to run.", waitCause: "consent" };

/** Only a page can make frames. The engine then talks to the frame's worker directly. */
function sandboxInPage(page: Page): StartSandbox {
  let count = 0;
  return (onMessage, onDeath) => {
    const id = count++;
    const { port1, port2 } = new MessageChannel();
    port1.onmessage = ({ data }) => onMessage(data);
    page.runSandbox(id, transfer(port2, [port2])).then(onDeath, (error: Error) => onDeath(error.message));
    return {
      send: (message) => port1.postMessage(message),
      setBusy() {},
      end() {
        port1.close();
        page.endSandbox(id);
      },
    };
  };
}

/** Compiles and runs the cells that the page has allowed. */
export class Cells {
  private readonly sandboxes: Sandboxes;
  private readonly compiling = new Map<string, AbortController>();
  private holds: Holds = new Map();

  constructor(page: Page) {
    this.sandboxes = new Sandboxes(sandboxInPage(page));
  }

  /** The catalogue, with a `run` for cells. */
  join(catalogue: Catalogue): Catalogue {
    return withCells(catalogue, this.sandboxes, (source) =>
      this.holds.has(source) ? this.holds.get(source) : UNKNOWN,
    );
  }

  setHolds(holds: Holds): void {
    this.holds = holds;
  }

  /** Gives nothing if it is cancelled. */
  async compile(source: string): Promise<Compiled | undefined> {
    const controller = new AbortController();
    this.compiling.set(source, controller);
    const compiled = await compileCell(this.sandboxes, source, controller.signal).catch(() => undefined);
    if (this.compiling.get(source) === controller) this.compiling.delete(source);
    return compiled;
  }

  cancel(source: string): void {
    this.compiling.get(source)?.abort();
  }
}
