import { deflateSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { randomValues } from "../../mri/data/random.ts";
import { sourceFromBytes } from "../../mri/formats/source.ts";
import { toyCatalogue, toyGraph } from "../../testing/toy-nodes.js";
import { readBundle, writeBundle } from "./bundle.ts";
import { parseUrl } from "./fetch-file.ts";
import { fragmentOf, graphInLink } from "./link.ts";

const catalogue = toyCatalogue();
const GRAPH = { ...toyGraph({ one: ["constant", { value: 2 }] }), title: "λ, 漢字 and 🧲" };
const text = (value) => new TextEncoder().encode(value);

describe("links", () => {
  test("hold the whole graph, also when a mail has wrapped them", () => {
    const fragment = fragmentOf(GRAPH);
    expect(fragment).toMatch(/^#graph=[\w-]+$/);
    expect(
      graphInLink(`https://example.org/a/${fragment.slice(0, 40)}\r\n${fragment.slice(40)}`, catalogue),
    ).toEqual(GRAPH);
  });

  test("say so when they are cut short, wherever that is", () => {
    const fragment = fragmentOf(GRAPH);
    for (let length = 7; length < fragment.length - 2; length++)
      expect(() => graphInLink(fragment.slice(0, length), catalogue)).toThrow(/cut short/);
  });

  test("are refused past their limits", () => {
    expect(() => fragmentOf({ ...GRAPH, title: randomValues(20_000, 1).join() })).toThrow(/limit is 100,000/);
    const bomb = Buffer.from(deflateSync(new Uint8Array(60 * 2 ** 20).fill(32))).toString("base64url");
    expect(() => graphInLink(`#graph=${bomb}`, catalogue)).toThrow(/unpacks to more than the 16 MB/);
  });
});

describe("bundles", () => {
  const zip = writeBundle({
    graph: text("{}"),
    files: [{ ref: { name: "../../a.h5", size: 3, sha256: "f".repeat(64) }, bytes: text("abc") }],
    results: [],
  });

  test("know a file by the content that it really has, and name no path outside", async () => {
    const { files } = await readBundle(sourceFromBytes("a.kwire", zip));
    expect(files.map(({ ref }) => ref)).toEqual([
      { name: "a.h5", size: 3, sha256: "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad" },
    ]);
    expect(Buffer.from(zip).includes("..")).toBe(false);
  });

  test("are refused if they are cut, foreign, or declare too much", async () => {
    await expect(readBundle(sourceFromBytes("a.kwire", zip.subarray(0, 150)))).rejects.toThrow(
      /damaged or truncated/,
    );
    await expect(readBundle(sourceFromBytes("a.zip", zipSync({ other: text("x") })))).rejects.toThrow(
      /no kwire bundle/,
    );
    const huge = Buffer.from(zip);
    huge.writeUInt32LE(3e9, huge.lastIndexOf("PK\x01\x02", undefined, "latin1") + 24);
    await expect(readBundle(sourceFromBytes("a.kwire", huge))).rejects.toThrow(/more than 2 GB unpacked/);
  });
});

test.each([
  "javascript:alert(1)",
  "file:///etc/hosts",
  "data:text/plain,x",
  "scan.h5",
  "https://me:secret@example.org/a",
])("%s is no address to fetch", (url) => {
  expect(() => parseUrl(url)).toThrow(/address/);
});
