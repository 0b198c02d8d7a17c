import { unzipSync } from "fflate";
import { readFileSync } from "node:fs";
import { hasPython } from "../testing/files.js";
import { experiment } from "../testing/paravision.js";
import { expect, test } from "./fixtures.js";

test("a Bruker scan loses a step, and is downloaded as a new processing number of its study", async ({
  editor,
  at,
}) => {
  test.skip(!hasPython(), "needs Python");
  const file = experiment(at, "stepped(6, size=24, echoes=1)");
  const shown = editor.node("display").locator("[data-final=true] canvas");
  await editor.open("?example=paravision");
  await editor.select("raw");
  await editor.inspector.locator("input[webkitdirectory]").setInputFiles(file("5"));
  await expect(shown).toHaveAttribute("height", "36");
  await editor.select("result");
  await editor.inspector.getByRole("checkbox", { name: "Cut-off" }).click();
  await expect(shown).toHaveAttribute("height", "72");
  await expect(editor.inspector).toContainText("Turned off: cut-off");

  const saved = await editor.download(() =>
    editor.fromMenu("Export", "Copy of the Bruker study", editor.inspector),
  );
  const files = unzipSync(readFileSync(saved));
  expect(Buffer.from(files["study_kwire/5/fid"]).equals(readFileSync(file("5/fid")))).toBe(true);
  expect(files["study_kwire/5/pdata/2/2dseq"].length).toBe(4 * 2 * 72 * 30);
  expect(Buffer.from(files["study_kwire/5/pdata/2/visu_pars"]).toString()).toContain("<rat 7>");
});
