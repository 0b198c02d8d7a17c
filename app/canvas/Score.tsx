import { useEffect } from "react";
import { editorHints } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import { catalogue } from "../catalogue.ts";
import { watch } from "../engine/sync.ts";
import { useView } from "../engine/useView.ts";

/** The relative error that a node has measured, as a percentage. */
export function Score({ node }: { node: GraphNode }) {
  const source = `${node.id}.${editorHints(node, catalogue).score}`;
  useEffect(() => watch(source), [source]);
  const view = useView(source, {});
  return (
    <span className="score" title="The normalised root mean square error against the reference.">
      {view?.kind === "number" && `error ${formatNumber(100 * view.value, 2)}%`}
    </span>
  );
}
