// The figures of pinned nodes, below the graph, at a size that does not depend on the canvas's zoom.
import { PinOff } from "lucide-react";
import { useShallow } from "zustand/react/shallow";
import { editorHints, titleOf } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import { updateNode } from "../../runtime/graph/edit.ts";
import { catalogue } from "../catalogue.ts";
import { shownSource } from "../engine/statuses.ts";
import { edit, useEditor } from "../state/editor.ts";
import { openDialog } from "../state/ui.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Figure, InStep } from "../viewer/Figure.tsx";
import { Score } from "./Score.tsx";

function Tile({ node }: { node: GraphNode }) {
  const title = titleOf(node, catalogue);
  // A node that compares this very image with a reference gives it its score.
  const comparison = useEditor(({ graph }) =>
    graph.nodes.find((other) => {
      const [compared] = Object.values(other.inputs ?? {});
      return (
        editorHints(other, catalogue).score &&
        compared &&
        shownSource(graph, compared) === shownSource(graph, node.id)
      );
    }),
  );
  const unpin = () => edit((graph) => updateNode(graph, node.id, (own) => ({ ...own, pinned: undefined })));
  return (
    <figure
      onDoubleClick={({ target }) =>
        (target as Element).closest("input, button") || openDialog({ name: "viewer", source: node.id })
      }
    >
      <figcaption>
        <strong>{title}</strong>
        {comparison && <Score node={comparison} />}
        <IconButton icon={PinOff} label={`Unpin ${title}`} onClick={unpin} />
      </figcaption>
      <Figure source={node.id} />
    </figure>
  );
}

export function PinnedFigures() {
  const nodes = useEditor(useShallow(({ graph }) => graph.nodes.filter(({ pinned }) => pinned)));
  if (nodes.length === 0) return null;
  return (
    <section className="pinned-figures" aria-label="Pinned figures">
      <InStep>
        {nodes.map((node) => (
          <Tile key={node.id} node={node} />
        ))}
      </InStep>
    </section>
  );
}
