import { useShallow } from "zustand/react/shallow";
import { hiddenBy } from "../../runtime/lab/rules.ts";
import { useRole } from "../lab/role.ts";
import { receiveFiles } from "../library/dropping.ts";
import { cellsOf } from "../notebook/cells.ts";
import { Control } from "../notebook/Control.tsx";
import { useEditor } from "../state/editor.ts";
import { FileButton } from "../ui/FileButton.tsx";

/** With no node selected: what the graph is, the notebook's controls, and how to begin. */
export function Overview() {
  const description = useEditor(({ graph }) => graph.description);
  const student = useRole() === "student";
  const controls = useEditor(
    useShallow(({ graph }) => {
      const hidden = hiddenBy(graph);
      return [...new Set(cellsOf(graph).flatMap((cell, i) => (!hidden[i] && cell.controls) || []))];
    }),
  );
  return (
    <>
      <h2>This graph</h2>
      {description && <p>{description}</p>}
      {controls.length > 0 && (
        <section className="fields" aria-label="Main parameters">
          {controls.map((ref) => (
            <Control key={ref} target={ref} narrow />
          ))}
        </section>
      )}
      {!student && (
        <FileButton className="dropzone large" onFiles={receiveFiles}>
          <strong>Drop a scan anywhere, or choose one</strong>
          <small>It stays on this machine.</small>
        </FileButton>
      )}
      <ul className="tips">
        <li>Click a node for its parameters and its equation.</li>
        <li>Double-click a picture for the viewer.</li>
        <li>
          Drag from a port to wire it. <kbd>A</kbd> adds a node, <kbd>?</kbd> lists all keys.
        </li>
      </ul>
    </>
  );
}
