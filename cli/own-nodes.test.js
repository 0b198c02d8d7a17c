import { expect, test } from "vitest";
import { port } from "../nodes/ports.ts";
import { defineNode } from "../runtime/node.ts";
import { runGraph } from "./run-graph.ts";

function runOwn(type) {
  const described = { version: 1, title: "Mine", family: "Mine", summary: "Gives 7." };
  const own = defineNode({
    ...described,
    type,
    inputs: {},
    outputs: { value: port.number },
    params: {},
    run: () => ({ value: 7 }),
  });
  return runGraph({ version: 1, nodes: [{ id: "mine", type }] }, { nodes: [own], outputs: ["mine.value"] });
}

test.each(["smooth", "register", "solve"])(
  "a program keeps its own node %s, although kwire has since got one",
  async (type) => {
    expect((await runOwn(type)).values["mine.value"]).toBe(7);
  },
);

test.each(["tgv", "group", "code"])("the type %s stays reserved", (type) =>
  expect(runOwn(type)).rejects.toThrow(/Give yours another type/),
);
