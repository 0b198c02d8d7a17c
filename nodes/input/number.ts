import { defineNode } from "../../runtime/node.ts";
import { flag, number } from "../../runtime/params.ts";
import { port } from "../ports.ts";

export const numberNode = defineNode({
  type: "number",
  version: 1,
  title: "Number",
  family: "Input",
  summary: "Gives the number on its slider to every parameter that it is wired to.",
  keywords: "slider constant",
  editor: { control: "value" },
  inputs: {},
  outputs: { number: port.number },
  params: {
    value: number({ default: 0.5, sliderFrom: { min: "min", max: "max", log: "log", integer: "whole" } }),
    min: number({ default: 0, view: true, label: "Slider from" }),
    max: number({ default: 1, view: true, label: "Slider to" }),
    log: flag({ view: true, label: "Logarithmic" }),
    whole: flag({ view: true, label: "Whole numbers" }),
  },
  run: (_, { value }) => ({ number: value }),
});
