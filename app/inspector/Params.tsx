import { isSource } from "../../runtime/cells/declaration.ts";
import { paramValue } from "../../runtime/graph/describe.ts";
import type { GraphNode } from "../../runtime/graph/document.ts";
import type { NodeDescription } from "../../runtime/node.ts";
import { Fold } from "../ui/Fold.tsx";
import { ParamField } from "./ParamField.tsx";

export function Params({ node, description }: { node: GraphNode; description: NodeDescription }) {
  const relevant = Object.entries(description.params).filter(([, { when = {} }]) =>
    Object.entries(when).every(([other, values]) => values.includes(paramValue(node, description, other))),
  );
  const fields = (advanced: boolean) =>
    relevant
      .filter(([, param]) => (param.advanced ?? false) === advanced && !isSource(param))
      .map(([name]) => <ParamField key={name} id={node.id} name={name} />);
  const unknown = Object.keys(node.params ?? {}).filter((name) => !Object.hasOwn(description.params, name));
  return (
    <>
      {fields(false).length > 0 && (
        <section className="fields" aria-label="Parameters">
          {fields(false)}
        </section>
      )}
      {unknown.length > 0 && (
        <p className="message warning">
          This kwire does not know the parameter {unknown.join(", ")}. It is kept, and has no effect.
        </p>
      )}
      {fields(true).length > 0 && (
        <Fold title="Advanced">
          <div className="fields">{fields(true)}</div>
        </Fold>
      )}
    </>
  );
}
