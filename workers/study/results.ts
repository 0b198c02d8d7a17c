// Reads what an engine has computed for one scan of a study, for the editor and for kwire batch.
import { rowsOf, type Table } from "../../mri/data/table.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Engine } from "../../runtime/engine/engine.ts";
import type { Ref } from "../../runtime/graph/document.ts";
import { messageOf } from "../../runtime/node.ts";
import { numberIn } from "../views/index.ts";
import type { Metrics } from "./outputs.ts";

/** A table with more rows is a curve, and would swamp the study's table with columns. */
const MAX_ROWS = 32;

const storable = (value: number) => (Number.isFinite(value) ? value : String(value));

/** A column for each number of a table. It is named after the texts in its row, or else after the row's number. */
function flattened(ref: Ref, table: Table): Metrics {
  const rows = rowsOf(table);
  if (rows.length > MAX_ROWS)
    throw new Error(
      `It has ${rows.length} rows, and a scan's row takes ${MAX_ROWS}. Group or filter it first.`,
    );
  const texts = rows.map((row) => Object.values(row).filter((cell) => typeof cell === "string" && cell));
  const unique = new Set(texts.map(String)).size === rows.length;
  const metrics: Metrics = {};
  for (const [index, row] of rows.entries()) {
    const label = unique ? texts[index] : [...texts[index], index + 1];
    for (const [column, cell] of Object.entries(row))
      if (typeof cell === "number") metrics[[ref, ...label, column].join(".")] = storable(cell);
  }
  return metrics;
}

/** A light number is another view of an image, which only an image of one voxel has. */
function isLight(engine: Engine, ref: Ref): boolean {
  try {
    return Boolean(engine.wire(ref).step.light);
  } catch {
    return false;
  }
}

/** An output that has no value gives a warning, or an error if the outputs are `required`. */
export async function readMetrics(engine: Engine, outputs: Ref[], required = false) {
  const metrics: Metrics = {};
  const warnings: string[] = [];
  for (const ref of outputs) {
    try {
      const value = (await engine.value(ref)) as Value;
      const number = numberIn(value);
      if (number !== undefined) metrics[ref] = storable(number);
      else if (typeof value === "object" && value.kind === "table")
        Object.assign(metrics, flattened(ref, value));
      else throw new Error("It is not a number.");
    } catch (error) {
      const fault = `${ref} has no value: ${messageOf(error)}`;
      if (required) throw new Error(fault, { cause: error });
      if (!isLight(engine, ref)) warnings.push(fault);
    }
  }
  return { metrics, warnings };
}

/** Why each node that has failed did so. */
export const failuresOf = (engine: Engine): string[] =>
  [...engine.statuses()].flatMap(([id, { state, message }]) =>
    state === "failed" ? `${id}: ${message}` : [],
  );

/** The warnings of all nodes. */
export const warningsOf = (engine: Engine): string[] =>
  [...engine.statuses()].flatMap(([id, { messages }]) =>
    messages.filter(({ level }) => level === "warning").map(({ text }) => `${id}: ${text}`),
  );
