// A catalogue that knows nothing of MRI, for testing the runtime, and an engine to run it.
import { Cache } from "../runtime/cache/cache.ts";
import { Engine } from "../runtime/engine/engine.ts";
import { createHashes } from "../runtime/hash.ts";
import { catalogueOf, defineNode, optional, output, port } from "../runtime/node.ts";
import { files, integer, number, text } from "../runtime/params.ts";

const value = port("number");
const node = (type, parts) =>
  defineNode({
    type,
    version: 1,
    title: type,
    family: "Toys",
    summary: "",
    inputs: {},
    outputs: { out: value },
    params: {},
    ...parts,
  });

export function toyCatalogue(runs = []) {
  function logged(name, result) {
    runs.push(name);
    return result;
  }
  return catalogueOf([
    node("constant", {
      params: { value: number({ default: 1 }), colour: text({ view: true }) },
      run: (_, params) => ({ out: logged(`constant ${params.value}`, params.value) }),
    }),
    node("add", {
      inputs: { a: value, b: optional(value) },
      params: { gain: number({ default: 1, max: 100 }) },
      run({ a, b = 0 }, { gain }) {
        if (gain === 13) throw new Error("Unlucky.");
        return { out: logged("add", gain * (a + b)) };
      },
    }),
    node("slow", {
      inputs: { a: value },
      params: { steps: integer({ default: 5 }) },
      async run({ a }, { steps }, { drive }) {
        function* count() {
          try {
            for (let done = 1; done <= steps; done++)
              yield logged(`step ${done}/${steps}`, { done, total: steps, preview: () => a + done });
            return a + steps;
          } finally {
            runs.push(`released ${steps}`);
          }
        }
        return { out: await drive(count(), (out) => ({ out })) };
      },
    }),
    node("parts", {
      inputs: { a: value },
      outputs: { whole: value, half: output(value, { uses: ["a"] }) },
      params: { extra: number({ default: 0 }) },
      run: ({ a }, { extra }, { own }) => ({
        half: () => logged("half", a / 2),
        whole: async () => logged("whole", 2 * (await own("half")) + extra),
      }),
    }),
    node("block", {
      outputs: { out: port("bytes") },
      params: { size: integer({ default: 1000 }) },
      run: (_, { size }) => ({ out: logged("block", new Uint8Array(size).fill(size % 251)) }),
    }),
    node("file", {
      params: { file: files() },
      run: async (_, { file }, { open }) => ({ out: logged("file", (await open(file))[0].size) }),
    }),
    node("total", {
      inputs: { a: value },
      params: { over: text({ reference: true }), count: text({ default: "3" }) },
      vary: ({ over, count }) => Array.from({ length: Number(count) }, (_, i) => ({ [over]: i + 1 })),
      run: ({ a }) => ({ out: a.reduce((sum, item) => sum + item) }),
    }),
  ]);
}

/** From { id: [type, params, inputs, more] }. */
export const toyGraph = (nodes) => ({
  version: 1,
  nodes: Object.entries(nodes).map(([id, [type, params, inputs, more]]) => ({
    id,
    type,
    params,
    inputs,
    ...more,
  })),
});

export async function toyEngine({ onChange, ...cacheOptions } = {}) {
  const runs = [];
  const faults = [];
  const hashes = await createHashes();
  const catalogue = toyCatalogue(runs);
  const cache = new Cache({ hashes, onFault: (message) => faults.push(message), ...cacheOptions });
  const engine = new Engine({ catalogue, hashes, cache, previewMs: 0, onChange, open: async (file) => file });
  const states = () => Object.fromEntries([...engine.statuses()].map(([id, { state }]) => [id, state]));
  return { engine, cache, catalogue, runs, faults, states };
}
