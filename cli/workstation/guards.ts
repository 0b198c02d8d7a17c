// Who may use the engine.
import { createHash, randomBytes, timingSafeEqual } from "node:crypto";
import type { IncomingMessage } from "node:http";

export const newToken = (): string => randomBytes(24).toString("hex");

/**
 * A site that points its own name at this machine sends that name as the Host. Any port will do, since a tunnel's
 * end may have another one than the server.
 */
export const isForLoopback = ({ headers }: IncomingMessage): boolean =>
  /^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/.test(headers.host ?? "");

/** Whether a request comes from a page of the very address that it goes to. A page on another port is a stranger. */
export const isFromOwnPage = (request: IncomingMessage): boolean =>
  isForLoopback(request) && request.headers.origin === `http://${request.headers.host}`;

const digestOf = (text: string) => createHash("sha256").update(text).digest();

/** The time that this takes does not depend on how much of the token is right. */
export function hasToken({ headers }: IncomingMessage, token: string): boolean {
  const [, offered = ""] = (headers["sec-websocket-protocol"] ?? "").split(",");
  return timingSafeEqual(digestOf(offered.trim()), digestOf(token));
}
