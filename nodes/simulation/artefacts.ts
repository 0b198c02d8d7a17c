import { MOTIONS, withArtefacts } from "../../mri/simulation/artefacts.ts";
import { defineNode, manual, optional } from "../../runtime/node.ts";
import { choice, integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { seedParam } from "../shared-params.ts";

const when = { motion: MOTIONS.slice(1) };
const shift = (axis: string, voxels: number) =>
  number({ default: voxels, slider: [-10, 10], unit: "voxels", label: `Shift in ${axis}`, when });
const delay = (axis: string) =>
  number({ default: 0, min: -16, max: 16, slider: [-2, 2], unit: "samples", label: `Delay of G${axis}` });

export const artefacts = defineNode({
  type: "artefacts",
  version: 1,
  title: "Artefacts",
  family: "Simulation",
  summary: "Spoils a scan with motion, gradient delays and spikes.",
  keywords: "ghost nyquist movement breathing herringbone corrupt",
  help:
    "An object that is turned by $R$ and moved by $d$ gives these samples:\n\n" +
    "$$y'(k) = e^{-2\\pi i\\, k \\cdot d / n}\\, y(R^{-1} k)$$\n\n" +
    "Time is counted in readouts. If a gradient is late by $\\tau$, the sample is taken at $k(t - \\tau)$. " +
    "That shades a radial image and gives EPI its ghost; an EPI scan also gets navigators to correct it " +
    "with. A spike is one bright sample, and stripes the whole image.\n\n" +
    "Rotation and delays need k-space between the samples. " +
    "That comes from the gridded scan, or exactly from `image` and `maps` if they are wired.",
  inputs: {
    data: port.kspace,
    trajectory: port.trajectory,
    image: manual(optional(port.image, "The object that was scanned.")),
    maps: manual(optional(port.maps, "The coils that scanned it.")),
  },
  outputs: { kspace: port.kspace },
  params: {
    motion: choice(MOTIONS),
    shiftX: shift("x", 0),
    shiftY: shift("y", 2),
    shiftZ: { ...shift("z", 0), advanced: true },
    rotation: number({
      default: 0,
      min: -180,
      max: 180,
      slider: [-20, 20],
      unit: "°",
      when,
      help: "The angle by which the object turns, from x towards y.",
    }),
    onset: number({
      default: 0.55,
      min: 0,
      max: 1,
      when: { motion: ["sudden"] },
      help: "The fraction of the scan that has passed when the object moves.",
    }),
    cycles: number({
      default: 12,
      min: 0,
      slider: [1, 40],
      when: { motion: ["periodic"] },
      help: "The number of cycles of the motion during the whole scan.",
    }),
    delayX: delay("x"),
    delayY: delay("y"),
    delayZ: { ...delay("z"), advanced: true },
    spikes: integer({ default: 0, min: 0, max: 1e5, slider: [0, 20] }),
    spikeSize: number({
      default: 0.5,
      min: 0,
      slider: [0.01, 10],
      log: true,
      help: "The magnitude of a spike, relative to the largest sample.",
    }),
    seed: { ...seedParam, help: "The same seed gives the same spikes." },
  },
  async run({ data, trajectory, image, maps }, params, { drive }) {
    const { shiftX, shiftY, shiftZ, delayX, delayY, delayZ } = params;
    const work = withArtefacts(
      data,
      trajectory,
      { ...params, shift: [shiftX, shiftY, shiftZ], delay: [delayX, delayY, delayZ] },
      image && { image, maps },
    );
    return { kspace: await drive(work) };
  },
});
