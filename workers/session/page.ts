import { MissingFile } from "../../runtime/engine/errors.ts";
import type { NodeStatus } from "../../runtime/engine/status.ts";
import type { LogEntry } from "../../runtime/log.ts";
import type { InputFile } from "../../runtime/node.ts";
import { formatBytes } from "../../runtime/numbers.ts";
import type { FileRef } from "../../runtime/params.ts";
import { inputFile } from "../blob-file.ts";

/** What the worker can call on the page. */
export interface Page {
  /** Receives the statuses that have changed, as of the update with this serial number. */
  statuses(serial: number, changed: [string, NodeStatus][]): void;
  log(entry: LogEntry): void;
  /** Gives the file with this content, if the page has it. */
  file(sha256: string): Promise<Blob | undefined>;
  /** Starts a sandbox whose worker listens on the port. If it dies, this resolves with the cause, where that is known. */
  runSandbox(id: number, port: MessagePort): Promise<string>;
  endSandbox(id: number): void;
}

/** Opens a file that a graph names. If the page lacks it, this throws `MissingFile`, which makes its node wait. */
export async function openFromPage(
  page: Pick<Page, "file">,
  { name, size, sha256, url }: FileRef,
): Promise<InputFile> {
  const blob = await page.file(sha256);
  if (blob) return inputFile({ name, blob });
  if (url) throw new MissingFile(`${name} has not been fetched.`);
  throw new MissingFile(`The file ${name} (${formatBytes(size)}) is missing. Drop it anywhere on the page.`);
}
