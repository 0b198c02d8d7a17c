// The user's own things. The cache has a database of its own, and clearing that never touches these.
import { Dexie, type Table } from "dexie";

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

export type Library = Dexie & {
  documents: Table<StoredDocument, string>;
  versions: Table<StoredVersion, number>;
  files: Table<StoredFile, string>;
  largeFiles: Table<LargeFile, string>;
  handles: Table<StoredHandle, string>;
};

export const db = new Dexie("kwire") as Library;

// A released version stays here as it is. A change is a further version, with an upgrade().
db.version(1).stores({ documents: "id, updated", versions: "++number, document", files: "sha256" });
db.version(2).stores({ largeFiles: "sha256", handles: "sha256" });
