import { expect, test } from "vitest";
import { sourceFromBytes, textBytes } from "../source.ts";
import { read2dseq } from "./2dseq.ts";
import { parseParameters } from "./parameters.ts";
import { processingFiles } from "./processing.ts";

const scanner = sourceFromBytes("visu_pars", textBytes("##TITLE=List\n##$VisuVersion=3\n##END=\n"));
const identity = { number: 2, uid: "2.25.1", date: new Date(0), comment: "a <b>\n##$c" };

function written(axes, shape, data, more = {}, third = [0, 0, 1]) {
  const geometry = { spacing: [1, 1, 2], directions: [[1, 0, 0], [0, 1, 0], third], centres: [[0, 0, 10]] };
  const image = {
    kind: "image",
    axes,
    shape,
    complex: false,
    data: Float32Array.from(data),
    geometry,
    ...more,
  };
  const files = processingFiles(image, [], scanner, identity);
  return { image: read2dseq(files, files[0]), visu: parseParameters(files[1]) };
}

test("labels come back exactly, and a comment stays one string", () => {
  const { image, visu } = written(["y", "x"], [2, 2], [0, 1, -3, 1000]);
  expect([...image.data]).toEqual([0, 1, -3, 1000]);
  expect(visu.words("VisuSeriesComment")).toEqual(["a _b_____c"]);
});

test("maps of different quantities keep their names, their units and their own precision", () => {
  const values = [1e-6, 2e-6, 3e-6, 4e-6, 1e6, 2e6, 3e6, 4e6].map(Math.fround);
  const { image, visu } = written(["unknown", "y", "x"], [2, 2, 2], values, {
    units: ["a.u.", "ms"],
    labels: { unknown: ["M0", "T1"] },
  });
  expect([...image.data]).toEqual(values);
  expect(visu.structures("VisuFGOrderDesc")).toEqual([["2", "FG_ISA", "", "0", "2"]]);
  expect([visu.words("VisuCoreDataUnits"), visu.words("VisuFGElemComment")]).toEqual([
    ["a.u.", "ms"],
    ["M0", "T1"],
  ]);
});

test.each([3, 4])(
  "%i planes that run against the third direction are turned over, each staying at its place",
  (depth) => {
    // Each voxel holds its own distance along z, in mm.
    const heights = (step, centre) =>
      Array.from({ length: 4 * depth }, (_, i) => centre + step * ((i >> 2) - (depth >> 1)));
    const { image } = written(["z", "y", "x"], [depth, 2, 2], heights(-2, 10), {}, [0, 0, -1]);
    expect(image.geometry.directions[2]).toEqual([0, 0, 1]);
    expect([...image.data]).toEqual(heights(2, image.geometry.centres[0][2]));
  },
);

test("NaN is refused", () => {
  expect(() => written(["y", "x"], [2, 2], [0, 1, NaN, 3])).toThrow(/NaN or infinite/);
});
