import { zipSync } from "fflate";
import { execFileSync } from "node:child_process";
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { afterAll, describe, expect, test } from "vitest";
import { onPath } from "../scripts/tools.js";
import {
  hasPython,
  hasScans,
  kwire,
  python,
  reconstruct,
  scan,
  scratchFolder,
  writeGraph,
} from "../testing/files.js";
import { relativeError } from "../testing/numerics.js";
import { experiment } from "../testing/paravision.js";
import { filesAt } from "../workers/disk-files.ts";

const at = scratchFolder(afterAll);
const hasItk = Boolean(onPath("plastimatch"));

const saveStudy = (input, target, ...more) =>
  kwire(
    "run",
    "paravision",
    "--no-cache",
    "--input",
    `raw=${input}`,
    "--save-study",
    `result=${target}`,
    ...more,
  );

function expectDone({ status, stderr }) {
  expect(status, stderr).toBe(0);
}

/** A study with a subject file and the experiment 5. */
function study(code = "stepped(6)") {
  const file = experiment(at, `os.mkdir("study")\nos.chdir("study")\n${code}\nos.remove("expected.npy")`);
  writeFileSync(file("study/subject"), "##$SUBJECT_id=<rat 7>\n");
  return file;
}

const contents = (folder) =>
  Object.fromEntries(
    filesAt(folder).map(({ name, path }) => [name.replace(/^[^/]*\//, ""), readFileSync(path, "latin1")]),
  );

const parameter = (folder, name) =>
  new RegExp(`^##\\$${name}=(?:\\( [\\d, ]+ \\)\\n)?([^]*?)\\n(?=##|\\$\\$)`, "m")
    .exec(readFileSync(join(folder, "visu_pars"), "latin1"))?.[1]
    .replaceAll("\n", "");
const numbers = (folder, name) => parameter(folder, name).trim().split(/ +/).map(Number);
const near = (values) => values.map((value) => expect.closeTo(value, 4));

/** A 2dseq as ITK's reader gives it. */
function readByItk(folder) {
  execFileSync("plastimatch", ["convert", "--input", join(folder, "2dseq"), "--output-img", at("itk.nii")], {
    stdio: "pipe",
  });
  const code = `import nibabel
image = nibabel.load(sys.argv[1])
print(json.dumps(dict(data=image.get_fdata().T.ravel().tolist(), affine=image.affine.ravel().tolist())))`;
  return python(code, at("itk.nii"));
}

function readBack(folder) {
  const graph = writeGraph(at("read.kwire.json"), { result: ["load-image"] });
  return reconstruct(at, graph, { result: folder });
}

describe.skipIf(!hasScans || !hasItk || !hasPython())("ITK reads the new image of a real experiment", () => {
  test.each(["pv5-flash", "pv6-rare"])("as it reads the scanner's own of %s", (name) => {
    expectDone(saveStudy(scan(`bruker/${name}`), at(`itk-${name}`)));
    const [scanner, ours] = [1, 2].map((number) => join(at(`itk-${name}`), name, `pdata/${number}`));
    const expected = readByItk(scanner);
    const { data, affine } = readByItk(ours);
    expect(relativeError(data, expected.data)).toBeLessThan(2e-4);
    expect(affine).toEqual(near(expected.affine));
    for (const kept of ["VisuSubjectId", "VisuStudyUid", "VisuAcqEchoTime", "VisuVersion"])
      expect(parameter(ours, kept)).toBe(parameter(scanner, kept));
    expect(parameter(ours, "VisuUid")).toMatch(/^<2\.25\.\d+>$/);
  });

  test("of ParaVision 360, with the oblique planes of the scanner's visu_pars", () => {
    expectDone(saveStudy(scan("bruker-cases/pv360-rare"), at("itk-360")));
    const [scanner, ours] = [1, 2].map((number) => at(`itk-360/pv360-rare/pdata/${number}`));
    expect(relativeError(readByItk(ours).data, readBack(scanner).data)).toBeLessThan(2e-4);
    for (const name of [
      "VisuCorePosition",
      "VisuCoreOrientation",
      "VisuCoreExtent",
      "VisuCoreSlicePacksSliceDist",
    ])
      expect(numbers(ours, name)).toEqual(near(numbers(scanner, name)));
  });
});

test.skipIf(!hasScans)("ParaVision 5 gets its series number and its d3proc", () => {
  expectDone(saveStudy(scan("bruker/pv5-flash"), at("five")));
  expect(numbers(at("five/pv5-flash/pdata/2"), "VisuSeriesNumber")).toEqual([400 * 65536 + 2]);
  expect(readFileSync(at("five/pv5-flash/pdata/2/d3proc"), "utf8")).toMatch(
    /DATTYPE=ip_int\n##\$IM_SIX=128[^]*IM_SIZ=3/,
  );
});

describe.skipIf(!hasPython())("--save-study", () => {
  test("copies the study, adds the next number each time, and leaves the original as it is", () => {
    const file = study();
    cpSync(file("study/5/pdata/1"), file("study/5/pdata/3"), { recursive: true });
    const visu = file("study/5/pdata/1/visu_pars");
    writeFileSync(visu, readFileSync(visu, "latin1").replace("rat 7", "Jürgen"), "latin1");
    writeFileSync(file("study/5/pdata/1/id"), "##$DATASET_KEY=<1.2.3>\n");
    writeFileSync(file("study/5/pdata/1/procs"), "##$OFFSET=0\n");
    const before = contents(file("study"));
    const run = saveStudy(file("study/5"), file("copy"));
    expect(run.stderr).toContain(`Wrote result as ${file("copy/5/pdata/4")}.`);
    const first = contents(file("copy"));
    expect(first).toMatchObject(before);
    expectDone(saveStudy(file("study"), file("copy"), "--set", "result.cutOff=false"));
    expect(contents(file("copy"))).toMatchObject(first);
    expect(contents(file("study"))).toEqual(before);
    expect(readdirSync(file("copy/5/pdata"))).toEqual(["1", "3", "4", "5"]);

    const [scanner, ours] = [1, 4].map((number) => file(`copy/5/pdata/${number}`));
    expect(relativeError(readBack(ours).data, readBack(scanner).data)).toBeLessThan(1e-5);
    for (const name of ["VisuFGOrderDesc", "VisuGroupDepVals", "VisuAcqEchoTime", "VisuSubjectId"])
      expect(parameter(ours, name)).toBe(parameter(scanner, name));
    expect(numbers(ours, "VisuCorePosition")).toEqual(near(numbers(scanner, "VisuCorePosition")));
    expect(parameter(ours, "VisuProcessingNumber")).toBe("4");
    expect(first["5/pdata/4/procs"]).toBe(before["5/pdata/1/procs"]);
    expect(first["5/pdata/4/id"]).toContain(parameter(ours, "VisuUid"));
  });

  test("keeps each receiver's complex image, and drops the echo times of echoes that it lacks", () => {
    const file = study();
    const settings = { "result.sumOfSquares": false, "raw.select": "echo=1" };
    expectDone(
      saveStudy(
        file("study"),
        file("copy"),
        ...Object.entries(settings).flatMap((pair) => ["--set", pair.join("=")]),
      ),
    );
    const ours = file("copy/5/pdata/2");
    const expected = reconstruct(at, "paravision", { raw: file("study") }, settings);
    expect(relativeError(readBack(ours).data, expected.data)).toBeLessThan(1e-7);
    expect(readBack(ours).shape).toEqual(expected.shape);
    expect(parameter(ours, "VisuFGOrderDesc")).toMatch(/FG_SLICE.*FG_COIL.*FG_COMPLEX/);
    expect(parameter(ours, "VisuAcqEchoTime")).toBeUndefined();
  });

  test("puts a volume where the scanner has it", () => {
    const file = study("stepped(360, slices=1, echoes=1, partitions=6, transposition=2)");
    expectDone(saveStudy(file("study"), file("copy")));
    const [scanner, ours] = [1, 2].map((number) => file(`copy/5/pdata/${number}`));
    expect(relativeError(readBack(ours).data, readBack(scanner).data)).toBeLessThan(1e-5);
    for (const name of ["VisuCoreSize", "VisuCoreExtent", "VisuCorePosition", "VisuCoreOrientation"])
      expect(numbers(ours, name)).toEqual(near(numbers(scanner, name)));
  });

  test("adds to the experiment that was read, of a study with several, also from an archive", () => {
    const file = study("stepped(6, slices=3)\nos.rename('5', '8')\nstepped(6)");
    const members = Object.fromEntries(
      filesAt(file("study")).map(({ name, path }) => [name, readFileSync(path)]),
    );
    writeFileSync(file("study.PvDatasets"), zipSync(members));
    for (const input of ["study", "study.PvDatasets"]) {
      expectDone(saveStudy(file(input), file(`copy-${input}`), "--set", "raw.variable=8"));
      const added = Object.keys(contents(file(`copy-${input}`))).filter(
        (name) => !(`study/${name}` in members),
      );
      expect(added).toEqual(["8/pdata/2/2dseq", "8/pdata/2/visu_pars"]);
    }
    writeFileSync(file("astray.zip"), zipSync({ ...members, "study/../astray": new Uint8Array(3) }));
    expect(saveStudy(file("astray.zip"), file("copy"), "--set", "raw.variable=8").stderr).toMatch(
      /leads out of its folder/,
    );
    expect(existsSync(file("copy"))).toBe(false);
  });

  test("gives an image from two experiments to that of the node raw, and asks if there is none", () => {
    const file = study("stepped(5)\nos.rename('5', '8')\nstepped(6)");
    const run = (id) => {
      const graph = writeGraph(file("two.kwire.json"), {
        other: ["load-raw"],
        [id]: ["load-raw"],
        a: ["paravision-reco", {}, { data: "other.kspace" }],
        b: ["paravision-reco", {}, { data: `${id}.kspace` }],
        result: ["formula", {}, { a: "a", b: "b" }],
      });
      const inputs = ["--input", `other=${file("study/5")}`, "--input", `${id}=${file("study/8")}`];
      return kwire("run", graph, "--no-cache", ...inputs, "--save-study", `result=${file("copy")}`);
    };
    expect(run("second").stderr).toMatch(/Give the id raw to the node/);
    expect(run("raw").stderr).toContain(`as ${file("copy/8/pdata/2")}.`);
  });

  test("refuses the original, by any path, before it computes", () => {
    const file = study();
    symlinkSync(file("study"), file("link"));
    symlinkSync(file("study/new"), file("dangling"));
    renameSync(file("study/5/pdata"), file("elsewhere"));
    symlinkSync(file("elsewhere"), file("study/5/pdata"));
    const before = contents(file("study"));
    for (const [input, target] of [
      ["study", "study"],
      ["study/5", "study/copy"],
      ["study/5", "link/a/b"],
      ["link/5", "study/5/pdata/2"],
      ["study", "elsewhere/1/copy"],
    ]) {
      const { status, stderr } = saveStudy(file(input), file(target));
      expect([status, stderr]).toEqual([2, expect.stringMatching(/^[^\n]*holds the original data/)]);
    }
    expect(saveStudy(file("study"), file("dangling")).stderr).toMatch(/link that leads nowhere/);
    expect(saveStudy(file("study"), file("")).stderr).toMatch(/neither empty nor a copy/);
    const plain = kwire(
      "run",
      "direct",
      "--no-cache",
      "--input",
      `raw=${file("study/5")}`,
      "--save",
      `result=${file("link/5/pdata/1/2dseq")}`,
    );
    expect(plain.stderr).toMatch(/holds the original data/);
    expect(contents(file("study"))).toEqual(before);
  });

  test("follows no link within a copy, and overwrites nothing in one", () => {
    const file = study();
    expectDone(saveStudy(file("study"), file("copy")));
    writeFileSync(file("copy/5/method"), "edited");
    expect(saveStudy(file("study"), file("copy")).stderr).toMatch(/method differs from the study's file/);
    expect(readFileSync(file("copy/5/method"), "utf8")).toBe("edited");
    mkdirSync(file("other"));
    for (const [destination, refusal] of [
      ["study/5", /holds the original data/],
      ["other", /out of the copy/],
    ]) {
      rmSync(file("copy/5"), { recursive: true });
      symlinkSync(file(destination), file("copy/5"));
      expect(saveStudy(file("study"), file("copy")).stderr).toMatch(refusal);
    }
    expect([readdirSync(file("study/5/pdata")), readdirSync(file("other"))]).toEqual([["1"], []]);
  });

  test("writes nothing for an image without a place, or one that is not from an experiment", () => {
    const file = study();
    const unplaced = saveStudy(file("study"), file("copy"), "--set", "result.phaseRotation=false");
    expect([unplaced.status, unplaced.stderr]).toEqual([
      1,
      expect.stringMatching(/does not say where it lies/),
    ]);
    expect(kwire("run", "tour", "--no-cache", "--save-study", `phantom=${file("copy")}`).stderr).toMatch(
      /not made from a Bruker experiment/,
    );
    expect(existsSync(file("copy"))).toBe(false);
  });
});
