// Graphs whose inputs are values that a test has made.
import { runGraph } from "../cli/run-graph.ts";
import { port } from "../nodes/ports.ts";
import { defineNode } from "../runtime/node.ts";

const PORTS = {
  image: "image",
  kspace: "kspace",
  trajectory: "trajectory",
  weights: "weights",
  operator: "operator",
  penalty: "penalty",
  table: "table",
};

/** Runs the nodes with a further one for each of the `values`, under its name. Coil maps are images with an axis coil. */
export async function runWith(values, nodes, outputs) {
  const sources = Object.entries(values).map(([id, value]) =>
    defineNode({
      type: `given-${id}`,
      version: 1,
      title: id,
      family: "Input",
      summary: "A value.",
      inputs: {},
      outputs: { value: value.axes?.includes("coil") ? port.maps : port[PORTS[value.kind]] },
      params: {},
      run: () => ({ value }),
    }),
  );
  const graph = { version: 1, nodes: [...sources.map(({ type, title }) => ({ id: title, type })), ...nodes] };
  return runGraph(graph, { nodes: sources, outputs });
}

export const imageWith = (sizes, data) => ({
  kind: "image",
  axes: Object.keys(sizes),
  shape: Object.values(sizes),
  complex: data.length > Object.values(sizes).reduce((a, b) => a * b, 1),
  data,
});

/** Runs one node on these inputs, and gives the named outputs with the node's `warnings`. */
export async function runNode(type, inputs, params, ...names) {
  const wires = Object.fromEntries(Object.keys(inputs).map((name) => [name, `${name}.value`]));
  const refs = names.map((name) => `node.${name}`);
  const { values, nodes } = await runWith(inputs, [{ id: "node", type, params, inputs: wires }], refs);
  const warnings = nodes
    .get("node")
    .messages.filter(({ level }) => level === "warning")
    .map(({ text }) => text);
  return { ...Object.fromEntries(names.map((name) => [name, values[`node.${name}`]])), warnings };
}
