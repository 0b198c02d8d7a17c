import fc from "fast-check";
import { describe, expect, onTestFinished, test, vi } from "vitest";
import { toyEngine, toyGraph } from "../../testing/toy-nodes.js";
import { setInput, setParam, updateNode } from "../graph/edit.ts";
import { foldGroup, unfoldGroup } from "../graph/groups.ts";
import { lineageOf } from "./lineage.ts";

const CHAIN = toyGraph({
  one: ["constant"],
  two: ["constant", { value: 2 }],
  sum: ["add", {}, { a: "one", b: "two" }],
  end: ["add", { gain: 10 }, { a: "sum" }],
  side: ["add", { gain: 3 }, { a: "two" }],
});
const SLOW = toyGraph({
  one: ["constant"],
  slow: ["slow", { steps: 50 }, { a: "one" }],
  other: ["constant", { value: 9 }],
});
const tick = () => new Promise(setImmediate);

async function until(holds) {
  while (!holds()) await tick();
}

describe("the engine", () => {
  test("stores results when the work has ended or its patience has, and calls the last done only then", async () => {
    vi.useFakeTimers({ toFake: ["setTimeout", "clearTimeout"] });
    onTestFinished(() => vi.useRealTimers());
    const [written, early] = [[], []];
    const store = {
      record: async () => undefined,
      list: async () => [],
      async write({ node }) {
        await tick();
        written.push(node);
      },
    };
    const onChange = () => states().slow === "computed" && written.length < 2 && early.push(written.length);
    const { engine, runs, states } = await toyEngine({ store, onChange });
    const graph = { ...SLOW, nodes: SLOW.nodes.slice(0, 2) };
    const updated = engine.update(graph);
    await until(() => runs.includes("step 10/50"));
    expect([written, states().one]).toEqual([[], "computed"]);
    vi.advanceTimersByTime(1000);
    await until(() => runs.includes("step 20/50"));
    expect(written).toEqual(["one"]);
    await updated;
    expect([written, early, states().slow]).toEqual([["one", "slow"], [], "computed"]);
  });

  test("warns of a parameter that a node does not have", async () => {
    const { engine } = await toyEngine();
    await engine.update(setParam(CHAIN, "end", "gian", 2));
    expect(await engine.value("end")).toBe(30);
    const warned = [...engine.statuses()].filter(([, { messages }]) => messages.length > 0);
    expect(warned).toMatchObject([
      ["end", { messages: [{ text: expect.stringContaining("no parameter gian") }] }],
    ]);
  });

  test("computes after an edit only the node and what follows it, and after its undoing nothing", async () => {
    const { engine, runs, states } = await toyEngine();
    await engine.update(CHAIN);
    expect(await engine.value("end")).toBe(30);
    runs.length = 0;
    await engine.update(setParam(CHAIN, "sum", "gain", 2));
    expect([runs, await engine.value("end")]).toEqual([["add", "add"], 60]);
    expect(["sum", "end"].map((id) => engine.statuses().get(id).reason)).toEqual([
      "gain went from 1 to 2",
      "its input a changed",
    ]);
    await engine.update(CHAIN);
    expect(runs).toHaveLength(2);
    expect(states()).toMatchObject({ sum: "cached", end: "cached", side: "computed" });
  });

  test("keys a result by its meaning: not by id, place, title, view settings, file names or spelt-out defaults", async () => {
    const { engine } = await toyEngine();
    async function keyOf(node) {
      const id = node[4] ?? "n";
      await engine.update(toyGraph({ [id]: node }));
      return engine.wire(id).step.key;
    }
    const file = (name, sha256) => ["file", { file: [{ name, size: 1, sha256 }] }];
    expect(
      await keyOf(["constant", { value: 1, colour: "red" }, {}, { title: "T", position: [5, 5] }, "other"]),
    ).toBe(await keyOf(["constant"]));
    expect(await keyOf(file("a", "1"))).toBe(await keyOf(file("b", "1")));
    expect(await keyOf(file("a", "1"))).not.toBe(await keyOf(file("a", "2")));
  });

  test("computes again when a node's version rises", async () => {
    const { engine, catalogue, runs } = await toyEngine();
    await engine.update(toyGraph({ one: ["constant"] }));
    catalogue.get("constant").version++;
    await engine.update(toyGraph({ one: ["constant"] }));
    expect(runs).toHaveLength(2);
  });

  test("computes only what is asked for, output by output", async () => {
    const { engine, runs, states } = await toyEngine();
    const graph = toyGraph({
      four: ["constant", { value: 4 }],
      parts: ["parts", {}, { a: "four" }],
      unused: ["constant"],
    });
    await engine.update(graph, { outputs: ["parts.half"] });
    expect([runs, states().unused]).toEqual([["constant 4", "half"], "waiting"]);
    await engine.update(setParam(graph, "parts", "extra", 1), { outputs: ["parts"] });
    expect([runs.slice(2), await engine.value("parts")]).toEqual([["whole"], 5]);
  });

  test("stops at a failure only what depends on it", async () => {
    const { engine, states } = await toyEngine();
    await engine.update(setParam(CHAIN, "sum", "gain", 13));
    expect(states()).toEqual({
      one: "computed",
      two: "computed",
      sum: "failed",
      end: "waiting",
      side: "computed",
    });
    expect(["sum", "end"].map((id) => engine.statuses().get(id).message)).toEqual([
      "Unlucky.",
      "Waiting for sum.",
    ]);
  });

  test.each([
    [
      "a value out of range",
      (graph) => setParam(graph, "sum", "gain", 101),
      "failed",
      /gain must be at most 100/,
    ],
    [
      "a null value",
      (graph) => updateNode(graph, "sum", (node) => ({ ...node, params: { gain: null } })),
      "failed",
      /gain must be a number, not null. Give it a value, or leave it out/,
    ],
    [
      "a wire from nowhere",
      (graph) => setInput(graph, "sum", "a", "gone.out"),
      "failed",
      /no output gone.out/,
    ],
    [
      "a wire from no port",
      (graph) => setInput(graph, "sum", "a", "one.constructor"),
      "failed",
      /no output constructor/,
    ],
    [
      "a missing wire",
      (graph) => setInput(graph, "sum", "a", undefined),
      "waiting",
      /Wire number to its a input/,
    ],
    [
      "an unknown type",
      (graph) => updateNode(graph, "sum", (node) => ({ ...node, type: "toString" })),
      "failed",
      /no node of type "toString"/,
    ],
    [
      "a newer version",
      (graph) => updateNode(graph, "sum", (node) => ({ ...node, version: 2 })),
      "failed",
      /newer kwire/,
    ],
    [
      "a wire of the wrong type",
      (graph) => updateNode(graph, "one", (node) => ({ ...node, type: "block" })),
      "failed",
      /takes number, but one gives bytes/,
    ],
  ])("names %s on its node", async (_, spoil, state, message) => {
    const { engine, states } = await toyEngine();
    await engine.update(spoil(CHAIN));
    expect(engine.statuses().get("sum")).toMatchObject({ state, message: expect.stringMatching(message) });
    expect(states()).toMatchObject({ end: "waiting", side: "computed" });
  });

  test("names a loop", async () => {
    const { engine } = await toyEngine();
    await engine.update(setInput(CHAIN, "sum", "a", "end"));
    expect(
      [...engine.statuses().values()].filter(
        ({ state, message }) => state === "failed" && /closes a loop/.test(message),
      ),
    ).toHaveLength(1);
  });

  test("cancels obsolete work within one step, and lets it clean up", async () => {
    const { engine, runs } = await toyEngine();
    void engine.update(SLOW);
    await until(() => runs.includes("step 3/50"));
    const done = runs.filter((run) => run.endsWith("/50")).length;
    expect(await engine.latest("slow")).toBe(1 + done);
    await engine.update(setParam(SLOW, "slow", "steps", 2));
    expect(runs.filter((run) => run.endsWith("/50"))).toHaveLength(done);
    expect([runs.includes("released 50"), await engine.value("slow")]).toEqual([true, 3]);
  });

  test("lets work go on that an edit has not made obsolete", async () => {
    const { engine, runs } = await toyEngine();
    void engine.update(SLOW);
    await until(() => runs.includes("step 3/50"));
    await engine.update(setParam(SLOW, "other", "value", 8));
    expect(runs.filter((run) => run.endsWith("/50"))).toHaveLength(50);
    expect(runs.indexOf("constant 8")).toBeLessThan(runs.indexOf("step 50/50"));
  });

  test("holds work while paused and drops it when stopped", async () => {
    const { engine, runs, states } = await toyEngine();
    void engine.update(SLOW);
    await until(() => runs.includes("step 3/50"));
    engine.hold(true);
    const before = runs.length;
    for (let i = 0; i < 20; i++) await tick();
    expect([runs.length, states().slow]).toEqual([before, "running"]);
    await engine.update(SLOW, { stopped: true });
    await tick();
    expect([runs.at(-1), states().slow]).toEqual(["released 50", "stale"]);
    engine.hold(false);
    await engine.update(SLOW);
    expect(await engine.value("slow")).toBe(51);
  });

  test("takes a wire into a numeric parameter, and checks its value", async () => {
    const { engine } = await toyEngine();
    const wired = setInput(CHAIN, "end", "gain", "two");
    await engine.update(wired);
    expect(await engine.value("end")).toBe(6);
    await engine.update(setParam(wired, "two", "value", 500));
    expect(engine.statuses().get("end").message).toMatch(/wired gain must be/);
  });

  test("passes a bypassed node's input on, or does without it", async () => {
    const { engine } = await toyEngine();
    const bypass = (id) => updateNode(CHAIN, id, (node) => ({ ...node, bypass: true }));
    for (const id of ["sum", "two"]) {
      await engine.update(bypass(id));
      expect(await engine.value("end")).toBe(10);
    }
  });

  test("gives a group the results, and the cache entries, of its nodes", async () => {
    const { engine, catalogue, runs, states } = await toyEngine();
    await engine.update(CHAIN);
    const inner = foldGroup(CHAIN, ["one", "sum"], catalogue);
    const outer = foldGroup(inner.graph, [inner.id, "end"], catalogue);
    await engine.update(outer.graph);
    expect([await engine.value(outer.id), runs.length, states()[outer.id]]).toEqual([30, 5, "computed"]);
    const changed = setParam(outer.graph, outer.id, "value", 5);
    await engine.update(changed);
    expect(await engine.value(outer.id)).toBe(70);
    const once = unfoldGroup(changed, outer.id, catalogue);
    await engine.update(
      unfoldGroup(
        once.graph,
        once.ids.find((id) => id !== "end"),
        catalogue,
      ).graph,
    );
    expect([await engine.value("end"), runs.length]).toEqual([70, 8]);
  });

  test("caches each point of a sweep by itself", async () => {
    const { engine, runs } = await toyEngine();
    const graph = toyGraph({
      x: ["constant"],
      twice: ["add", { gain: 2 }, { a: "x" }],
      total: ["total", { over: "x.value" }, { a: "twice" }],
    });
    await engine.update(graph);
    expect(await engine.value("total")).toBe(12);
    runs.length = 0;
    await engine.update(setParam(graph, "total", "count", "4"));
    expect([await engine.value("total"), runs]).toEqual([20, ["constant 4", "add"]]);
    await engine.update(setParam(graph, "total", "over", "total.count"));
    expect(engine.statuses().get("total").message).toMatch(/no numeric parameter upstream/);
    await engine.update(setParam(graph, "total", "count", "1001"));
    expect(engine.statuses().get("total").message).toMatch(/1001 runs, and the limit is 1000/);
  });

  test("knows each result's lineage", async () => {
    const { engine } = await toyEngine();
    await engine.update(CHAIN);
    const lineage = lineageOf(engine.wire("end").step);
    expect(lineage.map(({ node, version, params }) => [node, version, params])).toEqual([
      ["end", 1, { gain: 10 }],
      ["sum", 1, { gain: 1 }],
      ["two", 1, { value: 2 }],
      ["one", 1, { value: 1 }],
    ]);
    expect(lineage[0].inputs.a).toEqual([{ node: "sum", port: "out", key: lineage[1].key }]);
  });

  test("ends, after any edits, undos, pauses and cancellations, where a fresh run does", async () => {
    const start = toyGraph({
      ...{
        c: ["constant"],
        d: ["constant", { value: 2 }],
        s: ["slow", {}, { a: "c" }],
        p: ["parts", {}, { a: "s" }],
      },
      ...{
        m: ["add", {}, { a: "p.half", b: "d" }],
        n: ["add", {}, { a: "p", b: "m" }],
        t: ["total", { over: "c.value" }, { a: "n" }],
      },
    });
    const ids = start.nodes.map(({ id }) => id);
    const EDITS = [
      (graph, n) => setParam(graph, "cd"[n % 2], "value", n % 4),
      (graph, n) => setParam(graph, "s", "steps", 1 + (n % 9)),
      (graph, n) => setParam(graph, "p", "extra", n % 3),
      (graph, n) => setParam(graph, "mn"[n % 2], "gain", [1, 2, 13][n % 3]),
      (graph, n) => setInput(graph, "smn"[n % 3], "a", ["c", "d", "p.half", undefined][n % 4]),
      (graph, n) => updateNode(graph, ids[n % 7], (node) => ({ ...node, bypass: !node.bypass })),
    ];
    const outcome = async ({ engine, states }) => {
      const done = Object.values(states()).map((state) => (state === "cached" ? "computed" : state));
      return [
        done,
        await Promise.all(
          ids.map((id) =>
            Promise.resolve()
              .then(() => engine.value(id))
              .catch(() => "none"),
          ),
        ),
      ];
    };
    const move = fc.record({ kind: fc.nat(EDITS.length + 2), n: fc.nat(100), ticks: fc.nat(12) });
    const property = fc.asyncProperty(
      fc.array(move, { maxLength: 25, size: "max" }),
      fc.constantFrom(0, 200, 1e6),
      async (moves, memoryBytes) => {
        const [used, fresh, history] = [await toyEngine({ memoryBytes }), await toyEngine(), [start]];
        for (const { kind, n, ticks } of moves) {
          if (kind < EDITS.length) history.push(EDITS[kind](history.at(-1), n));
          else if (kind === EDITS.length && history.length > 1) history.pop();
          used.engine.hold(kind === EDITS.length + 1);
          void used.engine.update(history.at(-1), { stopped: kind === EDITS.length + 2 });
          for (let i = 0; i < ticks; i++) await tick();
        }
        used.engine.hold(false);
        await Promise.all([used, fresh].map(({ engine }) => engine.update(history.at(-1))));
        expect(await outcome(used)).toEqual(await outcome(fresh));
      },
    );
    await fc.assert(property, { seed: 1, numRuns: 300 });
  });
});
