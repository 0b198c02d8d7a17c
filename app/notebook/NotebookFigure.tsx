import { Maximize2 } from "lucide-react";
import { useEffect } from "react";
import { describe, titleOf } from "../../runtime/graph/describe.ts";
import { nodeOf, type Ref, splitRef } from "../../runtime/graph/document.ts";
import type { FigureLook } from "../../runtime/lab/schema.ts";
import { entry } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { useView } from "../engine/useView.ts";
import { watch } from "../engine/sync.ts";
import { useEditor, useNode } from "../state/editor.ts";
import { openDialog } from "../state/ui.ts";
import { IconButton } from "../ui/IconButton.tsx";
import { Figure } from "../viewer/Figure.tsx";
import { Facts } from "../viewer/Picture.tsx";
import { useCompared } from "../viewer/usePanels.ts";
import { useShown } from "../viewer/useShown.ts";

const PLAIN: FigureLook = {};

function Captioned({ source, caption: usual, opens }: { source: Ref; caption: string; opens: Ref }) {
  const look = useEditor(({ graph }) => graph.lab && (entry(graph.lab.figures, source) ?? PLAIN));
  const caption = look?.caption ?? usual;
  return (
    <figure>
      <Figure source={source} look={look} />
      <figcaption className="row">
        <span className="grow">{caption}</span>
        <IconButton
          icon={Maximize2}
          label={`Open ${caption} in the viewer`}
          onClick={() => openDialog({ name: "viewer", source: opens })}
        />
      </figcaption>
    </figure>
  );
}

/** A Compare node shows its two images, their difference and its scores, unless a lab gives the figure a look of its own. */
export function NotebookFigure({ source: ref }: { source: Ref }) {
  const node = useNode(nodeOf(ref));
  const { source } = useShown(ref);
  const [image, reference] = useCompared(source);
  const alone = useEditor(({ graph }) => Boolean(entry(graph.lab?.figures, ref)));
  const metrics = useView(image && `${nodeOf(source)}.metrics`, {});
  useEffect(() => watch(source), [source]);
  if (!node) return <p className="message failed">There is no node {nodeOf(ref)}.</p>;
  const [usual] = Object.keys(describe(node, catalogue)?.outputs ?? {});
  const port = splitRef(ref)[1] ?? usual;
  if (!image || alone)
    return (
      <Captioned
        source={ref}
        opens={ref}
        caption={titleOf(node, catalogue) + (port === usual ? "" : `: ${port}`)}
      />
    );
  return (
    <>
      <Captioned source={image} opens={ref} caption="Image" />
      <Captioned source={reference!} opens={ref} caption="Reference" />
      <Captioned source={ref} opens={ref} caption="Difference" />
      {metrics?.kind === "table" && <Facts table={metrics} />}
    </>
  );
}
