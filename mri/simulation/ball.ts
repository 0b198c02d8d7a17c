// Fourier transforms of the unit disc and the unit ball, at a distance x in radians.

/** J_n(x): the trapezoid rule on Bessel's integral is exact to rounding for small x, Hankel's series for large. */
function bessel(n: number, x: number): number {
  if (x < 25) {
    let sum = 0;
    for (let i = 0.5; i < 32; i++) sum += Math.cos((n * Math.PI * i) / 32 - x * Math.sin((Math.PI * i) / 32));
    return sum / 32;
  }
  let sum = 0;
  for (let k = 0, term = 1; k < 8; k++) {
    sum += term * Math.cos(x + ((k - n - 0.5) * Math.PI) / 2);
    term *= (4 * n * n - (2 * k + 1) ** 2) / (8 * x * (k + 1));
  }
  return Math.sqrt(2 / (Math.PI * x)) * sum;
}

/** The transform B(x), and -B'(x) / x, which a linear ramp across the shape brings in. */
function ball(dimensions: number, x: number): number[] {
  if (dimensions === 2) return [(2 * Math.PI * bessel(1, x)) / x, (2 * Math.PI * bessel(2, x)) / x ** 2];
  if (x < 0.02) return [4 * Math.PI * (1 / 3 - x ** 2 / 30), 4 * Math.PI * (1 / 15 - x ** 2 / 210)];
  const sin = Math.sin(x);
  const cos = Math.cos(x);
  return [
    (4 * Math.PI * (sin - x * cos)) / x ** 3,
    (4 * Math.PI * ((3 - x * x) * sin - 3 * x * cos)) / x ** 5,
  ];
}

/** Entries a radian. Linear interpolation between them errs by 3e-5 of the local amplitude. */
export const BALL_STEPS = 64;

/** Both functions, interleaved, from 0 to beyond `reach`. */
export function ballTable(dimensions: number, reach: number): Float64Array {
  const table = new Float64Array(2 * Math.ceil(reach * BALL_STEPS + 2));
  for (let i = 0; 2 * i < table.length; i++)
    table.set(ball(dimensions, Math.max(i / BALL_STEPS, 1e-4)), 2 * i);
  return table;
}
