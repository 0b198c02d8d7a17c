// How the runtime cuts and joins the values on the wires, when a scan goes through the graph slice by slice.
import { sizeOf } from "../mri/data/array.ts";
import type { KSpace } from "../mri/data/kspace.ts";
import { SliceStack, slicesOfImage } from "../mri/data/slices.ts";
import { rowsOf, type Table, tableOf } from "../mri/data/table.ts";
import { isDivision, type Joiner, type PartRules, type Portion } from "../runtime/parts.ts";
import type { Value } from "./ports.ts";

/** The rows of all parts, with a column that says which part each is from. */
function joinedTables(tables: Table[], axis: string): Table {
  const rows = tables.flatMap((table, index) => rowsOf(table).map((row) => ({ ...row, [axis]: index })));
  return tableOf(rows, [...tables[0].columns.map(({ name }) => name), axis]);
}

export const PART_RULES: PartRules = {
  canCut(given, { axis, count }) {
    const value = given as Value;
    if (typeof value === "number" || value.kind === "table" || value.kind === "kspace") return true;
    if (value.kind === "image") return [1, count].includes(sizeOf(value, axis));
    // A penalty that carries an operator or an image is made for the shape of the whole.
    return (
      value.kind === "penalty" &&
      value.terms.every(({ operator, prior, motion }) => !operator && !prior && !motion)
    );
  },
  cut(given, _, [first, end]) {
    const value = given as Value;
    return typeof value === "object" && value.kind === "image" ? slicesOfImage(value, first, end) : value;
  },
  canJoin: (type) => ["image", "coil maps", "table"].includes(type),
  joiner({ axis, count }): Joiner {
    const stack = new SliceStack(count);
    const tables: Table[] = [];
    return {
      add(position, given) {
        const part = given as Value;
        if (typeof part === "object" && part.kind === "table") tables[position] = part;
        if (typeof part === "object" && part.kind === "image") stack.set(position, part);
      },
      result: () => (tables.length > 0 ? joinedTables(tables, axis) : stack.image()),
    };
  },
};

/** The `inParts` of a node that treats each slice by itself. A scan that is not divided cannot be cut into slices. */
export const sliceBySlice = (inputs: Record<string, unknown>): boolean =>
  Object.values(inputs).every((value) => isDivision(value) || (value as KSpace).kind !== "kspace");

/** A slice may lie outside the object and come out black. A scan whose middle slice does so is refused. */
export const mayBeBlack = (portion?: Portion): boolean =>
  portion !== undefined && portion.span[0] !== portion.division.count >> 1;
