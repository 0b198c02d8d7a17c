// Finds the programs that tests and benchmarks compare with or run in, and installs them where it can.
import { spawnSync } from "node:child_process";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";

export function onPath(...names) {
  const folders = (process.env.PATH ?? "").split(delimiter);
  return names
    .flatMap((name) => folders.map((folder) => join(folder, name)))
    .find((path) => existsSync(path));
}

const run = (command, ...rest) =>
  spawnSync(command, rest, {
    stdio: ["ignore", 2, 2],
    env: { ...process.env, DEBIAN_FRONTEND: "noninteractive" },
  }).status === 0;

/** The system is changed only by root, in CI, or when `npm run setup` asks for it. */
export const mayChangeSystem = ({ CI, KWIRE_INSTALL } = process.env, uid = process.getuid?.()) =>
  uid === 0 || KWIRE_INSTALL === "1" || !["", "0", "false"].includes(CI ?? "");

const skipped = new Set();

/** Says which packages are missing, and how to add them. It gives nothing if none is. */
export const skippedPackages = () =>
  skipped.size > 0
    ? `These Debian packages are missing, so the tests that need them are skipped: ${[...skipped].join(", ")}.\n` +
      "To install them with apt-get, run: npm run setup"
    : undefined;

/** Installs Debian's packages where that is allowed and possible, and otherwise notes them as skipped. */
export function installPackages(...packages) {
  // Only a user who has asked can be there to type a password.
  const sudo = process.getuid?.() === 0 ? [] : process.env.KWIRE_INSTALL ? ["sudo"] : ["sudo", "-n"];
  const allowed = mayChangeSystem() && Boolean(onPath("apt-get"));
  if (allowed) console.error(`Installing with apt-get: ${packages.join(", ")}.`);
  const installed =
    allowed &&
    run(...sudo, "apt-get", "update", "-qq") &&
    run(...sudo, "apt-get", "install", "-y", "-qq", "--no-install-recommends", ...packages);
  if (!installed) for (const name of packages) skipped.add(name);
  return installed;
}

/** KWIRE_CHROMIUM, then the PATH, then Playwright's own. */
export async function findChromium() {
  const { KWIRE_CHROMIUM: chosen } = process.env;
  if (chosen && !existsSync(chosen))
    throw new Error(`KWIRE_CHROMIUM is ${chosen}, and there is no such file. Correct it or unset it.`);
  const own = (await import("@playwright/test")).chromium.executablePath();
  return (
    chosen ||
    (onPath("chromium", "chromium-browser", "google-chrome", "google-chrome-stable") ??
      (existsSync(own) ? own : undefined))
  );
}

export async function ensureChromium() {
  if (!(await findChromium())) installPackages("chromium");
  if (!(await findChromium()))
    run(process.execPath, "node_modules/@playwright/test/cli.js", "install", "chromium");
  const found = await findChromium();
  skipped.delete("chromium");
  if (!found)
    throw new Error(
      "No Chromium was found and none could be installed. Install one, and name it in KWIRE_CHROMIUM.",
    );
  return found;
}

/** KWIRE_FIREFOX, or Debian's. */
export const findFirefox = () => process.env.KWIRE_FIREFOX || onPath("firefox-esr");

/** Debian's WebKit is driven through its own WebDriver, on a virtual screen. */
export const hasWebKit = () => Boolean(onPath("WebKitWebDriver") && onPath("xvfb-run"));

export const CHROMIUM_FLAGS = [
  "--disable-quic",
  "--disable-background-networking",
  "--disable-component-update",
  "--disable-sync",
];

/** Debian's Python, which sees Debian's modules, before any other. */
export function findPython(...modules) {
  const works = (python) => spawnSync(python, ["-c", `import ${modules.join()}`]).status === 0;
  return ["/usr/bin/python3", onPath("python3")].find((python) => python && works(python));
}

const PYTHON_MODULES = ["numpy", "h5py", "scipy", "nibabel", "pydicom", "skimage", "PIL"];

/** Tests that need one of these are skipped, visibly, where it cannot be had. */
export function ensurePeers() {
  const missing = [
    ...["bart", "time", "plastimatch"].filter((name) => !onPath(name)),
    ...(onPath("dciodvfy") ? [] : ["dicom3tools"]),
    ...(onPath("ismrmrd_generate_cartesian_shepp_logan") ? [] : ["ismrmrd-tools"]),
    ...(findPython(...PYTHON_MODULES) ? [] : PYTHON_MODULES.map((name) => `python3-${name.toLowerCase()}`)),
  ];
  if (missing.length > 0) installPackages(...missing);
}
