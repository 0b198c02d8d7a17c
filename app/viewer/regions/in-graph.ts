// Regions that are drawn in the viewer are kept as lines of text in a Regions node.
import { editorHints, fullRef } from "../../../runtime/graph/describe.ts";
import { findNode, type Graph, type GraphNode, nodeOf, type Ref } from "../../../runtime/graph/document.ts";
import { addNodes, createNode, setParam } from "../../../runtime/graph/edit.ts";
import type { PlaneView } from "../../../workers/views/types.ts";
import { freePlace } from "../../canvas/actions.ts";
import { NODE_WIDTH } from "../../canvas/viewport.ts";
import { catalogue } from "../../catalogue.ts";
import type { Mark } from "../measure.ts";

const SPACE = ["x", "y", "z"];

/** The Regions node whose picture this is, or whose input it is. */
export function regionsNodeOf(graph: Graph, source: Ref): GraphNode | undefined {
  const holders = graph.nodes.filter((node) => editorHints(node, catalogue).regions);
  const isSource = (ref?: Ref) => ref !== undefined && fullRef(graph, ref, catalogue) === source;
  return (
    holders.find(({ id }) => source === `${id}.image`) ??
    holders.find(({ inputs }) => isSource(inputs?.image))
  );
}

/** The first Measure node that the regions are wired to. */
export const measureNodeOf = (graph: Graph, regions?: GraphNode): GraphNode | undefined =>
  regions &&
  graph.nodes.find(({ type, inputs }) => type === "measure" && inputs?.regions === `${regions.id}.masks`);

export const shapesOf = (node?: GraphNode): string =>
  typeof node?.params?.shapes === "string" ? node.params.shapes : "";

/** Regions can be drawn on a single plane of space. */
export const isDrawable = ({ across, width, tile, fixed }: PlaneView): boolean =>
  across.every((axis) => SPACE.includes(axis)) && width === tile[0] && !fixed;

export function checkRegionName(name: string): string {
  const trimmed = name.normalize("NFC").trim().replace(/\s+/g, " ");
  if (!trimmed || /[:;]|^#/.test(trimmed))
    throw new Error("A region needs a name that has no colon or semicolon, and does not start with #.");
  return trimmed;
}

/** A mark as a line of a Regions node. Unless it goes `through` all slices, it lies on the one that is on show. */
export function shapeLine(name: string, mark: Mark, plane: PlaneView, through: boolean): string {
  // A pane counts from the corner of the first voxel, and a region from its centre.
  const points = (mark.path ?? [mark.from, mark.to]).map(
    (spot) => `(${spot.map((value) => Number((value - 0.5).toFixed(1))).join(", ")})`,
  );
  const isDepth = (axis: string) =>
    (SPACE.includes(axis) || axis === "slice") && !plane.across.includes(axis);
  const depth = plane.axes.filter((axis) => axis.size > 1 && isDepth(axis.name));
  const fixed = through && canGoThrough(plane) ? [] : depth.map((axis) => `${axis.name} ${axis.index}`);
  const words = [`${name}:`, mark.shape, ...(mark.radius ? [mark.radius] : []), ...points];
  return [...words, ...(fixed.length > 0 ? ["at", fixed.join(", ")] : [])].join(" ");
}

/** A shape that names no plane lies in that of x and y. */
export const canGoThrough = ({ across, axes }: PlaneView): boolean =>
  across.join() === "x,y" && axes.some(({ name, size }) => size > 1 && (name === "slice" || name === "z"));

/** Adds a shape to the regions of an image. The first one adds a Regions node, and a Measure node after it. */
export function withShape(graph: Graph, source: Ref, line: string): Graph {
  const existing = regionsNodeOf(graph, source);
  if (existing)
    return setParam(graph, existing.id, "shapes", `${shapesOf(existing).trimEnd()}\n${line}`.trimStart());
  const [x, y] = findNode(graph, nodeOf(source))?.position ?? [0, 0];
  const [regionsPlace, measurePlace] = [1, 2].map((column) =>
    freePlace([x + column * (NODE_WIDTH + 60), y], 1),
  );
  const regions = {
    ...createNode(graph, "regions", catalogue, regionsPlace),
    params: { shapes: line },
    inputs: { image: source },
  };
  const measure = {
    ...createNode(graph, "measure", catalogue, measurePlace),
    inputs: { image: source, regions: `${regions.id}.masks` },
  };
  return addNodes(graph, [regions, measure]);
}

const nameIn = (line: string) =>
  line.trim().startsWith("#")
    ? ""
    : line
        .slice(0, Math.max(0, line.indexOf(":")))
        .trim()
        .replace(/\s+/g, " ");

const linesOf = (shapes: string) =>
  shapes.split("\n").flatMap((line) => (line.trim().startsWith("#") ? line : line.split(";")));

const isOf = (name: string, line: string) => nameIn(line).toLowerCase() === name.toLowerCase();

export const isDrawn = (node: GraphNode, name: string): boolean =>
  linesOf(shapesOf(node)).some((line) => isOf(name, line));

/** Removes the shapes of a region, or gives them another name. */
export function changeRegion(graph: Graph, node: GraphNode, name: string, newName?: string): Graph {
  const changed = (line: string) => (newName ? newName + line.slice(line.indexOf(":")) : []);
  const lines = linesOf(shapesOf(node)).flatMap((line) => (isOf(name, line) ? changed(line) : line));
  return setParam(graph, node.id, "shapes", lines.join("\n") || undefined);
}
