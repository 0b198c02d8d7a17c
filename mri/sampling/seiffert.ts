// Seiffert's spirals (Erdős, 2000): curves of constant speed and constant angular speed on the sphere.
import { type Designer, fibonacci, rotation, TURN } from "./design.ts";
import { twistedReadouts } from "./spatial.ts";

/** The parameter m of the elliptic functions. */
const SHAPE = 0.2;

/** Jacobi's amplitude am(u | m), by the arithmetic-geometric mean. Its sine is sn, and its cosine cn. */
export function jacobiAmplitude(u: number, m: number): number {
  const ratios: number[] = [];
  let a = 1;
  for (let b = Math.sqrt(1 - m); a - b > 1e-15;) {
    const mean = (a + b) / 2;
    ratios.push((a - b) / (a + b));
    b = Math.sqrt(a * b);
    a = mean;
  }
  return ratios.reduceRight(
    (phi, ratio) => (phi + Math.asin(ratio * Math.sin(phi))) / 2,
    2 ** ratios.length * a * u,
  );
}

/** The point after an arc of this length, on copy `index` of `count` whose poles cover the sphere. */
function onSphere(arc: number, index: number, count: number): number[] {
  const amplitude = jacobiAmplitude(arc, SHAPE);
  const azimuth = Math.sqrt(SHAPE) * arc;
  const k = [
    Math.sin(amplitude) * Math.cos(azimuth),
    Math.sin(amplitude) * Math.sin(azimuth),
    Math.cos(amplitude),
  ];
  const [height, turn] = fibonacci(index, count);
  for (const rotate of [rotation(2, index), rotation(1, Math.acos(height)), rotation(2, turn)]) rotate(k);
  return k;
}

/** Each shot winds outwards from the centre, like a ball of yarn (Speidel, Metze and Rasche, 2019). */
export const seiffertSpiral: Designer = (matrix, { shots, cycles, undersampling }) => {
  const readouts = shots || twistedReadouts(Math.max(...matrix), cycles, undersampling);
  return {
    readouts,
    at: (shot, time) => onSphere(TURN * cycles * time, shot, readouts).map((k) => (k * time) / 2),
  };
};

/** Concentric spheres, each with as many spirals as its area asks for. */
export const seiffertShells: Designer = (matrix, { cycles, undersampling }) => {
  const size = Math.max(...matrix);
  const gap = Math.sqrt(undersampling);
  const spheres = Math.ceil(size / (2 * gap));
  const paths = Array.from({ length: spheres }, (_, sphere) => {
    const radius = (sphere + 0.5) / (2 * spheres);
    // The spirals cross each other, so it takes twice as many as would wind the sphere evenly.
    const count = Math.ceil((TURN * radius * size) / (cycles * gap));
    return Array.from({ length: count }, (_none, index) => ({ radius, index, count }));
  }).flat();
  return {
    readouts: paths.length,
    at(shot, time) {
      const { radius, index, count } = paths[shot];
      return onSphere(TURN * cycles * time, index, count).map((k) => k * radius);
    },
  };
};
