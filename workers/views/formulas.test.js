import katex from "katex";
import { expect, test } from "vitest";
import { differences } from "../../mri/operators/differences.ts";
import { add } from "../../mri/operators/expression.ts";
import { constraint } from "../../mri/penalties/constraint.ts";
import { definePenalty } from "../../mri/penalties/custom.ts";
import { l1 } from "../../mri/penalties/l1.ts";
import { l2 } from "../../mri/penalties/l2.ts";
import { lowRank } from "../../mri/penalties/low-rank.ts";
import { addPenalties } from "../../mri/penalties/penalty.ts";
import { tgv } from "../../mri/penalties/tgv.ts";
import { tv } from "../../mri/penalties/tv.ts";
import { l1Wavelet } from "../../mri/penalties/wavelet.ts";
import { imageWith } from "../../testing/given.js";
import { formulaView } from "./formulas.ts";

const image = imageWith({ y: 4, x: 6 }, new Float32Array(24));
const gradient = differences(image);

/** The characters of a formula as KaTeX sets them. It throws if the TeX is invalid. */
const set = (tex) =>
  katex
    .renderToString(tex, { output: "mathml", strict: "ignore" })
    .replace(/<annotation.*<\/annotation>|<[^>]*>|[\s\u2061]/g, "");

test.each([
  [l1(0.5), "0.5∥x∥1"],
  [l1(2e-7, add(gradient, gradient), image), "2⋅10−7∥(∇x,y+∇x,y)(x−xprior)∥1"],
  [l2(3, gradient), "12⋅3∥∇x,yx∥22"],
  [l1Wavelet(0.1), "0.1∥Ψspacex∥1"],
  [tv(0.1, { axes: "time" }), "0.1TVtime(x)"],
  [tgv(0.1, { axes: ["space", "frame"], convolved: true }), "0.1ICTGVspace,frame(x)"],
  [lowRank(0.1), "0.1∑B(m+n)∥xB∥∗"],
  [constraint("constant", "echo"), "ι(xisconstantalongecho)"],
])("penalty %# is typeset", (penalty, expected) => {
  expect(formulaView(penalty).lines.map(set)).toEqual([`R(x)=${expected}`]);
});

test("a sum has a line for each term", () => {
  expect(formulaView(addPenalties(tgv(1), l1(2))).lines.map(set)).toEqual(["R(x)=1TGVspace(x)", "+2∥x∥1"]);
});

test("names and axes that users have typed stay text", () => {
  const typed = "}\\href{a}{<b>}$_%";
  const { lines } = formulaView(
    addPenalties(definePenalty({ name: typed, prox: (values) => values }), tv(1, { axes: typed })),
  );
  expect(lines.map(set)).toEqual(["R(x)=1hrefab(x)", "+1TVhrefab(x)"]);
});
