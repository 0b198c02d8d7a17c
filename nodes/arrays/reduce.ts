import { axesNamed, onlyValue, reduce as reduceOver, REDUCTIONS } from "../../mri/analysis/axes.ts";
import { defineNode, output } from "../../runtime/node.ts";
import { choice, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const reduce = defineNode({
  type: "reduce",
  version: 1,
  title: "Reduce",
  family: "Arrays",
  summary: "Takes the mean, sum, standard deviation, maximum or minimum along some axes.",
  keywords: "average max min mip standard deviation",
  help:
    "Mean and sum keep the phase. `max` and `min` take the magnitudes of complex numbers, " +
    "and `deviation` divides by $n - 1$. Over all axes the result is a number.",
  inputs: { image: port.array },
  outputs: { image: port.image, number: output(port.number, { light: true }) },
  params: {
    method: choice(REDUCTIONS),
    axes: text({
      placeholder: "all",
      help: "The axes to work along, with commas between them, such as coil or x, y.",
    }),
  },
  run({ image }, { method, axes }) {
    const reduced = reduceOver(image, axes.trim() ? axesNamed(image, axes) : image.axes, method);
    return { image: reduced, number: () => onlyValue(reduced) };
  },
});
