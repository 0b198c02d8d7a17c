import { expect, test } from "vitest";
import { Subscribers } from "./subscribers.ts";

const soon = (promise) => Promise.race([promise, new Promise((resolve) => setImmediate(resolve, "waits"))]);

test("a figure gets an unseen revision at once, and otherwise waits for the next", async () => {
  const revisions = { a: "1", b: "1" };
  const subscribers = new Subscribers();
  const of = (ref) => () => revisions[ref];
  expect(await soon(subscribers.subscribe(0, of("a"), undefined))).toBe("1");
  const figures = [
    subscribers.subscribe(0, of("a"), "1"),
    subscribers.subscribe(1, of("b"), "1"),
    subscribers.subscribe(2, of("c"), undefined),
  ];
  Object.assign(revisions, { a: "2", b: undefined });
  subscribers.notify();
  expect(await Promise.all(figures.map(soon))).toEqual(["2", "waits", "waits"]);
  subscribers.unsubscribe(1);
  expect(await Promise.all(figures.map(soon))).toEqual(["2", undefined, "waits"]);
});
