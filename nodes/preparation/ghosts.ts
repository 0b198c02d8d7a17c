import { deghosted } from "../../mri/preparation/deghost.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

const when = { method: ["manual"] };

export const ghosts = defineNode({
  type: "ghosts",
  version: 1,
  title: "EPI ghosts",
  family: "Preparation",
  summary: "Takes out the phase between the forward and backward lines of an echo-planar scan.",
  keywords: "nyquist n/2 ghost phase correction navigator",
  help:
    "$$\\varphi(x) = \\text{offset} + \\text{slope} \\cdot x, \\qquad -\\tfrac12 \\le x < \\tfrac12$$\n\n" +
    "Such a phase between alternate lines moves $\\sin(\\varphi/2)$ of the image by half the field of " +
    "view. `navigators` measures it on lines without phase encoding, " +
    "and evens out the two directions' gains too; `image` finds the phase that gives the least sum of " +
    "magnitudes; `auto` takes navigators where there are some. " +
    "On a scan without a ghost, `manual` makes one.\n\n" +
    "Load raw corrects by navigators itself, unless its keepGhosts is set.",
  inputs: { data: port.kspace },
  outputs: { kspace: port.kspace, phases: port.table },
  params: {
    method: choice(["auto", "navigators", "image", "manual"]),
    offset: number({
      default: 0,
      slider: [-3.14, 3.14],
      unit: "rad",
      when,
      help: "The phase between forward and backward lines, in the middle of the image.",
    }),
    slope: number({
      default: 0,
      slider: [-12, 12],
      unit: "rad",
      when,
      help: "The change of that phase across the field of view. Echoes that lie one sample apart give 2π.",
    }),
  },
  run: ({ data }, { method, offset, slope }, context) =>
    deghosted(data, method === "manual" ? { offset, slope } : method, context),
});
