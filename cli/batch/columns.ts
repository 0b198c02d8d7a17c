// What the headings of a list of jobs mean, and which cells will do under them.
import { catalogue } from "../../nodes/catalogue.ts";
import { describe } from "../../runtime/graph/describe.ts";
import type { Graph } from "../../runtime/graph/document.ts";
import { fileParamOf } from "../../runtime/graph/files.ts";
import { type Param, parseParam } from "../../runtime/params.ts";

export type Column = { target: "name"; param?: undefined } | { target: string; param: Param };

export class Columns {
  private readonly byHeading = new Map<string, Column>([
    ["name", { target: "name" }],
    ["job", { target: "name" }],
  ]);

  constructor(graph: Graph) {
    for (const node of graph.nodes) {
      for (const [name, param] of Object.entries(describe(node, catalogue)?.params ?? {})) {
        const column = { target: `${node.id}.${name}`, param };
        this.byHeading.set(column.target, column);
        if (name === fileParamOf(node, catalogue)) this.byHeading.set(node.id, column);
      }
    }
  }

  /** Spreadsheets capitalise what is typed, so case counts only where it has to. */
  find(heading: string): Column | undefined {
    const alike = [...this.byHeading].filter(([known]) => known.toLowerCase() === heading.toLowerCase());
    return this.byHeading.get(heading) ?? (alike.length === 1 ? alike[0][1] : undefined);
  }

  refusal(heading: string): string {
    const known = [...this.byHeading.keys()];
    const [first] = heading.toLowerCase().split(".");
    const last = heading.toLowerCase().split(/[. _]/).at(-1);
    const near = [
      known.filter((other) => other.toLowerCase().endsWith(`.${last}`) && last !== "file"),
      known.filter((other) => other.toLowerCase().startsWith(`${first}.`)),
    ].find((list) => list.length > 0);
    const choices = near ?? [
      ...known.filter((other) => !other.includes(".") && other !== "job"),
      "NODE.PARAM",
    ];
    return (
      `the graph has nothing called "${heading}". Head the column ${choices.join(" or ")}, ` +
      "or put # before its heading to have it ignored."
    );
  }
}

/** `european` sheets part their cells with semicolons or have decimal commas, so a point may group thousands. */
export function checkCell(target: string, param: Param, cell: string, european: boolean): void {
  if (european && param.kind === "number" && /^[+-]?[1-9]\d{0,2}\.\d{3}$/.test(cell))
    throw new Error(
      `"${cell}" could be ${cell.replace(".", "")} or ${Number(cell)}. Write ${cell.replace(".", "")} or ${cell}0.`,
    );
  if (european && param.kind === "list" && !param.integer && /^[+-]?\d+,\d+$/.test(cell))
    throw new Error(
      `"${cell}" could be one number or two. Write ${cell.replace(",", ".")} or ${cell.replace(",", " ")}.`,
    );
  parseParam(target, param, cell);
}
