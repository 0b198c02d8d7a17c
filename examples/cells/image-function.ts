import { defineNode, item, map, max, number, port } from "kwire";

export default defineNode({
  title: "Image function",
  summary: "A cell that changes each voxel of an image.",
  inputs: { image: port.image },
  outputs: { image: port.image },
  params: { level: number({ default: 0.25, min: 0, max: 1 }) },
  run({ image }, { level }) {
    const peak = item(max(image));
    console.log("The peak is", peak);
    return { image: map(image, (re, im) => Math.min(Math.hypot(re, im), level * peak)) };
  },
});
