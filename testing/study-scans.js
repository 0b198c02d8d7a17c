// Folders and archives of small scans with headers, for the tests of studies.
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { filesAt } from "../workers/disk-files.ts";

const SIZE = 16;

const jcamp = (parameters) =>
  `##TITLE=Parameters\n${Object.entries(parameters)
    .map(([name, value]) => `##$${name}=${value}\n`)
    .join("")}##END=\n`;

/** Writes a ParaVision 6 experiment whose image is `level` everywhere, as a root sum of squares over its coils. */
export function writeExperiment(folder, { protocol, TR, coils = 1, level = 1 }) {
  mkdirSync(folder, { recursive: true });
  const acqp = {
    ACQ_sw_version: "<PV 6.0.1>",
    ACQ_protocol_name: `( 64 )\n<${protocol}>`,
    ACQ_dim: 2,
    ACQ_size: `( 2 )\n${2 * SIZE} ${SIZE}`,
    NSLICES: 1,
    NI: 1,
    NR: 1,
    GO_raw_data_format: "GO_32BIT_FLOAT",
    GO_block_size: "continuous",
    ...(TR && { ACQ_repetition_time: `( 1 )\n${TR}` }),
  };
  const method = { Method: "<Bruker:FLASH>", PVM_EncNReceivers: coils, PVM_Matrix: `( 2 )\n${SIZE} ${SIZE}` };
  writeFileSync(join(folder, "acqp"), jcamp(acqp));
  writeFileSync(join(folder, "method"), jcamp(method));
  // The samples are (line, coil, sample). Those off the centre are tiny, since zeros would count as not sampled.
  const samples = new Float32Array(2 * SIZE * coils * SIZE).fill(1e-9);
  for (let coil = 0; coil < coils; coil++)
    samples[2 * (((SIZE / 2) * coils + coil) * SIZE + SIZE / 2)] = (level * SIZE) / Math.sqrt(coils);
  writeFileSync(join(folder, "fid"), samples);
}

/** Each experiment's image has its number as its level. 4 has no TR, and the samples of 5 are cut short. */
export function writeStudy(folder) {
  writeExperiment(join(folder, "1"), { protocol: "Localizer", TR: 100, level: 1 });
  writeExperiment(join(folder, "2"), { protocol: "T1 FLASH", TR: 8, coils: 8, level: 2 });
  writeExperiment(join(folder, "3"), { protocol: "=T1 für Mäuse", TR: 5, coils: 4, level: 3 });
  writeExperiment(join(folder, "4"), { protocol: "Unknown", coils: 8, level: 4 });
  writeExperiment(join(folder, "5"), { protocol: "T1 FLASH", TR: 8, coils: 8 });
  writeFileSync(join(folder, "5/fid"), "cut short");
  writeExperiment(join(folder, "10"), { protocol: "T1 FLASH", TR: 9.5, coils: 16, level: 10 });
  writeFileSync(join(folder, "subject"), jcamp({ SUBJECT_id: "<mouse>" }));
  return folder;
}

/** Packs a folder as ParaVision does, with the folder itself at the top. */
export function writeArchive(path, folder) {
  writeFileSync(
    path,
    zipSync(Object.fromEntries(filesAt(folder).map((file) => [file.name, readFileSync(file.path)]))),
  );
  return path;
}
