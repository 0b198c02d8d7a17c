import { afterEach, describe, expect, test } from "vitest";
import { applied, asComplex, relativeError } from "../../testing/numerics.js";
import { regularLayout } from "../data/kspace.ts";
import { SILENT } from "../data/report.ts";
import { Arena } from "../kernels/arena.ts";
import { fourier } from "../operators/encoding/fourier.ts";
import { pipeMenonWeights, rampWeights } from "./density.ts";
import { trajectoryFromCoordinates } from "./from-coordinates.ts";
import { cartesian, radial, spiral } from "./patterns.ts";
import { guessUnits } from "./units.ts";

const arena = new Arena();
afterEach(() => arena.free());

function blob([nx, ny, nz]) {
  const away = (index, size) => ((index - (size >> 1)) / (0.3 * size)) ** 2;
  return asComplex(
    Float32Array.from(
      { length: nx * ny * nz },
      (_, i) =>
        3 *
        Math.exp(
          -(
            (away(i % nx, nx) + away(Math.floor(i / nx) % ny, ny) + away(Math.floor(i / (nx * ny)), nz)) **
            3
          ),
        ),
    ),
  );
}

describe("density weights have unit gain", () => {
  const stars = radial([40, 40, 1], 70, 80);
  const stack = Float32Array.from({ length: 12 * stars.length }, (_, i) =>
    i % 3 === 2 ? Math.floor(i / stars.length) - 6 : stars[i % stars.length],
  );
  const CASES = [
    ["spokes", [64, 64, 1], radial([64, 64, 1], 110, 128), 128],
    ["spokes on a rectangle", [64, 41, 1], radial([64, 41, 1], 110, 128), 128],
    ["a spiral", [64, 64, 1], spiral([64, 64, 1], 8, 1200), 1200],
    ["a kooshball", [24, 24, 24], radial([24, 24, 24], 1200, 48), 48],
    ["a stack of stars", [40, 40, 12], stack, 80],
    [
      "Cartesian lines taken twice",
      [20, 15, 1],
      Float32Array.of(...cartesian([20, 15, 1]), ...cartesian([20, 15, 1])),
      20,
    ],
  ];
  test.each(CASES)("on %s", (_, matrix, points, length) => {
    const [sampling, image] = [{ matrix, points }, blob(matrix)];
    const { starts } = regularLayout(length, [["line", points.length / 3 / length]]);
    for (const weights of [pipeMenonWeights(sampling), rampWeights(sampling, starts)]) {
      const { weighted } = fourier(arena, sampling, { weights });
      expect(relativeError(applied(arena, weighted.normal, image, weighted.domain), image)).toBeLessThan(
        0.04,
      );
    }
  });
});

test("golden-angle spokes turn by 111.246°", () => {
  const points = radial([64, 64, 1], 2, 8, "golden");
  expect((Math.atan2(-points[25], -points[24]) * 180) / Math.PI).toBeCloseTo(111.246, 3);
});

describe("trajectory units", () => {
  const space = { matrix: [128, 128, 1], fovMm: [250, 250, 5] };
  const FACTORS = {
    "cycles-per-fov": 1,
    "cycles-per-pixel": 1 / 128,
    radians: (2 * Math.PI) / 128,
    "per-metre": 4,
    "per-mm": 0.004,
  };

  test.each(Object.entries(FACTORS))("%s are recognised, named and converted", (units, factor) => {
    const points = radial(space.matrix, 5, 16);
    const notes = [];
    const options = { units: "auto", ...space };
    const read = trajectoryFromCoordinates(
      { columns: 3, values: points.map((k) => k * factor) },
      regularLayout(16, [["line", 5]]),
      options,
      { ...SILENT, note: (text) => notes.push(text) },
    );
    expect(relativeError(read.points, points)).toBeLessThan(1e-6);
    expect(notes.join()).toContain(units);
  });

  test("are asked for where they cannot be told", () => {
    expect(() => guessUnits([1, 1, 0], space)).toThrow(/unclear.*Set units/);
    expect(() => guessUnits([1, 1, 0], {})).toThrow(/unclear.*Set units/);
    expect(() => guessUnits([900, 900, 0], { matrix: space.matrix })).toThrow(
      /does not fit a matrix of 128 × 128/,
    );
  });
});
