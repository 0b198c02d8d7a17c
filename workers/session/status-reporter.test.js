import { expect, test } from "vitest";
import { StatusReporter } from "./status-reporter.ts";

test("the page is sent each change once, and every status again after an update", () => {
  const calls = [];
  const reporter = new StatusReporter({
    statuses: (serial, changed) => calls.push([serial, changed.map(([id]) => id)]),
  });
  const send = (a, b) => reporter.sendChanges(new Map(Object.entries({ a: { state: a }, b: { state: b } })));
  reporter.restart(1);
  send("running", "stale");
  send("running", "stale");
  send("computed", "stale");
  reporter.restart(2);
  send("computed", "stale");
  expect(calls).toEqual([
    [1, ["a", "b"]],
    [1, ["a"]],
    [2, ["a", "b"]],
  ]);
});
