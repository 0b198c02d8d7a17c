import { createRoot } from "react-dom/client";
import { startPalette } from "./code/palette.ts";
import { startCells } from "./code/running.ts";
import { onWorkstation } from "./engine/engine-build.ts";
import { ask, startEngine } from "./engine/sync.ts";
import { startAutosave } from "./library/autosave.ts";
import { openFromAddress } from "./library/opening.ts";
import { startThumbnails } from "./library/thumbnails.ts";
import { App } from "./shell/App.tsx";
import { currentGraph } from "./state/editor.ts";
import { attempt } from "./state/notices.ts";
import { takeTokenFromAddress } from "./workstation/token.ts";

/** The offline copy includes the heavy parts, so it waits until the first images are there. */
const OFFLINE_DELAY_MS = 3000;
const HEAD_START_MS = 150;

takeTokenFromAddress();
startEngine();
startCells();
void startPalette();
startAutosave();
startThumbnails();
await openFromAddress();
// The worker gets the graph before the first drawing takes the page's thread.
await Promise.race([
  ask((session) => session.exports.setDocument(currentGraph())).catch(() => {}),
  new Promise((resolve) => setTimeout(resolve, HEAD_START_MS)),
]);
createRoot(document.getElementById("root")!).render(<App />);
addEventListener(
  "hashchange",
  () => location.hash && !takeTokenFromAddress() && void attempt(openFromAddress),
);

// An offline copy would be of no use without the workstation, and would all have to come through the tunnel.
if (import.meta.env.PROD && !onWorkstation)
  setTimeout(() => navigator.serviceWorker?.register("./offline.js").catch(() => {}), OFFLINE_DELAY_MS);
