import { SOURCE } from "../../runtime/cells/declaration.ts";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { describe } from "../../runtime/graph/describe.ts";
import type { GraphNode, Group } from "../../runtime/graph/document.ts";
import { setExposed } from "../../runtime/graph/groups.ts";
import { catalogue } from "../catalogue.ts";
import { edit } from "../state/editor.ts";

/** Which of the outputs and parameters inside a group are its own. */
export function GroupExposure({ node: { id, group } }: { node: GraphNode & { group: Group } }) {
  return (["outputs", "params"] as const).map((field) => (
    <fieldset key={field} className="choices">
      <legend>{field === "params" ? "Parameters" : "Outputs"}</legend>
      {group.nodes
        .flatMap((member) =>
          Object.keys(describe(member, catalogue)?.[field] ?? {})
            .filter((name) => !(field === "params" && isCell(member) && name === SOURCE))
            .map((name) => `${member.id}.${name}`),
        )
        .map((ref) => (
          <label key={ref} className="check">
            <input
              type="checkbox"
              checked={Object.values(group[field]).includes(ref)}
              onChange={({ target }) =>
                edit((graph) => setExposed(graph, id, field, ref, target.checked, catalogue))
              }
            />{" "}
            {ref}
          </label>
        ))}
    </fieldset>
  ));
}
