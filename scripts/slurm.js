// A Slurm of one node on loopback, with its configuration, key, state and ports in a scratch folder.
// `node scripts/slurm.js COMMAND…` runs a command with it, and stops it afterwards.
import { execFileSync, spawn, spawnSync } from "node:child_process";
import { randomBytes } from "node:crypto";
import { lookup } from "node:dns/promises";
import { once } from "node:events";
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  openSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { createServer } from "node:net";
import { hostname, tmpdir, userInfo } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { installPackages, onPath } from "./tools.js";

const DAEMONS = { munged: "munge", slurmctld: "slurmctld", slurmd: "slurmd" };
const PATIENCE_MS = 60_000;

const daemonPath = (name) => onPath(name) ?? [`/usr/sbin/${name}`].find((path) => existsSync(path));
export const hasSlurm = () => Object.keys(DAEMONS).every(daemonPath) && Boolean(onPath("sbatch"));

/** Whether Slurm is there, after installing it if that can be done. */
export function ensureSlurm() {
  if (hasSlurm()) return true;
  const added = Object.entries(DAEMONS).flatMap(([name, service]) => (daemonPath(name) ? [] : service));
  if (!installPackages(...added, "slurm-client")) return false;
  // Debian starts the services that it installs, now and at every boot.
  const [command, ...rest] = process.getuid() === 0 ? ["systemctl"] : ["sudo", "-n", "systemctl"];
  if (added.length > 0) for (const verb of ["stop", "disable"]) spawnSync(command, [...rest, verb, ...added]);
  return hasSlurm();
}

async function freePorts(count) {
  const servers = Array.from({ length: count }, () => createServer().listen(0, "127.0.0.1"));
  await Promise.all(servers.map((server) => once(server, "listening")));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), "close")));
  return ports;
}

/** Slurm listens at the address of the machine's name. Where that is not loopback, its daemons get another name. */
async function loopbackHost() {
  const { address } = await lookup(hostname(), 4).catch(() => ({ address: "" }));
  if (address.startsWith("127.")) return { name: hostname().split(".")[0], address, prefix: [] };
  const prefix = ["unshare", "--uts", "sh", "-c", 'hostname localhost && exec "$@"', "sh"];
  return { name: "localhost", address: "127.0.0.1", prefix };
}

function configuration(at, { name, address }, [controlPort, nodePort], settings) {
  const { username } = userInfo();
  const entries = {
    ClusterName: "kwire",
    SlurmctldHost: `${name}(${address})`,
    SlurmctldPort: controlPort,
    SlurmdPort: nodePort,
    CommunicationParameters: "NoCtldInAddrAny,NoInAddrAny",
    SlurmUser: username,
    SlurmdUser: username,
    AuthInfo: `socket=${at("munge.socket")}`,
    StateSaveLocation: at("state"),
    SlurmdSpoolDir: at("spool"),
    SlurmctldPidFile: at("slurmctld.pid"),
    SlurmdPidFile: at("slurmd.pid"),
    ProctrackType: "proctrack/linuxproc",
    TaskPlugin: "task/none",
    MpiDefault: "none",
    MailProg: "/bin/true",
    SelectType: "select/cons_tres",
    SelectTypeParameters: "CR_CPU",
    SchedulerParameters: "batch_sched_delay=0,sched_min_interval=0,sched_interval=1",
    SlurmdParameters: "config_overrides",
    ReturnToService: 2,
    KillWait: 2,
    ...settings,
    NodeName: `node NodeHostname=${name} NodeAddr=${address} CPUs=2 RealMemory=4000`,
    PartitionName: "main Nodes=node Default=YES State=UP",
  };
  return Object.entries(entries)
    .map(([key, value]) => `${key}=${value}\n`)
    .join("");
}

/** `settings` go into slurm.conf. Slurm's commands reach this cluster with the `env` that is returned. */
export async function startSlurm(settings = {}) {
  const folder = mkdtempSync(join(tmpdir(), "kwire-slurm-"));
  const at = (name) => join(folder, name);
  const inherited = Object.entries(process.env).filter(([name]) => !/^(SLURM|SBATCH|SQUEUE)_/.test(name));
  const env = { ...Object.fromEntries(inherited), SLURM_CONF: at("slurm.conf") };
  const ask = (program, ...args) =>
    execFileSync(program, args, { env, encoding: "utf8", stdio: "pipe" }).trim();
  const daemons = [];
  const isAlive = (daemon) => daemon.exitCode === null && daemon.signalCode === null;

  function start(prefix, name, ...args) {
    const log = openSync(at("daemons.log"), "a");
    // The kernel ends the daemon if this process dies before it can.
    const words = ["--pdeathsig", "TERM", ...prefix, daemonPath(name), ...args];
    daemons.push(spawn("setpriv", words, { env, cwd: folder, stdio: ["ignore", log, log] }));
  }
  async function until(what, holds) {
    for (const end = Date.now() + PATIENCE_MS; !holds(); await sleep(100))
      if (Date.now() > end || !daemons.every(isAlive))
        throw new Error(`Slurm's ${what}:\n${readFileSync(at("daemons.log"), "utf8").slice(-3000)}`);
  }
  async function stop() {
    try {
      if (daemons.length < 3 || !daemons.every(isAlive)) return;
      ask("scancel", `--user=${userInfo().username}`);
      await until("jobs did not end", () => ask("squeue", "--noheader") === "");
    } finally {
      for (const daemon of daemons.filter(isAlive).reverse()) {
        daemon.kill("SIGKILL");
        await once(daemon, "exit");
      }
      rmSync(folder, { recursive: true, force: true });
    }
  }

  try {
    // munged wants its socket where all can reach it.
    chmodSync(folder, 0o755);
    for (const name of ["state", "spool"]) mkdirSync(at(name));
    const host = await loopbackHost();
    writeFileSync(at("munge.key"), randomBytes(128), { mode: 0o600 });
    writeFileSync(env.SLURM_CONF, configuration(at, host, await freePorts(2), settings));
    const files = ["key", "pid", "seed"].map((kind) => `--${kind}-file=${at(`munge.${kind}`)}`);
    start([], "munged", "--foreground", `--socket=${at("munge.socket")}`, ...files);
    await until("munged did not start", () => existsSync(at("munge.socket")));
    start(host.prefix, "slurmctld", "-D");
    start(host.prefix, "slurmd", "-D", "-N", "node");
    const state = () =>
      spawnSync("sinfo", ["--noheader", "--format=%t"], { env, encoding: "utf8" }).stdout.trim();
    await until("node did not come up", () => state() === "idle");
  } catch (error) {
    await stop().catch(() => {});
    throw error;
  }
  return { env, ask, stop };
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const [command = process.env.SHELL ?? "sh", ...args] = process.argv.slice(2);
  if (!ensureSlurm()) throw new Error("Slurm is not installed. Run npm run setup.");
  const { env, stop } = await startSlurm();
  [process.exitCode] = await once(spawn(command, args, { env, stdio: "inherit" }), "exit").finally(stop);
}
