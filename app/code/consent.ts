// Which code may run. Consent is for one exact text in this browser, and no graph can carry it.
import { codeDb } from "./database.ts";

const allowedNow = new Set<string>();

async function digest(source: string): Promise<string> {
  const { sha256 } = await import("hash-wasm");
  return sha256(source);
}

/** Where nothing can be stored, the user is asked again at their next visit. */
export function allow(source: string): void {
  allowedNow.add(source);
  digest(source)
    .then((sha256) => codeDb.allowed.put({ sha256 }))
    .catch(() => {});
}

export async function isAllowed(source: string): Promise<boolean> {
  if (allowedNow.has(source)) return true;
  const stored = await digest(source)
    .then((sha256) => codeDb.allowed.get(sha256))
    .catch(() => undefined);
  return stored !== undefined || allowedNow.has(source);
}
