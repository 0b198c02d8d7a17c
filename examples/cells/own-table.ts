import { abs, defineNode, item, max, mean, min, port, tableOf } from "kwire";

export default defineNode({
  title: "Own table",
  summary: "A cell that measures an image, and gives a table.",
  inputs: { image: port.image },
  outputs: { table: port.table },
  run({ image }) {
    const magnitude = abs(image);
    const rows = [
      { measure: "smallest", value: item(min(magnitude)) },
      { measure: "mean", value: item(mean(magnitude)) },
      { measure: "largest", value: item(max(magnitude)) },
    ];
    return { table: tableOf(rows) };
  },
});
