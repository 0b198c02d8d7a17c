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

/** Where cells run, and which of them may not whatever the page says. */
export interface CellHost {
  sandboxes: Sandboxes;
  refusal?(source: string): Hold | undefined;
}

/** Runs cells in frames of the page. */
export const cellsInPage = (page: Page): CellHost => ({ sandboxes: new Sandboxes(sandboxInPage(page)) });

/** Compiles and runs the cells that the page has allowed and the host does not refuse. */
export class Cells {
  private readonly compiling = new Map<string, AbortController>();
  private holds: Holds = new Map();

  constructor(private readonly host: CellHost) {}

  /** The catalogue, with a `run` for cells. */
  join(catalogue: Catalogue): Catalogue {
    const pageHold = (source: string) => (this.holds.has(source) ? this.holds.get(source) : UNKNOWN);
    return withCells(
      catalogue,
      this.host.sandboxes,
      (source) => this.host.refusal?.(source) ?? pageHold(source),
    );
  }

  setHolds(holds: Holds): void {
    this.holds = holds;
  }

  /** Gives nothing if it is cancelled. */
  async compile(source: string): Promise<Compiled | undefined> {
    const refusal = this.host.refusal?.(source);
    if (refusal) return { fault: refusal.message };
    const controller = new AbortController();
    this.compiling.set(source, controller);
    const compiled = await compileCell(this.host.sandboxes, source, controller.signal).catch(() => undefined);
    if (this.compiling.get(source) === controller) this.compiling.delete(source);
    return compiled;
  }

  cancel(source: string): void {
    this.compiling.get(source)?.abort();
  }
}
