import { defineNode, integer, matrixOf, port, trajectoryOf } from "kwire";

export default defineNode({
  title: "Own trajectory",
  summary: "A cell that draws a rosette through k-space.",
  inputs: { like: port.image },
  outputs: { trajectory: port.trajectory },
  params: { petals: integer({ default: 96, min: 1, max: 400 }) },
  run({ like }, { petals }) {
    const [nx, ny] = matrixOf(like);
    const samples = 2 * nx;
    const points = new Float32Array(3 * petals * samples); // kx, ky, kz in cycles per field of view
    for (let i = 0; i < petals * samples; i++) {
      const t = (i % samples) / samples;
      const turn = (2 * Math.PI * Math.floor(i / samples)) / petals + t;
      const radius = Math.sin(Math.PI * t) / 2;
      points.set([nx * radius * Math.cos(turn), ny * radius * Math.sin(turn)], 3 * i);
    }
    return { trajectory: trajectoryOf([nx, ny, 1], points, samples) };
  },
});
