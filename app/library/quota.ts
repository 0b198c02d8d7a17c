import { Dexie } from "dexie";
import { CACHE_DATABASE, isQuotaError } from "../../runtime/cache/dexie-store.ts";
import { notify } from "../state/notices.ts";
import { prefer, usePreferences } from "../state/preferences.ts";

/** The worker may fill the freed space with new results before the write gets it, so it is tried a few times. */
const ATTEMPTS = 5;
const WAIT_MS = 200;

/** The user's own things come before cached results, which are given up if storage is full. */
export async function withStorageSpace<T>(write: () => Promise<T>): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await write();
    } catch (error) {
      if (!isQuotaError(error) || attempt === ATTEMPTS) throw error;
      await new Promise((resolve) => setTimeout(resolve, attempt * WAIT_MS));
      // Deleting records would free their space only when the browser next compacts the database.
      await Dexie.delete(CACHE_DATABASE);
    }
  }
}

export const storageProblem = (error: unknown): string =>
  isQuotaError(error) ? "the browser's storage is full" : "the browser does not let kwire use IndexedDB";

let asked = false;

export async function askToPersist(): Promise<void> {
  if (asked) return;
  asked = true;
  if ((await navigator.storage?.persist?.().catch(() => false)) || usePreferences.getState().toldOfEviction)
    return;
  prefer({ toldOfEviction: true });
  notify({
    level: "info",
    text: "Saved in this browser, which does not promise to keep it if the disk runs full. Download graphs that matter.",
  });
}
