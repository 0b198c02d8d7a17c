import { WAVE_REACH, waveImage, waveSpectrum } from "../../mri/simulation/teaching/wave.ts";
import { defineNode } from "../../runtime/node.ts";
import { integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const cycles = (label: string, count: number) =>
  integer({ default: count, min: -WAVE_REACH, max: WAVE_REACH, unit: "cycles", label });

export const wave = defineNode({
  type: "wave",
  version: 1,
  title: "Wave",
  family: "Teaching",
  summary: "Shows the pattern of stripes that one point in k-space stands for.",
  keywords: "spatial frequency basis cosine harmonic",
  help:
    "$$x(r) = \\cos(2\\pi\\, k \\cdot r / n)$$\n\n" +
    "`spectrum` is the centre of its k-space, which holds a half at $k$ and a half at $-k$. " +
    "As in every picture, $y$ runs downwards.",
  inputs: {},
  outputs: { image: port.image, spectrum: port.image },
  params: { kx: cycles("kx", 1), ky: cycles("ky", 0) },
  run: (_, { kx, ky }) => ({ image: waveImage(kx, ky), spectrum: waveSpectrum(kx, ky) }),
});
