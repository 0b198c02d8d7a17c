import { unzipSync } from "fflate";
import { readFileSync } from "node:fs";
import { hasScans, scan } from "../testing/files.js";
import { expect, graphOf, test } from "./fixtures.js";

test.describe("real files", () => {
  test.skip(!hasScans, "needs the real scans");

  for (const [names, width] of [
    [["twix/radial.dat", "twix/radial.seq"], 256],
    [["twix/epi.dat"], 80],
    [["siemens-cases/epi.h5"], 80],
    [["twix/epi-one-adc.dat", "twix/epi-one-adc.seq"], 130],
    [["radial-heart/heart.mat"], 256],
    [["matlab/spiral-v73.mat", "matlab/spiral-v73.seq"], 100],
    [["ismrmrd/image-only.h5"], 512],
  ]) {
    test(`${names.join(" with ")} shows its image when it is dropped in`, async ({ editor }) => {
      await editor.open("?new");
      await editor.drop(names.map(scan));
      await expect(editor.node("display").locator("[data-final=true] canvas")).toHaveAttribute(
        "width",
        String(width),
      );
    });
  }

  for (const [names, axis, count, node, said] of [
    [["twix/three-echoes.dat", "twix/three-echoes.seq"], "echo", 3, "traj", "reads 3 echoes"],
    [
      ["arrays/frames-kspace.npy", "arrays/frames-traj.npy"],
      "frame",
      3,
      "traj",
      "(sample, readout, frame, coil)",
    ],
    [["siemens-cases/interleaved-slices.h5"], "slice", 5, "raw", "in order of position"],
  ]) {
    test(`${names.join(" with ")} shows each ${axis}, and says how they were told apart`, async ({
      editor,
    }) => {
      await editor.open("?new");
      await editor.drop(names.map(scan));
      await expect(editor.node("display").getByRole("slider", { name: axis })).toHaveAttribute(
        "max",
        String(count - 1),
      );
      await editor.select(node);
      await expect(editor.inspector).toContainText(said);
    });
  }

  test("the graph is chosen afresh when a scan's Pulseq file is dropped in later", async ({ editor }) => {
    await editor.open("?new");
    await editor.drop(scan("twix/radial.dat"));
    await expect(editor.inspector).toContainText("This is a Cartesian scan");
    await editor.drop(scan("twix/radial.seq"));
    await expect(editor.inspector).toContainText(/non-Cartesian.*gradient delays.*TGV/);
    await expect(editor.node("display").locator("[data-final=true] canvas")).toHaveAttribute("width", "256");
  });

  test("a Bruker EPI folder shows its slices, and agrees with the scanner's image", async ({ editor }) => {
    await editor.open("?example=cg-sense");
    await editor.select("raw");
    await editor.inspector.locator("input[webkitdirectory]").setInputFiles(scan("bruker-cases/pv360-epi"));
    await expect(editor.node("display").locator("[data-final=true] canvas")).toHaveAttribute("width", "80");
    await expect(editor.node("display").getByRole("slider", { name: "slice" })).toHaveAttribute("max", "17");
    await expect(editor.inspector).toContainText("agrees with the scanner's 2dseq");
  });

  test("a Bruker folder shows its slices, and one of them can be selected", async ({ editor }) => {
    await editor.open("?example=direct");
    await editor.select("raw");
    await editor.inspector.locator("input[webkitdirectory]").setInputFiles(scan("bruker/pv6-rare"));
    await expect(editor.node("display").getByRole("slider", { name: "slice" })).toHaveAttribute("max", "14");
    await editor.type("select", "slice=3");
    await expect(editor.node("display").getByRole("slider")).toHaveCount(0);
    await expect(editor.node("display").locator("[data-final=true] canvas")).toHaveAttribute("width", "128");
  });
});

test("an output exports in every format, and what is exported opens again", async ({ editor, at }) => {
  const graph = graphOf({
    phantom: ["phantom", { matrix: [12, 10, 3] }],
    image: ["load-image"],
    compare: ["compare", {}, { image: "image", reference: "phantom" }],
    display: ["display", {}, { value: "compare.nrmse" }],
  });
  await editor.open(graph);
  for (const [label, name] of [
    ["NIfTI", "a.nii.gz"],
    ["HDF5", "a.h5"],
    ["MATLAB", "a.mat"],
    ["Bruker", "a.zip"],
  ]) {
    await editor.select("phantom");
    await editor.drop(
      await editor.download(() => editor.fromMenu("Export", label, editor.inspector), at(name)),
      editor.node("image"),
    );
    await expect(editor.node("image")).toContainText(name);
    await expect(editor.node("display").locator("[data-final=true] output")).toHaveText("0");
  }
  const series = unzipSync(
    readFileSync(await editor.download(() => editor.fromMenu("Export", "DICOM", editor.inspector))),
  );
  expect(Object.keys(series)).toEqual(["phantom-0001.dcm", "phantom-0002.dcm", "phantom-0003.dcm"]);
});
