import {
  Background,
  type Edge,
  type EdgeChangeset,
  MiniMap,
  type Node,
  type NodeChangeset,
  ReactFlow,
  SelectionMode,
  useReactFlow,
} from "@xyflow/react";
import {
  type DragEvent,
  type MouseEvent as ReactMouseEvent,
  useEffect,
  useLayoutEffect,
  useMemo,
  useState,
} from "react";
import { create } from "zustand";
import { typesOf } from "../../runtime/graph/describe.ts";
import { nodeOf } from "../../runtime/graph/document.ts";
import { isGroup } from "../../runtime/graph/groups.ts";
import { catalogue } from "../catalogue.ts";
import { currentGraph, edit, endGesture, select, useEditor } from "../state/editor.ts";
import { usePreferences } from "../state/preferences.ts";
import { openDialog } from "../state/ui.ts";
import { addNode, spliceInto, templatesFor } from "./actions.ts";
import { CanvasTools } from "./CanvasTools.tsx";
import { boxesOf, flowEdges, flowNodes } from "./elements.ts";
import { moveNodes } from "./layout.ts";
import { NodeCard } from "./NodeCard.tsx";
import { NodeMenu } from "./NodeMenu.tsx";
import { TEMPLATE_TYPE } from "./Palette.tsx";
import { relativesOf } from "./relations.ts";
import { setCards, useRoutes } from "./routing/routes.ts";
import { Wire } from "./routing/Wire.tsx";
import { shiftsOf } from "./spacing.ts";
import { hideTip, showTip, Tip } from "./Tip.tsx";
import {
  canvas,
  FIT,
  fitView,
  flowPoint,
  LARGE_GRAPH,
  NODE_WIDTH,
  type Point,
  useSizes,
  wireAt,
} from "./viewport.ts";
import { isValidConnection, onConnect, onConnectEnd, pointOf } from "./wires.ts";

const NODE_TYPES = { card: NodeCard };
const EDGE_TYPES = { wire: Wire };
const MULTI_SELECT = ["Shift", "Meta", "Control"];

/** The ids of the cards that are being dragged. */
const useDragged = create<string[]>(() => []);

function onNodeDragStart(_: unknown, __: Node, dragged: Node[]): void {
  useDragged.setState(
    dragged.map(({ id }) => id),
    true,
  );
}

function onEdgeMouseEnter({ clientX, clientY, buttons }: ReactMouseEvent, edge: Edge): void {
  const source = `${edge.source}.${edge.sourceHandle}`;
  const kind = typesOf(currentGraph(), source, catalogue).join(" or ");
  if (!buttons) showTip({ x: clientX + 8, y: clientY + 14, name: `${source} → ${edge.id}`, kind, source });
}

function applySelection(changes: NodeChangeset | EdgeChangeset): void {
  const selection = new Set(useEditor.getState().selection);
  const toggles = [...changes].filter((change) => change.type === "select");
  for (const { id, selected } of toggles) selection[selected ? "add" : "delete"](id);
  if (toggles.length > 0) select([...selection]);
}

function onNodesChange(changes: NodeChangeset): void {
  applySelection(changes);
  const measured = changes
    .getByType("dimensions")
    .flatMap(({ id, dimensions }) => (dimensions ? [[id, dimensions] as const] : []));
  if (measured.length > 0) useSizes.setState((sizes) => new Map([...sizes, ...measured]), true);
  if (measured.length > 0 && canvas.fitting) requestAnimationFrame(fitView);
  const moved = changes
    .getByType("position")
    .flatMap(({ id, position }) =>
      position ? [[id, [Math.round(position.x), Math.round(position.y)]] as [string, [number, number]]] : [],
    );
  if (moved.length > 0) edit((graph) => moveNodes(graph, new Map(moved)), "move");
}

/** A node without wires that is dropped on a wire goes into it. */
function onNodeDragStop(event: MouseEvent | TouchEvent, { id }: Node, dragged: Node[]): void {
  const wired = currentGraph().nodes.some((node) =>
    Object.values(node.inputs ?? {}).some((ref) => node.id === id || nodeOf(ref) === id),
  );
  const box = canvas.element?.querySelector(`[data-node="${id}"]`)?.getBoundingClientRect();
  if (!wired && dragged.length === 1 && box) {
    const down = Array.from({ length: 9 }, (_, i) => ({
      x: box.x + box.width / 2,
      y: box.y + (box.height * i) / 8,
    }));
    edit((graph) => spliceInto(graph, id, wireAt([pointOf(event), ...down])), "move");
  }
  endGesture();
  useDragged.setState([], true);
}

/** From far away ports and small print are left out, and panning shifts a picture of the graph in place of drawing it afresh. */
const FAR_ZOOM = 0.33;

