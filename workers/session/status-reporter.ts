import type { NodeStatus } from "../../runtime/engine/status.ts";
import type { Page } from "./page.ts";

/** Sends the page only those statuses that differ from what it was last sent. */
export class StatusReporter {
  private serial = 0;
  /** The JSON of the last status that was sent, by node. */
  private readonly sent = new Map<string, string>();

  constructor(private readonly page: Pick<Page, "statuses">) {}

  /** The page marks nodes stale by itself when it edits them, so after an update it needs every status again. */
  restart(serial: number): void {
    this.serial = serial;
    this.sent.clear();
  }

  sendChanges(statuses: Map<string, NodeStatus>): void {
    const changed: [string, NodeStatus][] = [];
    for (const [id, status] of statuses) {
      const json = JSON.stringify(status);
      if (json === this.sent.get(id)) continue;
      this.sent.set(id, json);
      changed.push([id, status]);
    }
    if (changed.length > 0) this.page.statuses(this.serial, changed);
  }
}
