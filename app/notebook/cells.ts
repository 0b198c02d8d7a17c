import { SOURCE } from "../../runtime/cells/declaration.ts";
import { isCell } from "../../runtime/cells/in-graph.ts";
import { describe, editorHints } from "../../runtime/graph/describe.ts";
import type { Cell, Graph, GraphNode } from "../../runtime/graph/document.ts";
import { addNodes, freeId } from "../../runtime/graph/edit.ts";
import { isSymbolic } from "../../runtime/graph/wire-types.ts";
import { freePlace } from "../canvas/actions.ts";
import { catalogue } from "../catalogue.ts";
import { edit } from "../state/editor.ts";

const MAX_CONTROLS = 8;

/** Until its author writes one, a graph's notebook is its code, its files, its sliders and solvers, and its displays. */
function usualCells({ nodes }: Graph): Cell[] {
  const controls = nodes.flatMap((node) => {
    const description = describe(node, catalogue);
    const solves =
      description?.family === "Solvers" &&
      nodes.some(({ inputs }) =>
        Object.values(inputs ?? {}).some((ref) => ref === node.id || ref === `${node.id}.image`),
      );
    const control = description?.editor?.control;
    if (control) return `${node.id}.${control}`;
    const names = solves ? ["lambda", "iterations"] : [];
    return names.map((name) => `${node.id}.${name}`);
  });
  const figures = nodes.filter((node) => editorHints(node, catalogue).figure).map(({ id }) => id);
  return [
    ...nodes.filter(isCell).map(({ id }) => ({ controls: [`${id}.${SOURCE}`] })),
    ...(controls.length > 0 ? [{ controls: controls.slice(0, MAX_CONTROLS) }] : []),
    ...(figures.length > 0 ? [{ figures }] : []),
  ];
}

export const cellsOf = (graph: Graph): Cell[] => graph.notebook ?? usualCells(graph);

export const editCells = (change: (cells: Cell[]) => Cell[], during?: string): void =>
  void edit((graph) => ({ ...graph, notebook: change(cellsOf(graph)) }), during);

/** Adds a copy of a code cell to the graph, and a block with its code and its picture to the notebook. */
export function addCode(template: GraphNode, index: number): void {
  edit((graph) => {
    const node = { ...template, id: freeId(graph, template.id), position: freePlace([0, 0], 5) };
    const [output] = Object.values(describe(node, catalogue)?.outputs ?? {});
    const block = {
      controls: [`${node.id}.${SOURCE}`],
      figures: isSymbolic(output.types[0]) ? [] : [node.id],
    };
    return { ...addNodes(graph, [node]), notebook: cellsOf(graph).toSpliced(index, 0, block) };
  });
}
