// Sets up all that the tests compare with or run in. As `npm run setup` it may install system packages, with sudo.
import { fileURLToPath } from "node:url";
import { ensureSlurm } from "./slurm.js";
import {
  ensureChromium,
  ensurePeers,
  findFirefox,
  hasWebKit,
  installPackages,
  skippedPackages,
} from "./tools.js";

export async function ensureAll() {
  ensurePeers();
  ensureSlurm();
  await ensureChromium();
  if (!findFirefox()) installPackages("firefox-esr");
  if (!hasWebKit()) installPackages("webkit2gtk-driver", "xvfb", "xauth");
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  process.env.KWIRE_INSTALL = "1";
  await ensureAll();
  if (skippedPackages()) throw new Error("Some packages could not be installed. The messages above say why.");
}
