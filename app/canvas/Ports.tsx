import { Handle, Position, useConnectionStore, useUpdateNodeInternals } from "@xyflow/react";
import { type PointerEvent, useEffect, useRef } from "react";
import { useShallow } from "zustand/react/shallow";
import { defaultOutput, describe, fullRef, inputPort, typesOf } from "../../runtime/graph/describe.ts";
import { type GraphNode, nodeOf, splitRef } from "../../runtime/graph/document.ts";
import { wireProblem } from "../../runtime/graph/wiring.ts";
import { entry, type Port } from "../../runtime/node.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, useEditor } from "../state/editor.ts";
import { typeClass } from "./elements.ts";
import { wiredOutputs } from "./relations.ts";
import { hideTip, showTip } from "./Tip.tsx";

function PortRow({
  node,
  name,
  port,
  side,
}: {
  node: GraphNode;
  name: string;
  port: Port;
  side: "source" | "target";
}) {
  const ref = `${node.id}.${name}`;
  // While a wire is dragged, the ports that it cannot go to step back.
  const answer = useConnectionStore(({ connection: { fromHandle: from } }) => {
    if (!from) return "";
    if (from.nodeId === node.id && from.id === name && from.type === side) return "accepts";
    const [source, target, input] =
      side === "target" ? [`${from.nodeId}.${from.id}`, node.id, name] : [ref, from.nodeId, from.id ?? ""];
    return from.type === side || wireProblem(currentGraph(), source, target, input, catalogue)
      ? "refuses"
      : "accepts";
  });
  const wired = side === "target" ? entry(node.inputs, name) : ref;
  function explain({ currentTarget, buttons }: PointerEvent): void {
    const { left, bottom } = currentTarget.getBoundingClientRect();
    const kind = `${port.types.join(" or ")}${port.optional ? ", optional" : ""}`;
    const source = wired && fullRef(currentGraph(), wired, catalogue);
    if (!buttons) showTip({ x: left, y: bottom + 6, name, kind, help: port.help, source });
  }
  const types = wired && port.types.length > 1 ? typesOf(currentGraph(), wired, catalogue) : port.types;
  return (
    <div
      className={`port ${side} ${typeClass(types)} ${answer}${wired ? " wired" : ""}`}
      onPointerEnter={explain}
      onPointerLeave={hideTip}
      onPointerDown={hideTip}
    >
      <Handle id={name} type={side} position={side === "source" ? Position.Right : Position.Left} />
      <span>{name}</span>
    </div>
  );
}

const UNKNOWN_PORT: Port = { types: [] };

/**
 * A card shows the ports that are wired or required. The spare ones hang below those, and appear when they may be wanted.
 * A node of an unknown type gets the ports that its wires name.
 */
export function Ports({ node }: { node: GraphNode }) {
  const description = describe(node, catalogue);
  const used = useEditor(
    useShallow(({ graph }) =>
      [...wiredOutputs(graph)].flatMap((ref) => (nodeOf(ref) === node.id ? (splitRef(ref)[1] ?? []) : [])),
    ),
  );
  const inputOf = (name: string) => (description && inputPort(description, name)) ?? UNKNOWN_PORT;
  const inputs = [...new Set([...Object.keys(description?.inputs ?? {}), ...Object.keys(node.inputs ?? {})])];
  const outputs = description ? Object.keys(description.outputs) : used;
  const usual = used.length > 0 ? used : [description && defaultOutput(node, description)];
  const shownInputs = inputs.filter((name) => entry(node.inputs, name) || !inputOf(name).optional);
  const shownOutputs = outputs.filter((name) => usual.includes(name));

  const update = useUpdateNodeInternals();
  const names = JSON.stringify([inputs, outputs, shownInputs, shownOutputs, node.collapsed]);
  const measured = useRef(names);
  useEffect(() => {
    if (measured.current !== names) update(node.id);
    measured.current = names;
  }, [names, node.id, update]);

  function column(side: "source" | "target", all: string[], shown: string[]) {
    const row = (name: string) => {
      const port = side === "target" ? inputOf(name) : (entry(description?.outputs, name) ?? UNKNOWN_PORT);
      return <PortRow key={name} {...{ node, name, side, port }} />;
    };
    return (
      <div className={side}>
        {shown.map(row)}
        {shown.length < all.length && (
          <div className="spare">{all.filter((name) => !shown.includes(name)).map(row)}</div>
        )}
      </div>
    );
  }
  return (
    <div className="ports">
      {column("target", inputs, shownInputs)}
      {column("source", outputs, shownOutputs)}
    </div>
  );
}
