import { onlyValue, reduce } from "../../mri/analysis/axes.ts";
import { describeShape } from "../../mri/data/array.ts";
import type { Image } from "../../mri/data/image.ts";
import { concatenate } from "../../mri/data/pick.ts";
import { magnitudes, meanAndDeviation } from "../../mri/data/statistics.ts";
import { tableOf } from "../../mri/data/table.ts";
import { freeName } from "../../runtime/graph/edit.ts";
import { defineNode, manual, optional, output } from "../../runtime/node.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import { text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { sweepValues } from "./sweep-values.ts";

interface Plan {
  parameter: string;
  values: string;
  repeat: string;
  repeats: string;
}

function points({ values, repeat, repeats }: Plan): [swept: number[], repeated: number[]] {
  const lists: [number[], number[]] = [sweepValues(values), repeat ? sweepValues(repeats) : [0]];
  if (lists.some((list) => list.length === 0))
    throw new Error("There are no values to run. Give a list such as 1, 2, 5 or a range such as 1 to 5.");
  return lists;
}

function stack(images: Image[], plan: Plan): Image {
  const [first] = images;
  const odd = images.find(
    (image) => describeShape(image) !== describeShape(first) || image.complex !== first.complex,
  );
  if (odd)
    throw new Error(
      `The images differ in shape (${describeShape(first)} and ${describeShape(odd)}), ` +
        "so they cannot be stacked. Crop or pad them to one size.",
    );
  const added = points(plan)
    .slice(0, plan.repeat ? 2 : 1)
    .map((values, i) => ({
      axis: freeName(["sweep", "repeat"][i], (name) => first.axes.includes(name)),
      labels: values.map(
        (value) => `${[plan.parameter, plan.repeat][i].split(/[./]/).at(-1)} ${formatNumber(value)}`,
      ),
    }));
  return {
    ...first,
    axes: [...added.map(({ axis }) => axis), ...first.axes],
    shape: [...added.map(({ labels }) => labels.length), ...first.shape],
    labels: { ...first.labels, ...Object.fromEntries(added.map(({ axis, labels }) => [axis, labels])) },
    data: concatenate(images.map(({ data }) => data)),
  };
}

const meanIntensity = (image: Image) =>
  onlyValue(
    reduce(
      image.complex ? { ...image, complex: false, data: magnitudes(image.data) } : image,
      image.axes,
      "mean",
    ),
  );

export const sweep = defineNode({
  type: "sweep",
  version: 1,
  title: "Sweep",
  family: "Analysis",
  summary: "Runs the nodes before it once for each of several values of a parameter.",
  keywords: "loop parameter study batch monte carlo",
  help:
    "Gives a stack of the wired image, and a table of the wired score (or else of the image's mean " +
    "intensity). Repeating over a second parameter, such as a noise seed, " +
    "gives each row a mean and a standard deviation. " +
    "Every point is cached by itself, so adding a value computes only that one.\n\n" +
    "Values are a list (`8, 16, 32`) or a range: `1 to 5`, `0 to 1 in 5`, `1e-4 to 1 in 5 log`.",
  inputs: { image: optional(port.image), score: manual(optional(port.number)) },
  outputs: { images: output(port.image, { needs: ["image"] }), table: port.table },
  params: {
    parameter: text({ reference: true, placeholder: "node.parameter" }),
    values: text({ default: "1e-4 to 1e-1 in 4 log" }),
    repeat: text({ reference: true, placeholder: "nothing", label: "Repeat over" }),
    repeats: text({ default: "1 to 3" }),
  },
  missing: ({ parameter }, wired) =>
    !wired("image") && !wired("score")
      ? "Wire an image or a score to it."
      : parameter
        ? undefined
        : "Choose the parameter to sweep.",
  vary(plan) {
    if (plan.repeat === plan.parameter)
      throw new Error("It sweeps and repeats over the same parameter. Repeat over another, such as a seed.");
    const [swept, repeated] = points(plan);
    return swept.flatMap((value) =>
      repeated.map((again) => ({ [plan.parameter]: value, ...(plan.repeat && { [plan.repeat]: again }) })),
    );
  },
  run(inputs, plan) {
    const { image: images, score } = inputs as { image?: Image[]; score?: number[] };
    return {
      images: () => stack(images!, plan),
      table() {
        const [swept, { length: runs }] = points(plan);
        const scores = score ?? images!.map(meanIntensity);
        return tableOf(
          swept.map((value, i) => {
            const { mean, deviation } = meanAndDeviation(scores.slice(i * runs, (i + 1) * runs));
            return {
              [plan.parameter]: value,
              mean,
              deviation: deviation * Math.sqrt(runs / Math.max(1, runs - 1)),
              runs,
            };
          }),
        );
      },
    };
  },
});
