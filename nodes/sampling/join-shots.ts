import { joinShots as join } from "../../mri/sampling/join.ts";
import { defineNode } from "../../runtime/node.ts";
import { flag, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const joinShots = defineNode({
  type: "join-shots",
  version: 1,
  title: "Join shots",
  family: "Sampling",
  summary: "Joins a trajectory's shots into echo trains, and leads them out from the centre and back.",
  keywords: "epify prewind rewind prephaser multi-shot transition",
  help:
    "Each transition is the cubic that has the position and the velocity of the paths at both of its ends:\n\n" +
    "$$k(t) = k_0 + (3t^2 - 2t^3)(k_1 - k_0) + t (1 - t)^2\\, \\dot k_0 - t^2 (1 - t)\\, \\dot k_1$$\n\n" +
    "It is sampled like the rest, and may swing a little beyond the edge of k-space.",
  inputs: { trajectory: port.trajectory },
  outputs: { trajectory: port.trajectory },
  params: {
    train: integer({
      default: 4,
      min: 1,
      max: 1e5,
      slider: [1, 32],
      help: "The number of shots in each train. With 1 they stay apart.",
    }),
    alternate: flag({ default: true, help: "Runs every second shot of a train backwards, as EPI does." }),
    prewind: flag({ help: "Starts each train at rest in the centre of k-space." }),
    rewind: flag({ help: "Ends each train at rest in the centre of k-space." }),
    transition: integer({
      default: 16,
      min: 0,
      max: 1e5,
      slider: [0, 128],
      help: "The number of samples in each transition.",
    }),
  },
  run: ({ trajectory }, params) => ({ trajectory: join(trajectory, params) }),
});
