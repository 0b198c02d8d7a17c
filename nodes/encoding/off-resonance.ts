import { withField } from "../../mri/operators/encoding/off-resonance.ts";
import { backProject } from "../../mri/operators/encoding/transform.ts";
import { changeEncoding, plainEncoding } from "../../mri/operators/factored.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { integer, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const offResonance = defineNode({
  type: "off-resonance",
  version: 1,
  title: "Off-resonance",
  family: "Encoding",
  summary: "Adds a field map to an operator, which undoes blur and distortion.",
  keywords: "b0 time segmentation conjugate phase deblur r2star t2star relaxation decay",
  help:
    "$$y(t) = \\sum_r x(r)\\, e^{-2\\pi i\\, k(t) \\cdot r / n}\\, e^{-(R_2^*(r) + 2\\pi i f(r))\\, t}$$\n\n" +
    "The last factor is interpolated between a few segments of time, and each costs one NUFFT. " +
    "The operator goes on to any solver. Given data, the node also puts out its adjoint: " +
    "the conjugate-phase image.",
  inputs: {
    operator: port.operator,
    field: manual(port.image),
    data: optional(port.kspace),
    r2star: manual(optional(port.image, "A map of the decay rate R2*, in 1/s.")),
  },
  outputs: {
    operator: output(port.operator, { light: true }),
    image: output(port.image, { needs: ["data"] }),
  },
  params: {
    segments: integer({
      default: 0,
      min: 0,
      max: 64,
      slider: [0, 24],
      help: "The number of time segments that approximate the off-resonance phase. With 0, it takes enough for an error of about 0.1%.",
    }),
    dwellTime: number({
      default: 0,
      min: 0,
      slider: [0, 50],
      unit: "µs",
      advanced: true,
      help: "The time from one sample to the next. With 0, it comes from the trajectory or the scan.",
    }),
  },
  run({ operator, field, data, r2star }, params, { drive }) {
    const corrected = changeEncoding(operator, "Off-resonance", (encoding) =>
      withField(encoding, field, { ...params, r2star }, data?.readouts),
    );
    return {
      operator: corrected,
      image: () => drive(backProject(plainEncoding(corrected, "The conjugate-phase image"), data!)),
    };
  },
});
