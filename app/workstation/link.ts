// The socket to one session of the workstation's engine. It is opened again whenever it is lost.
import { create } from "zustand";
import { receiver, sender } from "../../workers/workstation/messages.ts";
import {
  type Call,
  CLOSED,
  type FromEngine,
  type Greeting,
  HEARTBEAT_MS,
  SOCKET_PATH,
  SUBPROTOCOL,
} from "../../workers/workstation/protocol.ts";
import { engineBuild } from "../engine/engine-build.ts";
import { dropToken, keepToken, useTokens } from "./token.ts";

export type LinkState =
  "connecting" | "connected" | "lost" | "noToken" | "wrongToken" | "otherBuild" | "full";

/** `greeting` is the last that the server has sent. */
export const useLink = create<{ state: LinkState; greeting?: Greeting }>(() => ({ state: "connecting" }));

const RETRY_MS = 1500;
/** A tunnel that has broken often closes nothing, so a socket that is silent for this long counts as lost. */
const SILENCE_MS = 5 * HEARTBEAT_MS;

export interface LinkEvents {
  /** The session can be reached, for the first time or again. */
  onOpen(send: (call: Call) => Promise<void>): void;
  onMessage(message: FromEngine): void;
  onLoss(): void;
  /** The session is no more, and nothing further is tried. */
  onEnd(cause: "died" | "gone"): void;
}

export function openLink(events: LinkEvents): void {
  let session = "";

  function awaitToken(state: LinkState): void {
    useLink.setState({ state });
    const stop = useTokens.subscribe(() => {
      stop();
      useLink.setState({ state: "connecting" });
      open();
    });
  }

  function onClose(code: number | undefined, token: string): void {
    events.onLoss();
    if (code === CLOSED.wrongToken) {
      dropToken(token);
      open("wrongToken");
    } else if (code === CLOSED.engineDied || code === CLOSED.sessionGone) {
      useLink.setState({ state: "connecting" });
      events.onEnd(code === CLOSED.engineDied ? "died" : "gone");
    } else if (code === CLOSED.otherBuild) useLink.setState({ state: "otherBuild" });
    else {
      useLink.setState({ state: code === CLOSED.tooManySessions ? "full" : "lost" });
      setTimeout(() => open(), RETRY_MS);
    }
  }

  function open(withoutToken: LinkState = "noToken"): void {
    const [token] = useTokens.getState();
    if (!token) return awaitToken(withoutToken);
    const query = new URLSearchParams({ build: engineBuild ?? "", resume: session });
    const socket = new WebSocket(`ws://${location.host}${SOCKET_PATH}?${query}`, [SUBPROTOCOL, token]);
    socket.binaryType = "arraybuffer";
    const receive = receiver(events.onMessage);
    const close = (code?: number) => {
      clearTimeout(silence);
      socket.onmessage = null;
      socket.onclose = null;
      socket.close();
      onClose(code, token);
    };
    let silence = setTimeout(() => close(), SILENCE_MS);
    socket.onclose = ({ code }) => close(code);
    socket.onmessage = ({ data }: MessageEvent<ArrayBuffer | string>) => {
      clearTimeout(silence);
      silence = setTimeout(() => close(), SILENCE_MS);
      if (typeof data !== "string") return receive(new Uint8Array(data));
      if (!data) return;
      const greeting = JSON.parse(data) as Greeting;
      session = greeting.session;
      keepToken(token);
      events.onOpen(sender((piece) => socket.send(piece)));
      useLink.setState({ state: "connected", greeting });
    };
  }

  open();
}
