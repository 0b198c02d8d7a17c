// The templates, and the examples that hold code.
import { readdirSync, readFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { TEMPLATES } from "../scripts/cell-modules.js";
import { template } from "../testing/cells.js";
import { kwire, readNpy, scratchFolder, writeGraph } from "../testing/files.js";
import { abs, relativeError } from "../testing/numerics.js";

const at = scratchFolder(afterAll);

/** The arrays of some outputs, by their references. */
function outputsOf(graph, refs, ...flags) {
  const { status, stderr } = kwire(
    "run",
    graph,
    "--allow-code",
    "--no-cache",
    ...flags,
    ...refs.flatMap((ref) => ["--save", `${ref}=${at(`${ref}.npy`)}`]),
  );
  expect(status, stderr).toBe(0);
  return Object.fromEntries(refs.map((ref) => [ref, readNpy(at(`${ref}.npy`))]));
}

const magnitudeOf = ({ complex, data }) => (complex ? abs(data) : data);

function errorOf(example, ref, ...flags) {
  const outputs = outputsOf(example, [ref, "phantom"], ...flags);
  return relativeError(magnitudeOf(outputs[ref]), magnitudeOf(outputs.phantom));
}

test("the palette offers every template", () => {
  expect(TEMPLATES.map((name) => `${name}.ts`).sort()).toEqual(readdirSync("examples/cells"));
});

test("the templates for images, k-space, signals, tables and plots do what they say", () => {
  const cell = (name, inputs, params) => ["code", { source: template(name), ...params }, inputs];
  const graph = writeGraph(at("templates.json"), {
    phantom: ["phantom", { matrix: [16, 16], object: "brain" }],
    traj: ["trajectory", { source: "cartesian" }, { like: "phantom" }],
    raw: ["nufft", {}, { trajectory: "traj", image: "phantom" }],
    plain: cell("code", { image: "phantom" }, { gain: 2 }),
    clipped: cell("image-function", { image: "phantom" }),
    filtered: cell("k-space-filter", { kspace: "raw.kspace", trajectory: "traj" }),
    echoes: cell("signal-model", { m0: "phantom.density", t2: "phantom.t2" }),
    table: cell("own-table", { image: "phantom" }),
    plot: cell("own-plot", { image: "phantom" }),
  });
  const tables = ["table", "plot"].flatMap((id) => ["--save", `${id}=${at(`${id}.csv`)}`]);
  const out = outputsOf(
    graph,
    ["phantom", "phantom.density", "phantom.t2", "raw.kspace", "plain", "clipped", "filtered", "echoes"],
    ...tables,
  );
  const image = magnitudeOf(out.phantom);
  const peak = Math.max(...image);
  const t2 = out["phantom.t2"].data;
  const gauss = (i) => Math.exp(-(((i % 16) - 8) ** 2 + ((i >> 4) - 8) ** 2) / 16);
  const expected = {
    plain: image.map((value) => 2 * value),
    clipped: image.map((value) => Math.min(value, peak / 4)),
    filtered: out["raw.kspace"].data.map((value, i) => value * gauss(i >> 1)),
    echoes: [10, 30, 60, 100].flatMap((te) =>
      [...out["phantom.density"].data].map((m0, i) => m0 * (t2[i] ? Math.exp(-te / t2[i]) : 1)),
    ),
  };
  for (const [id, values] of Object.entries(expected))
    expect.soft(relativeError(out[id].data, values), id).toBeLessThan(1e-5);
  const column = (id) =>
    readFileSync(at(`${id}.csv`), "utf8")
      .trim()
      .split("\n")
      .slice(1)
      .map((line) => Number(line.split(",")[1]));
  expect(column("table")[2]).toBeCloseTo(peak, 5);
  expect(column("plot")[8]).toBeCloseTo(
    image.reduce((sum, value, i) => sum + (i % 16 === 8 ? value / 16 : 0), 0),
    5,
  );
});

test("own-penalty comes closer to the object with its penalty than without", () => {
  expect(errorOf("own-penalty", "result")).toBeLessThan(
    0.8 * errorOf("own-penalty", "result", "--set", "huber.lambda=0"),
  );
});

test("own-operator removes the ghost that the Fourier transform alone leaves", () => {
  expect(errorOf("own-operator", "result")).toBeLessThan(0.005);
  expect(errorOf("own-operator", "plain")).toBeGreaterThan(0.3);
});

test("own-trajectory gives the object, and a worse image from few petals", () => {
  expect(errorOf("own-trajectory", "result")).toBeLessThan(0.1);
  expect(errorOf("own-trajectory", "result", "--set", "traj.petals=6")).toBeGreaterThan(0.2);
});
