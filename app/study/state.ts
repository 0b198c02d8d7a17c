// The open study. Each change is stored at once, so that a reload loses at most the scan that was being computed.
import { create } from "zustand";
import type { NamedBlob } from "../../workers/blob-file.ts";
import { db, type StoredScan, type StoredStudy } from "../library/database.ts";
import { storageProblem, withStorageSpace } from "../library/quota.ts";
import { notify } from "../state/notices.ts";

interface StudyState {
  study?: StoredStudy;
  scans: StoredScan[];
  /** By name. They are absent after a reload, unless a copy was kept. */
  files?: Map<string, Blob>;
  /** Whether a copy of the files is in the browser's storage. */
  copy?: "copying" | "kept" | "none";
  /** The user's choice between steps chosen for each scan and the open graph. */
  auto?: boolean;
  activity?: "reading" | "running";
  /** The scan that is being computed, and the step that it is at. */
  current?: string;
  step?: string;
}

export const useStudy = create<StudyState>(() => ({ scans: [] }));

/** The work goes on if the storage fails. */
export async function store(write: () => Promise<unknown>): Promise<void> {
  await withStorageSpace(write).catch((error: unknown) =>
    notify({
      level: "warning",
      text: `The study is not kept for your next visit: ${storageProblem(error)}.`,
    }),
  );
}

export function changeStudy(change: Partial<StoredStudy>): Promise<void> {
  const { study } = useStudy.getState();
  if (!study) return Promise.resolve();
  const changed = { ...study, ...change };
  useStudy.setState({ study: changed });
  return store(() => db.studies.put(changed));
}

/** Stores the scans as they are given, and shows them once they are stored. */
export async function replaceScans(changed: StoredScan[]): Promise<void> {
  await store(() => db.studyScans.bulkPut(changed));
  const byName = new Map(changed.map((scan) => [`${scan.study}/${scan.name}`, scan]));
  useStudy.setState(({ scans }) => ({
    scans: scans.map((scan) => byName.get(`${scan.study}/${scan.name}`) ?? scan),
  }));
}

/** The files that a scan was found in. For an experiment in an archive, that is the archive. */
export function blobsOf({ found }: StoredScan): NamedBlob[] {
  const { files } = useStudy.getState();
  return found.files.toSorted().map((name) => {
    const blob = files?.get(name);
    if (!blob) throw new Error("The study's files are not at hand. Drop its folder or archive in again.");
    return { name, blob };
  });
}
