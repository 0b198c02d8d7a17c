import { expect, test } from "vitest";
import { stackImage } from "../../data/image.ts";
import { largestOf } from "./largest.ts";
import { phaseEncoded } from "./phase-encode.ts";
import { measureRegion } from "./region.ts";
import { waveImage, waveSpectrum } from "./wave.ts";

const plane = (width, values) =>
  stackImage(Float32Array.from(values), { matrix: [width, values.length / width, 1], real: true });
const close = (values) => Array.from(values, (value) => expect.closeTo(value, 5));

test("a wave is the sum of the samples that are shown for it", () => {
  const [{ data: image }, { data: samples }] = [waveImage(3, -4), waveSpectrum(3, -4)];
  const sum = (x, y) =>
    samples.reduce((total, value, i) => {
      const turns = (((i % 25) - 12) * (x - 64) + (Math.floor(i / 25) - 12) * (y - 64)) / 128;
      return total + value * Math.cos(2 * Math.PI * turns);
    }, 0);
  for (const [x, y] of [
    [64, 64],
    [70, 9],
    [3, 100],
  ])
    expect(image[128 * y + x]).toBeCloseTo(sum(x, y), 5);
  expect(Math.max(...waveSpectrum(0, 0).data)).toBe(1);
});

test("phase encoding keeps an object that fits, folds one that does not, and cuts off fine waves", () => {
  const column = plane(1, [1, 0, 0, 2, 0, 3, 0, 0]);
  expect([...phaseEncoded(column, 8, 8).data]).toEqual(close(column.data));
  expect([...phaseEncoded(column, 8, 100).data]).toEqual(close(column.data));
  expect([...phaseEncoded(column, 5, 5).data]).toEqual(close([0, 0, 0, 2, 0, 4, 0, 0]));
  const wave = waveImage(0, 5);
  expect([...phaseEncoded(wave, 128, 12).data]).toEqual(close(wave.data));
  expect(Math.max(...phaseEncoded(wave, 128, 8).data.map(Math.abs))).toBeLessThan(1e-5);
});

test("a region measures a disc, and refuses one outside the image or a stack", () => {
  const image = plane(3, [9, 1, 9, 2, 3, 4, 9, 5, 9]);
  expect(measureRegion(image, { x: 0, y: 0, radius: 1 })).toMatchObject({
    mean: 3,
    deviation: expect.closeTo(Math.sqrt(2.5), 6),
  });
  expect(() => measureRegion(image, { x: 9, y: 0, radius: 1 })).toThrow(/fewer than two/);
  const stack = stackImage(new Float32Array(8), { matrix: [2, 2, 2], real: true });
  expect(() => measureRegion(stack, { x: 0, y: 0, radius: 1 })).toThrow(/one plane/);
});

test("the largest values are kept by their size, and exactly the share asked for", () => {
  expect([...largestOf(plane(2, [1, -5, 2, 2]), 0.5).data]).toEqual([0, -5, 2, 0]);
  const complex = stackImage(Float32Array.of(2, 0, 0, -3), { matrix: [2, 1, 1] });
  expect([...largestOf(complex, 0.5).data]).toEqual([0, 0, 0, -3]);
});
