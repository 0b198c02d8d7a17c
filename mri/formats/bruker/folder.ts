// The files of one experiment.
import { type Source, spectroscopy } from "../source.ts";
import { beside, type Parameters, parseParameters } from "./parameters.ts";

export interface Folder {
  /** The file with the samples: fid or rawdata.job0. */
  raw: Source;
  acqp: Parameters;
  method: Parameters;
  /** These two describe the scanner's first reconstruction. They are empty if it was not copied. */
  reco: Parameters;
  visu: Parameters;
  /** ParaVision 360 describes its loops in jobs, and leaves ACQ_size and ACQ_phase_factor at their defaults. */
  is360: boolean;
  find(path: string): Source | undefined;
}

export function openFolder(sources: readonly Source[], acqpFile: Source): Folder {
  const find = (path: string) => beside(sources, acqpFile, path);
  const acqp = parseParameters(acqpFile);
  const is360 = /PV.360/.test(acqp.words("ACQ_sw_version").join());
  const raw = (is360 ? ["rawdata.job0", "fid"] : ["fid", "rawdata.job0"]).map(find).find(Boolean);
  if (acqp.words("ACQ_dim_desc").includes("Spectroscopic")) throw spectroscopy(raw ?? acqpFile);
  if (!raw)
    throw new Error(
      `There is no fid or rawdata.job0 beside ${acqpFile.name}. ` +
        "Give the experiment's whole folder; if it has only a 2dseq, use Load image.",
    );
  return {
    raw,
    acqp,
    method: parseParameters(find("method")),
    reco: parseParameters(find("pdata/1/reco") ?? find("reco")),
    visu: parseParameters(find("pdata/1/visu_pars") ?? find("pdata/visu_pars")),
    is360,
    find,
  };
}

/** The error for parameters that contradict each other or the raw file. */
export function disagreement({ raw }: Folder, detail: string): Error {
  return new Error(
    `The parameters of ${raw.name} disagree ${detail}. ` +
      "Give the acqp and method of this experiment; if they are these, convert it to ISMRMRD.",
  );
}

/** The error for a kind of experiment whose samples cannot be placed in k-space. */
export function unplaceable({ raw }: Folder, cause: string): Error {
  return new Error(
    `${raw.name} ${cause}, so kwire cannot place its readouts. Convert it to ISMRMRD, or open the scanner's 2dseq with Load image.`,
  );
}
