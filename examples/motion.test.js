// The examples of moving objects. The phantom's k-space is in closed form, and owes nothing to the NUFFT.
import { readFileSync, writeFileSync } from "node:fs";
import { afterAll, expect, test } from "vitest";
import { catalogue } from "../nodes/catalogue.ts";
import { unfoldAll } from "../runtime/graph/groups.ts";
import { kwire, readNpy, scratchFolder } from "../testing/files.js";
import { abs, asComplex, errorUpToScale, relativeError } from "../testing/numerics.js";

const at = scratchFolder(afterAll);

/** Runs an example, with a node `truth` if it has none, and reads outputs back. */
function outputs(name, refs, ...args) {
  const text = readFileSync(new URL(`${name}.kwire.json`, import.meta.url), "utf8");
  const graph = unfoldAll(JSON.parse(text), catalogue);
  const inputs = { data: "bin.kspace", trajectory: "bin.trajectory" };
  if (!graph.nodes.some(({ id }) => id === "truth"))
    graph.nodes.push({ id: "truth", type: "true-cine", inputs, position: [0, 0] });
  writeFileSync(at("graph.json"), JSON.stringify(graph));
  const saves = refs.flatMap((ref) => ["--save", `${ref}=${at(`${ref}.npy`)}`]);
  const { status, stderr } = kwire("run", at("graph.json"), "--cache", at("cache"), ...saves, ...args);
  if (status !== 0) throw new Error(stderr);
  return refs.map((ref) => readNpy(at(`${ref}.npy`)));
}

const set = (...settings) => settings.flatMap((setting) => ["--set", setting]);
const errorOf = (image, truth) => relativeError(abs(image.data), truth.data);

test("cine finds the heart rate, and has under half the error of CG-SENSE wherever that is stopped", () => {
  const [rate, result, truth] = outputs("cine", ["heart.rate", "result", "truth"]);
  expect(Math.abs(rate.data[0] - 70)).toBeLessThan(3);
  expect(result.shape).toEqual([16, 80, 80]);
  for (const iterations of [15, 30, 60]) {
    const [alone] = outputs("cine", ["sense"], ...set(`sense.iterations=${iterations}`));
    expect(errorOf(result, truth)).toBeLessThan(errorOf(alone, truth) / 2);
  }
});

test("an empty bin stops the run with a message that says so", () => {
  expect(() => outputs("cine", ["result"], ...set("bin.phases=200"))).toThrow(
    /The bin of phase \d+ is empty/,
  );
});

test("free-breathing finds both rhythms, and resolves both motions", () => {
  const [heart, breath, result, truth] = outputs("free-breathing", [
    "heart.rate",
    "breath.rate",
    "result",
    "truth",
  ]);
  expect(Math.abs(heart.data[0] - 70)).toBeLessThan(2);
  expect(Math.abs(breath.data[0] - 15)).toBeLessThan(1);
  expect(result.shape).toEqual([3, 8, 64, 64]);
  expect(errorOf(result, truth)).toBeLessThan(0.1);
  const [out, , inhaled] = [0, 1, 2].map((frame) =>
    truth.data.subarray(frame * 8 * 64 ** 2).subarray(0, 8 * 64 ** 2),
  );
  expect(relativeError(inhaled, out)).toBeGreaterThan(0.3);
});

test("each of cine-penalties has well under the error of TGV frame by frame", () => {
  const [truth, ...series] = outputs("cine-penalties", ["truth", "result", "ictgv", "low-rank"]);
  const [alone] = outputs("cine-penalties", ["result"], ...set("result.penalty=tgv"));
  for (const image of series) expect(errorOf(image, truth)).toBeLessThan(0.6 * errorOf(alone, truth));
});

test("motion-compensation beats temporal TV without fields, at either weight", () => {
  const [first, result, truth] = outputs("motion-compensation", ["first", "result", "truth"]);
  const [strong] = outputs("motion-compensation", ["first"], ...set("first.temporal=10"));
  for (const still of [first, strong])
    expect(errorOf(result, truth)).toBeLessThan(0.9 * errorOf(still, truth));
});

test.each([
  ["motion-compensation", "result", "first.iterations=3", "result.iterations=3"],
  ["cine-penalties", "ictgv", "ictgv.iterations=3"],
])("%s does not depend on the number of threads", (name, ref, ...settings) => {
  const [one, three] = ["1", "3"].map(
    (threads) =>
      outputs(name, [ref], ...set(...settings), "--cache", at(threads), "--threads", threads)[0].data,
  );
  expect(relativeError(three, one)).toBe(0);
});

test("gated makes a cine of arrays without times or maps, by an ECG from a spreadsheet", () => {
  const small = set("traj.matrix=48,48", "raw.coils=4", "raw.irregularity=0", "raw.heartRate=75");
  const [truth] = outputs("cine-penalties", ["truth", "raw", "traj"], ...small);
  // The phantom starts 40% into a beat of 0.8 s.
  const rows = Array.from({ length: 700 }, (_, i) => {
    const fromR = ((i / 200 + 0.32 + 0.4) % 0.8) - 0.4;
    return `${i / 200};${Math.exp(-((fromR / 0.015) ** 2)).toFixed(4)}`.replaceAll(".", ",");
  });
  writeFileSync(at("ecg.csv"), `\uFEFFZeit (s);EKG\r\n${rows.join("\r\n")}\r\n`);
  const [result] = outputs(
    "gated",
    ["result"],
    ...[`raw=${at("raw.npy")}`, `traj=${at("traj.npy")}`, `signal=${at("ecg.csv")}`].flatMap((input) => [
      "--input",
      input,
    ]),
    ...set("traj.matrix=48,48", "signal.method=file", "heart.method=ecg", "bin.tr=20"),
  );
  expect(errorUpToScale(asComplex(abs(result.data)), asComplex(truth.data))).toBeLessThan(0.1);
});

test("motion compensation also beats both weights on a volume, whose fields stay near the true motion", () => {
  const volume = set(
    "traj.source=golden-means",
    "traj.matrix=32,32,32",
    "traj.spokes=1200",
    "raw.tr=0.7",
    "raw.heartRate=20",
    "raw.breathingRate=40",
    "first.iterations=40",
    "result.iterations=40",
  );
  const [first, result, truth, distance] = outputs(
    "motion-compensation",
    ["first", "result", "truth", "motion.distance"],
    ...volume,
  );
  const [strong] = outputs("motion-compensation", ["first"], ...volume, ...set("first.temporal=10"));
  for (const still of [first, strong])
    expect(errorOf(result, truth)).toBeLessThan(0.97 * errorOf(still, truth));
  // A whole breath moves the liver by 25 mm, which is 2.7 voxels.
  expect(distance.data.reduce((a, b) => Math.max(a, b))).toBeLessThan(2.7);
});

test("soft-bins is closer to the truth than its first pass, with TV or with L2", () => {
  const [first, result, truth] = outputs("soft-bins", ["first", "result", "truth"]);
  const [smooth] = outputs("soft-bins", ["result"], ...set("time.norm=l2", "time.lambda=0.3"));
  for (const image of [result, smooth]) expect(errorOf(image, truth)).toBeLessThan(errorOf(first, truth));
});