function onDrop(event: DragEvent): void {
  const key = event.dataTransfer.getData(TEMPLATE_TYPE);
  const template = templatesFor(currentGraph().nodes.filter(isGroup)).find((other) => other.key === key);
  const at = { x: event.clientX, y: event.clientY };
  const [x, y] = flowPoint(at);
  if (template) addNode(template, [x - NODE_WIDTH / 2, y - 14], { onto: wireAt([at]) });
}

export function Canvas() {
  const graph = useEditor((editor) => editor.graph);
  const selection = useEditor((editor) => editor.selection);
  const minimap = usePreferences((preferences) => preferences.minimap);
  const sizes = useSizes();
  const dragged = useDragged();
  const routing = useRoutes(({ pending }) => pending);
  const relatives = useMemo(() => relativesOf(graph, selection), [graph, selection]);
  const shifts = useMemo(() => shiftsOf(boxesOf(graph, sizes), dragged), [graph, sizes, dragged]);
  const nodes = useMemo(
    () => flowNodes(graph, selection, relatives, sizes, shifts),
    [graph, selection, relatives, sizes, shifts],
  );
  const edges = useMemo(() => flowEdges(graph, selection, relatives), [graph, selection, relatives]);
  useEffect(() => {
    // Wires do not dodge a card that is being dragged, so that it can be dropped on one.
    if (dragged.length === 0) setCards(boxesOf(graph, sizes, shifts));
  }, [graph, sizes, shifts, dragged]);
  const [menuAt, setMenuAt] = useState<Point>();
  function openMenu(event: ReactMouseEvent): void {
    const target = event.target as Element;
    const id = target.closest<HTMLElement>(".react-flow__node")?.dataset.id;
    // A text field keeps the browser's own menu.
    if (!id || target.closest("input[type=text]")) return;
    event.preventDefault();
    if (!selection.includes(id)) select([id]);
    setMenuAt({ x: event.clientX, y: event.clientY });
  }
  return (
    <div
      className="canvas"
      data-routing={routing}
      ref={(element) => void (canvas.element = element)}
      onPointerMove={({ clientX: x, clientY: y }) => (canvas.pointer = { x, y })}
      onPointerLeave={() => (canvas.pointer = undefined)}
      onDoubleClick={({ target, clientX: x, clientY: y }) =>
        (target as Element).matches(".react-flow__pane") && openDialog({ name: "add", at: { x, y } })
      }
      onDragOver={(event) => event.dataTransfer.types.includes(TEMPLATE_TYPE) && event.preventDefault()}
      onDrop={onDrop}
      onContextMenu={openMenu}
    >
      <Flow nodes={nodes} edges={edges} minimap={minimap ?? graph.nodes.length > LARGE_GRAPH} />
      {graph.nodes.length === 0 && (
        <p className="canvas-hint">Drop a scan here, or double-click to add a node.</p>
      )}
      <CanvasTools />
      <Tip />
      {menuAt && <NodeMenu at={menuAt} onClose={() => setMenuAt(undefined)} />}
    </div>
  );
}

/** React Flow's onInit waits for a timer, which a quick first key or click can overtake. */
function Registration({ fit }: { fit: boolean }) {
  const flow = useReactFlow();
  useLayoutEffect(() => void (canvas.flow = flow), [flow]);
  useLayoutEffect(() => void (canvas.fitting = fit), [fit]);
  return null;
}

function Flow({
  nodes,
  edges,
  minimap,
}: {
  nodes: Node[];
  edges: ReturnType<typeof flowEdges>;
  minimap: boolean;
}) {
  // An empty canvas must not zoom in on its first node.
  const [fit] = useState(nodes.length > 0);
  return (
    <ReactFlow
      {...{ nodes, edges, onNodesChange, onNodeDragStop, onConnect, onConnectEnd, isValidConnection }}
      {...{ onNodeDragStart, onEdgeMouseEnter }}
      onEdgeMouseLeave={hideTip}
      onEdgeClick={hideTip}
      onEdgesChange={applySelection}
      onMoveStart={(byUser) => byUser && (canvas.fitting = false)}
      onMoveEnd={(_, { zoom }) => canvas.element?.classList.toggle("far", zoom < FAR_ZOOM)}
      nodeTypes={NODE_TYPES}
      edgeTypes={EDGE_TYPES}
      fitView={fit}
      fitViewOptions={FIT}
      minZoom={0.1}
      maxZoom={4}
      deleteKeyCode={null}
      multiSelectionKeyCode={MULTI_SELECT}
      selectionMode={SelectionMode.Partial}
      zoomOnDoubleClick={false}
      connectionRadius={12}
      edgesFocusable={false}
      zIndexMode="manual"
      aria-label="Graph"
    >
      <Registration fit={fit} />
      <Background gap={20} />
      {minimap && (
        <MiniMap
          pannable
          zoomable
          position="bottom-left"
          ariaLabel="Minimap"
          style={{ width: 150, height: 100 }}
        />
      )}
    </ReactFlow>
  );
}
