import {
  Ellipsis,
  FolderOpen,
  Keyboard,
  LayoutGrid,
  Moon,
  Pause,
  Play,
  Redo2,
  Share2,
  Square,
  Sun,
  Table2,
  Undo2,
} from "lucide-react";
import { runGraph } from "../code/running.ts";
import { isComputing, useStatuses } from "../engine/statuses.ts";
import { setRunning, useRunning } from "../engine/sync.ts";
import { useSaving } from "../library/autosave.ts";
import { downloadGraph } from "../library/downloads.ts";
import { openEmpty } from "../library/opening.ts";
import { edit, redo, undo, useEditor } from "../state/editor.ts";
import { isDark, prefer, usePreferences } from "../state/preferences.ts";
import { openDialog, useUi } from "../state/ui.ts";
import { useStudy } from "../study/state.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Menu } from "../ui/Menu.tsx";
import { Segmented } from "../ui/Segmented.tsx";
import { TextEntry } from "../ui/TextEntry.tsx";
import { useLink } from "../workstation/link.ts";

const SAVING = { untouched: "", saving: "Saving…", saved: "Saved", failed: "Not saved" };

const MORE = [
  { label: "New graph", run: openEmpty },
  { label: "Download the graph", run: downloadGraph },
  { label: "Earlier results", run: () => openDialog({ name: "results" }) },
  { label: "Storage", run: () => openDialog({ name: "storage" }) },
  { label: "Run log", run: () => openDialog({ name: "log" }) },
];

function RunControls() {
  const mode = useRunning();
  const lost = useLink(({ state }) => state === "lost");
  const overall = useStatuses((statuses) => {
    const states = [...statuses.values()].map(({ state }) => state);
    return [...statuses.values()].some(isComputing)
      ? "Computing"
      : states.includes("failed")
        ? "Failed"
        : states.includes("waiting") || states.includes("stale")
          ? "Waiting"
          : "Up to date";
  });
  return (
    <span className="row tight">
      <IconButton icon={Play} label="Run" keys="R" pressed={mode === "running"} onClick={runGraph} />
      <IconButton
        icon={Pause}
        label="Pause"
        keys="P"
        pressed={mode === "paused"}
        onClick={() => setRunning(mode === "paused" ? "running" : "paused")}
      />
      <IconButton
        icon={Square}
        label="Stop"
        keys="S"
        pressed={mode === "stopped"}
        onClick={() => setRunning("stopped")}
      />
      <output className="overall" aria-label="State of the graph">
        {lost ? "Offline" : mode === "running" ? overall : mode === "paused" ? "Paused" : "Stopped"}
      </output>
    </span>
  );
}

/** A run goes on while its dialog is closed, so the button says how far it is. */
function StudyButton() {
  const left = useStudy(({ activity, study, scans }) =>
    activity === "running"
      ? scans.filter(({ name, outcome }) => !outcome && study?.run?.names.includes(name)).length
      : 0,
  );
  return (
    <button className="bare" onClick={() => openDialog({ name: "study" })}>
      <Table2 /> Study{left > 0 && `: ${left} left`}
    </button>
  );
}

export function TopBar() {
  const title = useEditor(({ graph }) => graph.title ?? "");
  const canUndo = useEditor(({ past }) => past.length > 0);
  const canRedo = useEditor(({ future }) => future.length > 0);
  const view = useUi((ui) => ui.view);
  const saving = useSaving(({ state }) => state);
  const dark = isDark(usePreferences(({ theme }) => theme));
  return (
    <header className="top-bar unprinted">
      <span className="brand">
        <img src="./icon.svg" alt="" /> kwire
      </span>
      <TextEntry
        className="title"
        aria-label="Title of the graph"
        placeholder="Untitled"
        value={title}
        onCommit={(text) => edit((graph) => ({ ...graph, title: text.trim() }))}
      />
      <span className={`saving ${saving}`} data-saving={saving}>
        {SAVING[saving]}
      </span>
      <span className="grow" />
      <Segmented
        label="View"
        value={view}
        options={{ graph: "Graph", notebook: "Notebook" }}
        onChange={(next) => useUi.setState({ view: next })}
      />
      <span className="row tight">
        <IconButton icon={Undo2} label="Undo" keys="Ctrl+Z" disabled={!canUndo} onClick={undo} />
        <IconButton icon={Redo2} label="Redo" keys="Ctrl+Shift+Z" disabled={!canRedo} onClick={redo} />
      </span>
      <RunControls />
      <span className="grow" />
      <button className="bare" onClick={() => openDialog({ name: "gallery" })}>
        <LayoutGrid /> Examples
      </button>
      <button className="bare" onClick={() => openDialog({ name: "library" })}>
        <FolderOpen /> Library
      </button>
      <StudyButton />
      <button className="primary" onClick={() => openDialog({ name: "share" })}>
        <Share2 /> Share
      </button>
      <span className="row tight">
        <IconButton
          icon={dark ? Sun : Moon}
          label={dark ? "Light theme" : "Dark theme"}
          onClick={() => prefer({ theme: dark ? "light" : "dark" })}
        />
        <IconButton icon={Keyboard} label="Keys" keys="?" onClick={() => openDialog({ name: "shortcuts" })} />
        <Menu trigger={<IconButton icon={Ellipsis} label="More" />} items={MORE} />
      </span>
    </header>
  );
}
