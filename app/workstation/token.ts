// The token of the workstation's engine. It is kept for this tab only, and leaves the address as soon as it is read.
import { create } from "zustand";
import { TOKEN_PATTERN } from "../../workers/workstation/protocol.ts";

const STORED = "kwire-engine-token";
const IN_ADDRESS = "#token=";

function storedToken(): string[] {
  try {
    return TOKEN_PATTERN.exec(sessionStorage.getItem(STORED) ?? "")?.slice(0, 1) ?? [];
  } catch {
    return [];
  }
}

/** The tokens to try, the newest first. A wrong one from a link thus cannot displace the one that works. */
export const useTokens = create<string[]>(storedToken);

/** Takes a token, or the whole address that the server has printed. Returns whether the text holds one. */
export function offerToken(text: string): boolean {
  const token = TOKEN_PATTERN.exec(text)?.[0];
  if (token) useTokens.setState((tokens) => [...new Set([token, ...tokens])], true);
  return token !== undefined;
}

export function dropToken(token: string): void {
  useTokens.setState((tokens) => tokens.filter((other) => other !== token), true);
}

/** Keeps a token that the engine has accepted, so that a reload needs none. */
export function keepToken(token: string): void {
  try {
    sessionStorage.setItem(STORED, token);
  } catch {
    // Without storage, the page asks for the token again after a reload.
  }
}

/** Moves a token out of the address bar, from where it would be copied along with a link. Returns whether there was one. */
export function takeTokenFromAddress(): boolean {
  if (!location.hash.startsWith(IN_ADDRESS)) return false;
  offerToken(location.hash);
  history.replaceState(null, "", location.pathname + location.search);
  return true;
}
