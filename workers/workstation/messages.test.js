import fc from "fast-check";
import { expect, test } from "vitest";
import { PIECE_BYTES, piecesOf, receiver, sender } from "./messages.ts";

async function across(message) {
  const arrived = [];
  (await piecesOf(message)).forEach(receiver((value) => arrived.push(value)));
  expect(arrived).toHaveLength(1);
  return arrived[0];
}

test("a value arrives as a structured clone of it would", async () => {
  // JSON has no negative zero.
  const values = [fc.string(), fc.boolean(), fc.double().map((x) => x + 0), fc.constantFrom(null, undefined)];
  const key = fc.oneof(fc.string(), fc.constantFrom("$array", "$number", "__proto__"));
  const anything = fc.anything({ key, values, withMap: true, withSet: true, withTypedArray: true });
  await fc.assert(
    fc.asyncProperty(
      anything,
      async (value) => void expect(await across(value)).toEqual(structuredClone(value)),
    ),
  );
});

test("a large view and a blob arrive whole, in pieces that the server accepts", async () => {
  const view = Float32Array.from({ length: 3e6 }, (_, i) => i).subarray(5);
  const message = { view, blob: new Blob(["é"], { type: "image/png" }) };
  expect(Math.max(...(await piecesOf(message)).map(({ length }) => length))).toBe(PIECE_BYTES + 1);
  const arrived = await across(message);
  expect(arrived.view.length).toBe(view.length);
  expect(arrived.view.every((value, i) => value === i + 5)).toBe(true);
  expect([await arrived.blob.text(), arrived.blob.type]).toEqual(["é", "image/png"]);
});

test("messages keep their order, also after one that cannot be sent", async () => {
  const arrived = [];
  const send = sender(receiver((value) => arrived.push(value)));
  const sent = await Promise.allSettled([send(new Blob(["slow"])), send({ run() {} }), send("quick")]);
  expect(sent[1].reason.message).toMatch(/function cannot be sent/);
  expect(arrived).toEqual([expect.any(Blob), "quick"]);
});
