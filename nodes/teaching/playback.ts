import { partWay, PLAYBACK_ORDERS } from "../../mri/simulation/teaching/playback.ts";
import { defineNode } from "../../runtime/node.ts";
import { choice, integer } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const playback = defineNode({
  type: "playback",
  version: 1,
  title: "Playback",
  family: "Teaching",
  summary: "Shows a scan as it stands part of the way through its acquisition.",
  keywords: "play animate acquire time",
  help: "The readouts that are still to come are zero. They can also be played from the centre of k-space outwards, or inwards.",
  inputs: { data: port.kspace, trajectory: port.trajectory },
  outputs: { kspace: port.kspace },
  params: {
    acquired: integer({ default: 100, min: 0, max: 100, unit: "%", playable: true }),
    order: choice(PLAYBACK_ORDERS),
  },
  run: ({ data, trajectory }, { acquired, order }) => ({
    kspace: partWay(data, trajectory, acquired / 100, order),
  }),
});
