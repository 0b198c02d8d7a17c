import { floatsIn, writeGraph } from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { CASES, simulate } from "./cases.js";
import { fresh, median, pairs, short, timedKwire } from "./measure.js";

export const ENCODING = {
  raw: ["load-raw"],
  maps: ["load-maps"],
  traj: ["trajectory", {}, { scan: "raw" }],
  nufft: ["nufft", {}, { trajectory: "traj" }],
  sense: ["sense", {}, { operator: "nufft.operator", maps: "maps" }],
};
export const PROBLEM = { operator: "sense.operator", data: "raw" };
export const STOPPING = { iterations: 100, tolerance: 0 };

/** The two graphs take turns, so that a slow spell of the machine falls on both. */
export function wired(at) {
  const inputs = pairs("--input", simulate(at, CASES.tgv.scan));
  const graphs = {
    preset: { result: ["tgv", { lambda: 0.003, ...STOPPING }, PROBLEM] },
    wired: {
      penalty: ["penalty-tgv", { lambda: 0.003 }],
      result: ["solve", STOPPING, { ...PROBLEM, penalty: "penalty" }],
    },
  };
  function seconds(name) {
    const graph = writeGraph(at(`${name}.kwire.json`), { ...ENCODING, ...graphs[name] });
    return timedKwire(graph, ...inputs, "--save", `result=${fresh(at(`${name}.cfl`))}`).seconds;
  }
  const runs = Array.from({ length: 7 }, () => ({ preset: seconds("preset"), wired: seconds("wired") }));
  const medianOf = (name) => median(runs.map((run) => run[name]));
  return [
    {
      Case: CASES.tgv.name,
      "Preset, s": short(medianOf("preset")),
      "Wired, s": short(medianOf("wired")),
      Ratio: short(medianOf("wired") / medianOf("preset")),
      Difference: short(relativeError(floatsIn(at("wired.cfl")), floatsIn(at("preset.cfl")))),
    },
  ];
}
