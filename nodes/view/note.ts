import { defineNode } from "../../runtime/node.ts";
import { text } from "../../runtime/params.ts";

export const note = defineNode({
  type: "note",
  version: 1,
  title: "Note",
  family: "View",
  summary: "Shows your text on the canvas, in Markdown with maths.",
  keywords: "comment sticky",
  editor: { markdown: "text" },
  inputs: {},
  outputs: {},
  params: { text: text({ multiline: true, view: true, placeholder: "Markdown, with $maths$" }) },
  run: () => ({}),
});
