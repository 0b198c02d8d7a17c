import type { ComponentProps } from "react";
import { titleOf } from "../../runtime/graph/describe.ts";
import { findNode, nodeOf } from "../../runtime/graph/document.ts";
import { catalogue } from "../catalogue.ts";
import { useEditor } from "../state/editor.ts";
import { Ticks } from "../ui/Ticks.tsx";

/** Ticks for parameters or ports from all over the graph, in a row for each node. */
export function RefTicks({ legend, options, chosen, onToggle }: Omit<ComponentProps<typeof Ticks>, "label">) {
  const graph = useEditor((editor) => editor.graph);
  return (
    <fieldset className="choices">
      <legend>{legend}</legend>
      <div className="by-node">
        {[...new Set([...options, ...chosen].map(nodeOf))].map((id) => {
          const node = findNode(graph, id);
          const own = (refs: string[]) => refs.filter((ref) => nodeOf(ref) === id);
          return (
            <Ticks
              key={id}
              legend={node ? `${titleOf(node, catalogue)} (${id})` : `${id}, which is gone`}
              options={own(options)}
              chosen={own(chosen)}
              label={(ref) => (
                <span>
                  <span className="unseen">{id}.</span>
                  {ref.slice(id.length + 1)}
                </span>
              )}
              onToggle={onToggle}
            />
          );
        })}
      </div>
    </fieldset>
  );
}
