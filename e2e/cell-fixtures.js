// Code cells as a user meets them.
import { GAIN } from "../testing/cells.js";
import { expect, graphOf } from "./fixtures.js";

/** A phantom, a cell that takes it, and a display of the cell. */
export const cellGraph = (source = GAIN, more = {}) =>
  graphOf({
    phantom: ["phantom", { matrix: [32, 32] }],
    cell: ["code", { source }, { image: "phantom.image" }],
    show: ["display", {}, { value: "cell.image" }],
    ...more,
  });

export function cellsIn(editor) {
  const { page } = editor;
  const text = (id = "cell") => page.getByRole("textbox", { name: `Code of ${id}`, exact: true });
  const consent = page.getByRole("region", { name: "Code to allow" });
  return {
    text,
    consent,
    output: (id = "cell") => page.getByRole("log", { name: `Output of ${id}` }),
    expectState: (id, state) => expect(editor.node(id)).toHaveAttribute("data-state", state),
    allow: () => consent.getByRole("button", { name: /^Run th/ }).click(),
    /** Replaces the text as pasting does, so that no bracket is closed for it. */
    async write(source, id) {
      await text(id).press("Control+a");
      await page.keyboard.insertText(source);
    },
    run: (id) => text(id).press("Shift+Enter"),
  };
}

/** Opens a graph from a link, allows its code, and selects its cell. */
export async function openAllowed(editor, graph) {
  const cells = cellsIn(editor);
  await editor.open(graph);
  await cells.allow();
  await expect(cells.consent).toHaveCount(0);
  await editor.rested();
  await editor.select("cell");
  return cells;
}
