// The user's own things. The cache has a database of its own, and clearing that never touches these.
import { Dexie, type Table } from "dexie";
import type { FoundScan } from "../../workers/study/find-scans.ts";
import type { Metrics } from "../../workers/study/outputs.ts";
import type { ScanHeader } from "../../workers/study/query.ts";

export interface StoredDocument {
  id: string;
  title: string;
  /** As in a .kwire.json file, so the same migrations serve. */
  text: string;
  /** Raised by every save. With `writer`, it tells whether another tab has saved in between. */
  revision: number;
  writer: string;
  updated: number;
  /** A data URL. */
  thumbnail?: string;
  /** When it was put in the bin. */
  deleted?: number;
  /** The bundle that it came in, if that has results. */
  bundle?: Blob;
}

export interface StoredVersion {
  number?: number;
  document: string;
  time: number;
  text: string;
}

export interface StoredFile {
  sha256: string;
  name: string;
  blob: Blob;
}

/** Says which content a large file's fingerprint stands for in this browser. */
export interface LargeFile {
  sha256: string;
  checksum: string;
}

/** Where a file lies that is too large to be stored. */
export interface StoredHandle {
  sha256: string;
  handle: FileSystemFileHandle;
}

export interface StoredStudy {
  id: string;
  title: string;
  opened: number;
  query: string;
  /** The files that belong to no scan. */
  others: string[];
  /** The last run. `graph` is the text of a graph file, and is absent if the steps are chosen for each scan. */
  run?: { graph?: string; meaning: string; names: string[] };
}

export interface Picture {
  /** A data URL. */
  url: string;
  /** The values at the two ends of its colour scale, as text. */
  range: string;
}

export interface ScanOutcome {
  state: "done" | "failed";
  /** Why it failed, or its warnings. */
  message: string;
  ms?: number;
  metrics?: Metrics;
  picture?: Picture;
}

/** A row of a study's table. */
export interface StoredScan {
  study: string;
  name: string;
  position: number;
  found: FoundScan;
  /** The names, sizes and times of its files. */
  stamp: string;
  /** Its header and thumbnail have been read, or `problem` says why they cannot be. */
  described?: boolean;
  header?: ScanHeader;
  thumbnail?: Picture;
  problem?: string;
  /** How often computing it has begun and not ended. */
  starts?: number;
  outcome?: ScanOutcome;
}

export type Library = Dexie & {
  documents: Table<StoredDocument, string>;
  versions: Table<StoredVersion, number>;
  files: Table<StoredFile, string>;
  largeFiles: Table<LargeFile, string>;
  handles: Table<StoredHandle, string>;
  studies: Table<StoredStudy, string>;
  studyScans: Table<StoredScan, [study: string, name: string]>;
  studyFiles: Table<{ study: string; files: Map<string, Blob> }, string>;
};

export const db = new Dexie("kwire") as Library;

// A released version stays here as it is. A change is a further version, with an upgrade().
db.version(1).stores({ documents: "id, updated", versions: "++number, document", files: "sha256" });
db.version(2).stores({ largeFiles: "sha256", handles: "sha256" });
db.version(3).stores({ studies: "id, opened", studyScans: "[study+name], study", studyFiles: "study" });
