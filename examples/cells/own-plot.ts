import { abs, defineNode, mean, plot, port } from "kwire";

export default defineNode({
  title: "Own plot",
  summary: "A cell that plots an image's profile with Observable Plot.",
  inputs: { image: port.image },
  outputs: { plot: port.table },
  run({ image }) {
    const profile = mean(abs(image), ...image.axes.filter((axis) => axis !== "x"));
    const rows = Array.from(profile.data, (magnitude, x) => ({ x, magnitude }));
    return { plot: plot(rows, { marks: [{ type: "line", x: "x", y: "magnitude" }], y: { grid: true } }) };
  },
});
