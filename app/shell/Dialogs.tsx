import { lazy, Suspense } from "react";
import { AddMenu } from "../canvas/AddMenu.tsx";
import { WireMenu } from "../canvas/WireMenu.tsx";
import { GalleryDialog } from "../library/GalleryDialog.tsx";
import { LibraryDialog } from "../library/LibraryDialog.tsx";
import { LogDialog } from "../library/LogDialog.tsx";
import { ResultsDialog } from "../library/ResultsDialog.tsx";
import { ShareDialog } from "../library/ShareDialog.tsx";
import { StorageDialog } from "../library/StorageDialog.tsx";
import { useUi } from "../state/ui.ts";
import { Notices } from "../ui/Notices.tsx";
import { ViewerDialog } from "../viewer/ViewerDialog.tsx";
import { FolderDialog } from "../workstation/FolderDialog.tsx";
import { ShortcutsDialog } from "./ShortcutsDialog.tsx";

const StudyDialog = lazy(() => import("../study/StudyDialog.tsx"));

const PLAIN = {
  gallery: GalleryDialog,
  library: LibraryDialog,
  share: ShareDialog,
  shortcuts: ShortcutsDialog,
  storage: StorageDialog,
  log: LogDialog,
  results: ResultsDialog,
  workstation: FolderDialog,
};

/** A dialog covers the page, so while one is open it shows the notices itself. */
export function Dialogs() {
  const dialog = useUi((ui) => ui.dialog);
  if (!dialog) return <Notices />;
  if (dialog.name === "viewer") return <ViewerDialog source={dialog.source} />;
  if (dialog.name === "add") return <AddMenu at={dialog.at} wire={dialog.wire} />;
  if (dialog.name === "wire") return <WireMenu node={dialog.node} source={dialog.source} />;
  if (dialog.name === "study")
    return (
      <Suspense>
        <StudyDialog />
      </Suspense>
    );
  const Plain = PLAIN[dialog.name];
  return <Plain />;
}
