// Which study this tab was running. A reload keeps that, and another tab does not share it.
const KEY = "kwire-running-study";

export function unfinishedStudy(): string | undefined {
  try {
    return sessionStorage.getItem(KEY) ?? undefined;
  } catch {
    return undefined;
  }
}

export function setUnfinished(id: string | undefined): void {
  try {
    if (id) sessionStorage.setItem(KEY, id);
    else sessionStorage.removeItem(KEY);
  } catch {
    // Without this note, a reload waits for the user to press Run.
  }
}
