// Opens a study from dropped files or from the browser's storage, and opens one of its scans in the graph.
import type { NamedBlob } from "../../workers/blob-file.ts";
import type { Found } from "../../workers/study/find-scans.ts";
import { randomId } from "../engine/client.ts";
import { openGraphForScan } from "../library/auto-graph.ts";
import { db, type StoredScan, type StoredStudy } from "../library/database.ts";
import { giveFiles } from "../library/dropping.ts";
import { currentGraph } from "../state/editor.ts";
import { attempt } from "../state/notices.ts";
import { closeDialog, openDialog } from "../state/ui.ts";
import { carryOn, filesFor, interrupt, scanInput, stop } from "./running.ts";
import { store, useStudy } from "./state.ts";
import { unfinishedStudy } from "./unfinished.ts";
import { askWorker } from "./worker.ts";

/** The files of a larger study are read where they lie, and must be given again after a reload. */
export const COPIED_BYTES = 512 * 2 ** 20;

const rootOf = (name: string) => name.split("/")[0];

export const findIn = (files: NamedBlob[]): Promise<Found> => askWorker(({ studies }) => studies.find(files));

/** The stored studies, the one that was opened last first. */
export const storedStudies = (): Promise<StoredStudy[]> =>
  db.studies
    .orderBy("opened")
    .reverse()
    .toArray()
    .catch(() => []);

const storedScans = (study: string) => db.studyScans.where({ study }).sortBy("position");

/** The stored study of this title that has some of these scans, unchanged. */
async function earlierVisit(title: string, stamps: Set<string>) {
  for (const study of await storedStudies()) {
    const scans = study.title === title ? await storedScans(study.id) : [];
    if (scans.some(({ stamp }) => stamps.has(stamp))) return { study, scans };
  }
}

/** A dropped file is only a pointer to the disk, which a reload loses. Only the last study's files are kept. */
async function keepCopy(study: string, files: Map<string, Blob>): Promise<void> {
  const isOpen = () => useStudy.getState().files === files;
  let copy: "kept" | "none" = "none";
  if ([...files.values()].reduce((sum, { size }) => sum + size, 0) <= COPIED_BYTES)
    await store(async () => {
      const copies = new Map<string, Blob>();
      for (const [name, blob] of files) copies.set(name, await new Response(blob.stream()).blob());
      if (!isOpen()) return;
      await db.studyFiles.put({ study, files: copies });
      copy = "kept";
    });
  if (isOpen()) useStudy.setState({ copy });
}

/** Shows the scans that were found in these files. What is stored of those that have not changed is kept. */
export async function openStudy(given: NamedBlob[], known?: Found): Promise<void> {
  const { scans: found, others } = known ?? (await findIn(given));
  if (found.length === 0)
    throw new Error(
      "There is no scan among these files. Give ISMRMRD, Siemens twix, Bruker experiments, or arrays of k-space.",
    );
  const used = new Set(found.flatMap((scan) => scan.files));
  const files = new Map(given.filter(({ name }) => used.has(name)).map(({ name, blob }) => [name, blob]));
  const [root, another] = new Set(found.map(({ name }) => rootOf(name)));
  const title = another ? `${root} and others` : root;
  const stampOf = (names: string[]) =>
    JSON.stringify(
      names.toSorted().map((name) => [name, files.get(name)?.size, (files.get(name) as File).lastModified]),
    );
  const stamps = found.map((scan) => stampOf(scan.files));

  interrupt();
  const earlier = await earlierVisit(title, new Set(stamps));
  const study = { id: randomId(), query: "", ...earlier?.study, title, others, opened: Date.now() };
  const scans = found.map((scan, position): StoredScan => {
    const name = another ? scan.name : scan.name.slice(root.length + 1) || root;
    const stamp = stamps[position];
    const same = earlier?.scans.find((other) => other.name === name && other.stamp === stamp);
    // A scan that could not be read is read again, since its files may only have been out of reach.
    return {
      ...same,
      ...(same?.problem && { described: false }),
      study: study.id,
      name,
      position,
      stamp,
      found: scan,
    };
  });
  await store(() =>
    db.transaction("rw", db.studies, db.studyScans, db.studyFiles, async () => {
      await db.studyFiles.clear();
      await db.studyScans.where({ study: study.id }).delete();
      await db.studyScans.bulkPut(scans);
      await db.studies.put(study);
    }),
  );
  show(study, scans, files, "copying");
  openDialog({ name: "study" });
  void keepCopy(study.id, files);
}

function show(
  study: StoredStudy,
  scans: StoredScan[],
  files: Map<string, Blob> | undefined,
  copy: "copying" | "kept",
) {
  interrupt();
  useStudy.setState({ study, scans, files, copy: files && copy, auto: study.run && !study.run.graph }, true);
  void attempt(carryOn);
}

/** Shows a stored study: this one, else the one that this tab was running, else the last. */
export async function reopenStudy(id = unfinishedStudy()): Promise<void> {
  const all = await storedStudies();
  const study = all.find((other) => other.id === id) ?? all[0];
  if (study) show(study, await storedScans(study.id), (await db.studyFiles.get(study.id))?.files, "kept");
}

/** Removes the open study's table, pictures and copied files from the browser's storage. */
export async function forgetStudy(): Promise<void> {
  const { study } = useStudy.getState();
  if (!study) return;
  stop();
  useStudy.setState({ scans: [] }, true);
  await Promise.all([
    db.studies.delete(study.id),
    db.studyScans.where({ study: study.id }).delete(),
    db.studyFiles.delete(study.id),
  ]);
  await reopenStudy();
}

/** Gives a scan to the open graph, or with `auto` opens a new graph whose steps are chosen for it. */
export async function openScan(scan: StoredScan, auto: boolean): Promise<void> {
  const files = await filesFor(scan);
  if (auto) openGraphForScan(`${useStudy.getState().study?.title} ${scan.name}`);
  const input = scanInput(currentGraph());
  if (!input) return;
  await giveFiles(input.id, input.param, files);
  closeDialog();
}
