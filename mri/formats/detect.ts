// Tells files apart by their content. Bruker's and BART's have no mark of their own, and go by their names.
import { holdsArrays } from "./arrays/array-files.ts";
import { isHdf5 } from "./hdf5.ts";
import { isPulseq } from "./pulseq/sections.ts";
import { measurementsOf } from "./siemens/measurements.ts";
import { baseName, type Source, startsWith } from "./source.ts";
import { decodeText } from "./text.ts";

const marked =
  (...magics: (string | [string, number])[]) =>
  (source: Source) =>
    magics.some((magic) =>
      typeof magic === "string" ? startsWith(source, magic) : startsWith(source, ...magic),
    );
const named = (pattern: RegExp) => (source: Source) => pattern.test(baseName(source));

function isTable(source: Source): boolean {
  const text = decodeText(source.read(0, 4096));
  return (
    !/[^\P{Cc}\s]/u.test(text) &&
    !text.startsWith("##") &&
    text.split("\n").filter((line) => /\d[",;|\s]+[-+−.]?\d/.test(line)).length > 1
  );
}

/** The first that fits counts. */
const KINDS = {
  hdf5: ["an HDF5 file", isHdf5],
  twix: ["a Siemens twix file", (source: Source) => measurementsOf(source).length > 0],
  experiment: ["a Bruker experiment", named(/^acqp$/)],
  "2dseq": ["a Bruker image", named(/2dseq$/)],
  brukerPart: [
    "one file of a Bruker experiment, whose whole folder is needed",
    named(/^(fid|rawdata\.job\d|method|reco|visu_pars)$/),
  ],
  dicom: ["a DICOM image", marked(["DICM", 128])],
  nifti: ["a NIfTI image", marked(["n+1\0", 344], ["n+2\0", 4])],
  picture: ["a picture", marked("\x89PNG", "\xff\xd8\xff", "II*\0", "MM\0*")],
  arrays: ["a file of arrays", holdsArrays],
  pulseq: ["a Pulseq sequence", isPulseq],
  pdf: ["a PDF document", marked("%PDF")],
  page: [
    "a web page, perhaps from a download that failed",
    (source: Source) => /^\s*<(!doctype|html)/i.test(decodeText(source.read(0, 64))),
  ],
  pointer: ["a Git LFS pointer, whose file has not been fetched", marked("version https://git-lfs")],
  table: ["a table of text", isTable],
} satisfies Record<string, [string, (source: Source) => boolean]>;

export type Kind = keyof typeof KINDS;

export const IMAGE_KINDS: Kind[] = ["2dseq", "dicom", "nifti", "picture"];

export const kindOf = (source: Source): Kind | undefined =>
  (Object.keys(KINDS) as Kind[]).find((kind) => source.size > 0 && KINDS[kind][1](source));

/** Files with their kinds. */
export class Survey {
  private readonly kinds: (Kind | undefined)[];

  constructor(readonly sources: Source[]) {
    this.kinds = sources.map(kindOf);
  }

  of(...kinds: Kind[]): Source[] {
    return this.sources.filter((_, i) => kinds.some((kind) => kind === this.kinds[i]));
  }

  /** For when none of the files will do. */
  refusal(expected: string, mend: string): Error {
    const at = Math.max(0, this.kinds.findIndex(Boolean));
    const { name, size } = this.sources[at];
    const kind = this.kinds[at];
    if (size === 0) return new Error(`${name} is empty. Copy or export it again.`);
    return new Error(
      `${name} is ${kind ? KINDS[kind][0] : "of an unknown format"}, not ${expected}. ${mend}`,
    );
  }
}
