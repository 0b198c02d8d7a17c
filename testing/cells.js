// Sources of small code cells for the tests.
import { readFileSync } from "node:fs";

export const template = (name) =>
  readFileSync(new URL(`../examples/cells/${name}.ts`, import.meta.url), "utf8");

/** A cell whose `run` has this body, which starts on line 5. It has the library as `kwire`. */
export const cellOf = (body, { inputs = "", outputs = "value: port.number", params = "" } = {}) =>
  `import * as kwire from "kwire";
const { defineNode, number, port } = kwire;
export default defineNode({ inputs: { ${inputs} }, outputs: { ${outputs} }, params: { ${params} },
async run(inputs, params, context) {
${body}
} });
`;

/** Multiplies an image by its parameter `gain`, and logs that. */
export const GAIN = cellOf(
  'console.log("gain", params.gain); return { image: kwire.times(params.gain, inputs.image) };',
  {
    inputs: "image: port.image",
    outputs: "image: port.image",
    params: "gain: number({ default: 2, min: 0, max: 10 })",
  },
);

export const ENDLESS = cellOf("while (true) {}");

/** A penalty whose proximal map never returns. */
export const ENDLESS_PENALTY = cellOf(
  "return { penalty: kwire.definePenalty({ prox() { while (true) {} } }) };",
  {
    outputs: "penalty: port.penalty",
  },
);

/** Fills the heap of its worker. */
export const GREEDY = cellOf("const kept = []; while (true) kept.push(new Array(1e6).fill(0.5));");

/** Statements that would each reach outside a cell that was not confined. `url` is a server of the test's own. */
export const reachingOut = (url) => ({
  fetch: `await fetch("${url}")`,
  "a request": `const request = new XMLHttpRequest(); request.open("GET", "${url}", false); request.send()`,
  "a socket": `new WebSocket("${url.replace("http", "ws")}")`,
  "a script": `importScripts("${url}")`,
  "a module": `await import("${url}")`,
  "the global object through Function": `await Function("return this")().fetch("${url}")`,
  "the global object through a constructor": `await kwire.plus.constructor("return fetch")()("${url}")`,
  "the global object through the context": `await context.progress.constructor("return fetch")()("${url}")`,
  storage: 'indexedDB.open("kwire")',
  "the page": "document.title",
  "the process": "process.env.HOME",
  "the date": "Date.now()",
  "a new date": "new Date()",
  "the timer": "performance.now()",
  "shared memory": "new SharedArrayBuffer(8)",
  randomness: "Math.random()",
});

/** A cell that tries each statement, and whose table says which of them ran without an error. */
export function trying(statements) {
  const attempts = Object.entries(statements).map(
    ([name, statement]) => `[${JSON.stringify(name)}, async () => { ${statement} }]`,
  );
  return cellOf(
    `const rows = [];
    for (const [name, attempt] of [${attempts}]) rows.push({ name, outcome: await attempt().then(() => "ran", () => "refused") });
    return { table: kwire.tableOf(rows) };`,
    { outputs: "table: port.table" },
  );
}
