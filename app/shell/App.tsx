import { Component, type ReactNode, useEffect, useLayoutEffect } from "react";
import { Canvas } from "../canvas/Canvas.tsx";
import { Palette } from "../canvas/Palette.tsx";
import { PinnedFigures } from "../canvas/PinnedFigures.tsx";
import { CodePanel } from "../code/CodePanel.tsx";
import { ConsentBanner } from "../code/ConsentBanner.tsx";
import { onWorkstation } from "../engine/engine-build.ts";
import { Inspector } from "../inspector/Inspector.tsx";
import { downloadGraph } from "../library/downloads.ts";
import { FetchBanner } from "../library/FetchBanner.tsx";
import { Notebook } from "../notebook/Notebook.tsx";
import { useEditor } from "../state/editor.ts";
import { usePreferences } from "../state/preferences.ts";
import { useUi } from "../state/ui.ts";
import { SendBanner } from "../workstation/SendBanner.tsx";
import { WorkstationBar } from "../workstation/WorkstationBar.tsx";
import { Dialogs } from "./Dialogs.tsx";
import { listenToPage, useDraggingFiles } from "./page-events.ts";
import { TopBar } from "./TopBar.tsx";

/** A fault in drawing must not take the graph with it. */
class LastResort extends Component<{ children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};
  static getDerivedStateFromError = (error: Error) => ({ error });

  override render() {
    if (!this.state.error) return this.props.children;
    return (
      <main className="empty" role="alert">
        <p>kwire could not draw this page ({this.state.error.message}). Your graph is intact.</p>
        <button onClick={downloadGraph}>Download the graph</button>{" "}
        <button onClick={() => this.setState({ error: undefined })}>Try again</button>
      </main>
    );
  }
}

function Workbench() {
  const { palette, inspector } = usePreferences();
  return (
    <main className="workbench">
      <h1 className="unseen">Graph editor</h1>
      {palette && <Palette />}
      <div className="canvas-column">
        <Canvas />
        <PinnedFigures />
        <CodePanel />
      </div>
      {inspector && <Inspector />}
    </main>
  );
}

export function App() {
  const view = useUi((ui) => ui.view);
  const readOnly = useUi((ui) => ui.readOnly);
  const theme = usePreferences((preferences) => preferences.theme);
  const title = useEditor(({ graph }) => graph.title);
  const opened = useEditor((editor) => editor.opened);
  const dragging = useDraggingFiles();
  useLayoutEffect(() => listenToPage(), []);
  useEffect(() => void (document.title = title ? `${title} · kwire` : "kwire"), [title]);
  useLayoutEffect(() => document.documentElement.setAttribute("data-theme", theme ?? "system"), [theme]);
  return (
    <div className={`app${dragging ? " dragging" : ""}`}>
      {!readOnly && <TopBar />}
      {onWorkstation && <WorkstationBar />}
      <FetchBanner />
      {onWorkstation && <SendBanner />}
      <ConsentBanner />
      <LastResort key={opened}>{view === "graph" ? <Workbench /> : <Notebook />}</LastResort>
      <LastResort>
        <Dialogs />
      </LastResort>
    </div>
  );
}
