// The file with the trajectory, among those that were given together with a scan.
import type { KSpace } from "../data/kspace.ts";
import type { Report } from "../data/report.ts";
import { attachTrajectory } from "../sampling/attach.ts";
import type { StoredTrajectory } from "../sampling/layout.ts";
import { namesTrajectory, withCompanion } from "./arrays/layouts.ts";
import { kindOf, Survey } from "./detect.ts";
import type { Source } from "./source.ts";
import { decodeText } from "./text.ts";

const stemOf = ({ name }: Source) => name.replace(/\.[^./]*$/, "");

const headedKx = (source: Source) =>
  kindOf(source) === "table" && /\bk[\s_-]?x\b/i.test(decodeText(source.read(0, 4096)));

/** Parts the files into those of the scan and those of its trajectory, which its name or its heading marks. */
export function partFiles(survey: Survey, variable = ""): { scan: Survey; trajectory: Source[] } {
  const marked = survey
    .of("arrays", "hdf5", "table")
    .filter((source) => namesTrajectory(stemOf(source)) || headedKx(source));
  const rest = survey.sources.filter((source) => !marked.includes(source));
  const asked = variable.trim() && marked.some(({ name }) => name.includes(variable.trim()));
  if (new Set(marked.map(stemOf)).size !== 1 || asked) return { scan: survey, trajectory: [] };
  const scan = new Survey(rest);
  if (scan.of("arrays", "hdf5", "twix", "experiment").length === 0) return { scan: survey, trajectory: [] };
  return { scan, trajectory: marked };
}

/** The only sequence, or the one that is named like the scan's file. */
function sequenceIn(survey: Survey, variable: string, report: Report): Source | undefined {
  const sequences = survey.of("pulseq");
  if (sequences.length < 2) return sequences[0];
  const scans = survey.of("twix", "hdf5", "arrays");
  const named = scans.filter(({ name }) => variable.trim() && name.endsWith(variable.trim()));
  const stems = (named.length > 0 ? named : scans).map(stemOf);
  const [own, another] = sequences.filter((sequence) => stems.includes(stemOf(sequence)));
  if (own && !another) {
    report.note(`Of the ${sequences.length} sequences, ${own.name} is used, as it is named like the scan.`);
    return own;
  }
  report.warn(
    `None of the ${sequences.length} sequences is used, as it is not clear which the scan ran. Give that one to the Trajectory node.`,
  );
  return undefined;
}

/** A sequence overrules what the scan stores. An array or a table serves only a scan that lacks its positions. */
export async function withTrajectoryBeside(
  scan: KSpace,
  files: ReturnType<typeof partFiles>,
  variable: string | undefined,
  read: (sources: Source[]) => Promise<StoredTrajectory>,
  report: Report,
): Promise<KSpace> {
  const sequence = sequenceIn(files.scan, variable ?? "", report);
  if (sequence) return attachTrajectory(scan, await read([sequence]), report);
  if (files.trajectory.length === 0) return scan;
  const [{ name }] = files.trajectory;
  if (scan.readouts.trajectory || scan.header.sampling === "cartesian") {
    report.note(
      `${name} is not used, as the scan has its own positions. Give it to the Trajectory node to use it.`,
    );
    return scan;
  }
  const stored = await read(files.trajectory);
  return withCompanion(scan, name, () => stored, report);
}
