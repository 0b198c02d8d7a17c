// The raw file is a row of scans. A scan holds one stretch of sampling from every receiver, one after the other.
import { strided } from "../../data/array.ts";
import { byteSize, type NumberType, toFloats } from "../numbers.ts";
import { baseName, damaged, type Source, truncated } from "../source.ts";
import type { Folder } from "./folder.ts";
import type { Parameters } from "./parameters.ts";

const BLOCK_BYTES = 1024;

export interface Scans {
  coils: number;
  samples: number;
  /** The bytes from one scan to the next. */
  stride: number;
  /** The number of whole scans in the file. */
  count: number;
  littleEndian: boolean;
  /** The factor that each receiver's samples are read with. */
  gains: number[];
  /** Complex, (coil, sample), with each receiver's scaling applied. */
  read(scan: number): Float32Array;
  /** As `read`, but only `count` samples from `first` on, or with a step of -1 backwards from there. */
  readPart(scan: number, first: number, count: number, step?: 1 | -1): Float32Array;
}

/** The type that a word such as STORE_64bit_float or GO_16BIT_SGN_INT stands for. */
export const wordTypeNamed = (stated = "32"): NumberType =>
  `${/float/i.test(stated) ? "f" : "i"}${/64/.test(stated) ? 8 : /16/.test(stated) ? 2 : 4}` as NumberType;

function wordTypeOf(acqp: Parameters, job: boolean): NumberType {
  const stated =
    (job
      ? acqp.words("ACQ_ScanPipeJobSettings").find((word) => /^STORE_\d/.test(word))
      : acqp.words("GO_raw_data_format")[0]) ?? acqp.words("ACQ_word_size")[0];
  return wordTypeNamed(stated);
}

export function openScans({ raw, acqp, method }: Folder): Scans {
  const job = baseName(raw).startsWith("rawdata");
  const type = wordTypeOf(acqp, job);
  const words = acqp.count(job && Number(acqp.words("ACQ_jobs")[0]) > 0 ? "ACQ_jobs" : "ACQ_size");
  if (words % 2 === 1) throw damaged(raw, "its scans have an odd number of words");
  const selected = acqp.words("ACQ_ReceiverSelect").filter((word) => word === "Yes").length;
  const coils = method.count("PVM_EncNReceivers", 0, Math.max(1, selected));
  const padded = !job && acqp.is("GO_block_size", "Standard_KBlock_Format");
  const littleEndian = !acqp.is("BYTORDA", "big");
  const stated = method.numbers("PVM_EncChanScaling");
  if (words * coils * byteSize(type) > raw.size) throw truncated(raw, words * coils * byteSize(type));
  const gains = coils > 1 && stated.length === coils ? stated : Array(coils).fill(1);
  return scansIn(raw, { words, type, gains, littleEndian, padded });
}

/** The scans of a file, each with so many words from every receiver. There is a gain for each receiver. */
export function scansIn(
  raw: Source,
  layout: { words: number; type: NumberType; gains: number[]; littleEndian: boolean; padded: boolean },
): Scans {
  const { words, type, gains, littleEndian, padded } = layout;
  const coils = gains.length;
  const used = words * coils * byteSize(type);
  const stride = padded ? BLOCK_BYTES * Math.ceil(used / BLOCK_BYTES) : used;
  const samples = words / 2;

  function read(scan: number): Float32Array {
    const data = toFloats(raw.read(scan * stride, used), type, littleEndian);
    gains.forEach((gain, coil) => {
      if (gain === 1) return;
      for (let at = coil * words; at < (coil + 1) * words; at++) data[at] *= gain;
    });
    return data;
  }

  return {
    coils,
    samples,
    stride,
    count: Math.floor(raw.size / stride),
    littleEndian,
    gains,
    read,
    readPart: (scan, first, count, step = 1) =>
      strided({ complex: true, data: read(scan) }, [coils, count], [samples, step], first),
  };
}
