// What confinement costs: code in a cell against the same work outside one.
import { writeFileSync } from "node:fs";
import { cellOf, template } from "../testing/cells.js";
import { floatsIn, readNpy, writeGraph } from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { CASES, simulate } from "./cases.js";
import { fresh, median, pairs, short, timed, timedKwire } from "./measure.js";
import { ENCODING, PROBLEM, STOPPING } from "./wired.js";

const RUNS = 5;

const LOOP = `
  const values = Float32Array.from({ length: 2 * 256 * 256 }, (_, i) => Math.sin(i));
  let total = 0;
  for (let pass = 0; pass < 2000; pass++)
    for (let i = 0; i < values.length; i += 2) total += Math.sqrt(values[i] ** 2 + values[i + 1] ** 2);`;

/** The two take turns, so that a slow spell of the machine falls on both. Each gives the time of its work and of its process. */
function compared(name, inCell, peer, difference) {
  const runs = Array.from({ length: RUNS }, () => ({ cell: inCell(), peer: peer() }));
  const medianOf = (side, figure) => median(runs.map((run) => run[side][figure]));
  return {
    Case: name,
    "In a cell, s": short(medianOf("cell", "work")),
    "Peer, s": short(medianOf("peer", "work")),
    Ratio: short(medianOf("cell", "work") / medianOf("peer", "work")),
    "Ratio of whole processes": short(medianOf("cell", "seconds") / medianOf("peer", "seconds")),
    Difference: short(difference()),
  };
}

/** The work is that of the node `result`, which for a cell includes the copies into and out of its sandbox. */
function timedResult(graph, path, ...flags) {
  const { seconds, stdout } = timedKwire(graph, "--allow-code", ...flags, "--save", `result=${fresh(path)}`);
  return { seconds, work: JSON.parse(stdout).nodes.find(({ id }) => id === "result").ms / 1000 };
}

function plainLoop(at) {
  const graph = writeGraph(at("loop.json"), {
    result: ["code", { source: cellOf(`${LOOP} return { value: total };`) }],
  });
  writeFileSync(
    at("loop.mjs"),
    `function loop() { ${LOOP} return total; }
    const started = performance.now();
    const total = loop();
    console.log(JSON.stringify({ total, work: (performance.now() - started) / 1000 }));`,
  );
  let inNode;
  function peer() {
    const { seconds, stdout } = timed(process.execPath, at("loop.mjs"));
    inNode = JSON.parse(stdout);
    return { seconds, work: inNode.work };
  }
  const difference = () => relativeError(readNpy(at("loop.npy")).data, [inNode.total]);
  return compared("A plain loop, against Node", () => timedResult(graph, at("loop.npy")), peer, difference);
}

export function cells(at) {
  const inputs = pairs("--input", simulate(at, CASES.tgv.scan));
  function solvers(name, inCell, builtIn) {
    const timer = (stem, nodes) => () =>
      timedResult(writeGraph(at(`${stem}.json`), { ...ENCODING, ...nodes }), at(`${stem}.cfl`), ...inputs);
    const difference = () => relativeError(floatsIn(at("cell.cfl")), floatsIn(at("built-in.cfl")));
    return compared(name, timer("cell", inCell), timer("built-in", builtIn), difference);
  }
  const lambda = 0.003;
  const solveWith = (penalty, algorithm) => ({
    penalty,
    result: ["solve", { algorithm, ...STOPPING }, { ...PROBLEM, penalty: "penalty" }],
  });
  const callingSolve = cellOf(
    `return { image: await kwire.solve({ ...inputs, penalties: [kwire.tgv(${lambda})], ...${JSON.stringify(STOPPING)} }) };`,
    {
      inputs: "operator: port.operator, data: port.kspace",
      outputs: "image: port.image",
    },
  );
  return [
    plainLoop(at),
    solvers(
      "FISTA at 256² with a cell's soft threshold, against penalty-l1",
      solveWith(["code", { source: template("own-penalty"), lambda }], "fista"),
      solveWith(["penalty-l1", { lambda }], "fista"),
    ),
    solvers(
      "TGV at 256² by the library in a cell, against Solve",
      { result: ["code", { source: callingSolve }, PROBLEM] },
      solveWith(["penalty-tgv", { lambda }], "auto"),
    ),
  ];
}
