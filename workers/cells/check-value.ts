// Checks what a cell returns against its port, so that the nodes downstream and the page can rely on it.
import * as z from "zod/mini";
import { describeShape, floatsPerItem, type NdArray } from "../../mri/data/array.ts";
import { COUNTERS, type Layout } from "../../mri/data/kspace.ts";
import { MARK_TYPES, SCALE_TYPES } from "../../mri/data/plot.ts";
import { itemCount } from "../../mri/data/shape.ts";
import type { Table } from "../../mri/data/table.ts";
import {
  type Expression,
  isBranch,
  isEncoding,
  type Leaf,
  shapesOf,
} from "../../mri/operators/expression.ts";
import { kindOf } from "../../mri/operators/leaves.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Port } from "../../runtime/node.ts";

const size = z.int().check(z.positive());
const floats = z.instanceof(Float32Array);
const maybeText = z.optional(z.string());
const maybeNumber = z.optional(z.number());
const maybeFlag = z.optional(z.boolean());
const triple = z.tuple([z.number(), z.number(), z.number()]);
const matrix = z.tuple([size, size, size]);
const geometry = z.optional(
  z.object({
    spacing: triple,
    directions: z.optional(z.tuple([triple, triple, triple])),
    centres: z.optional(z.array(triple)),
  }),
);
const shape = { axes: z.array(z.string()), shape: z.array(size) };
const array = z.object({ ...shape, complex: z.boolean(), data: floats });
const image = z.extend(array, {
  geometry,
  unit: maybeText,
  units: z.optional(z.array(z.string())),
  labels: z.optional(z.record(z.string(), z.array(z.string()))),
});
const starts = z.instanceof(Uint32Array);
const layout = { starts, counters: z.record(z.enum(COUNTERS), z.instanceof(Int32Array)) };
const trajectory = z.object({ ...layout, matrix, points: floats, geometry });
const space = z.object({ matrix, fovMm: z.optional(triple) });
const readouts = z.object({
  ...layout,
  coils: size,
  data: floats,
  centreSample: z.instanceof(Int32Array),
  reversed: z.instanceof(Uint8Array),
  timeMs: z.instanceof(Float64Array),
  dwellTimeUs: floats,
});
const anyNumber = z.custom((value) => typeof value === "number");
const kspace = z.object({
  header: z.object({
    format: z.string(),
    encoded: space,
    recon: space,
    details: z.record(z.string(), z.union([z.string(), anyNumber])),
  }),
  readouts,
  aside: z.record(z.string(), z.optional(readouts)),
});

// These are strict, because some of Plot's other options make links or load pictures.
const scale = z.optional(
  z.strictObject({
    label: maybeText,
    type: z.optional(z.enum(SCALE_TYPES)),
    domain: z.optional(z.tuple([z.number(), z.number()])),
    grid: maybeFlag,
    reverse: maybeFlag,
  }),
);
const channels = {
  x: maybeText,
  y: maybeText,
  z: maybeText,
  text: maybeText,
  stroke: maybeText,
  fill: maybeText,
};
const mark = z.strictObject({
  type: z.enum(MARK_TYPES),
  ...channels,
  r: maybeNumber,
  strokeWidth: maybeNumber,
  opacity: maybeNumber,
});
const table = z.object({
  columns: z.array(z.object({ name: z.string(), values: z.array(z.union([z.string(), anyNumber])) })),
  plot: z.optional(z.strictObject({ marks: z.array(mark), x: scale, y: scale })),
});

const operator = z.object({ domain: z.object(shape), range: z.object(shape) });
const encoding = z.object({ trajectory, weights: z.optional(floats), maps: z.optional(image) });
const penalty = z.object({
  terms: z.array(
    z.object({
      type: z.string(),
      name: z.string(),
      lambda: z.number(),
      prior: z.optional(array),
      settings: z.object({}),
    }),
  ),
});

function conform(schema: z.ZodMiniType, value: unknown, maker: string): void {
  const issue = schema.safeParse(value).error?.issues[0];
  if (!issue) return;
  const where = issue.path.join(".");
  if (issue.code === "unrecognized_keys")
    throw new Error(`Its ${where} has the option ${issue.keys[0]}, which kwire does not draw. Leave it out.`);
  const wanted =
    issue.code === "invalid_value"
      ? `one of ${issue.values.join(", ")}`
      : "expected" in issue && `of type ${issue.expected}`;
  throw new Error(`Its ${where} ${wanted ? `must be ${wanted}` : "is not valid"}. Make it with ${maker}.`);
}

function checkLength(what: string, found: number, wanted: number): void {
  if (found !== wanted)
    throw new Error(`It has ${found} numbers in ${what}, and needs ${wanted}. Make the two agree.`);
}

function checkArray(given: NdArray): void {
  if (given.axes.length !== given.shape.length || new Set(given.axes).size < given.axes.length)
    throw new Error(
      `It has the axes ${given.axes.join(", ")} and the sizes ${given.shape.join(", ")}. Give each size a name of its own.`,
    );
  const what = `its data, for ${given.complex ? "complex" : "real"} values of ${describeShape(given)}`;
  checkLength(what, given.data.length, itemCount(given) * floatsPerItem(given));
}

/** Gives the number of samples. */
function checkLayout({ starts: given, counters }: Layout): number {
  if (given[0] !== 0 || given.some((start, i) => start < given[i - 1]))
    throw new Error(
      "Its readouts do not follow one another from sample 0. Make it with trajectoryOf or withSamples.",
    );
  for (const [name, values] of Object.entries(counters))
    checkLength(`the counter ${name}`, values.length, given.length - 1);
  return given[given.length - 1];
}

function checkTable({ columns, plot }: Table): void {
  for (const { name, values } of columns)
    checkLength(`the column ${name}`, values.length, columns[0].values.length);
  const names = columns.map(({ name }) => name);
  for (const { x, y, z: series, text, stroke, fill } of plot?.marks ?? []) {
    const colours = [stroke, fill].filter((value) => !/^(#[\da-f]{3,8}|[a-z]+)$/i.test(value ?? ""));
    const unknown = [x, y, series, text, ...colours].find(
      (name) => name !== undefined && !names.includes(name),
    );
    if (unknown !== undefined)
      throw new Error(
        `Its plot names the column ${unknown}, but it has ${names.join(", ") || "none"}. Name one of those.`,
      );
  }
}

function checkOperator(given: Expression): void {
  if (isEncoding(given)) {
    conform(encoding, given, "nufft");
    checkParts(given.trajectory);
    if (given.maps) checkArray(given.maps);
    if (given.weights) checkLength("its weights", given.weights.length, given.trajectory.points.length / 3);
  } else {
    conform(operator, given, "defineOperator");
    if (isBranch(given)) given.operands.forEach(checkOperator);
    else kindOf(given as Leaf);
    if ("values" in given && given.values) checkArray(given.values);
  }
  shapesOf(given);
}

function checkParts(value: Exclude<Value, number>): void {
  switch (value.kind) {
    case "image":
      conform(image, value, "imageOf");
      return checkArray(value);
    case "kspace":
      conform(kspace, value, "withSamples");
      for (const part of [value.readouts, ...Object.values(value.aside).filter(Boolean)])
        checkLength("its samples", part.data.length, 2 * part.coils * checkLayout(part));
      return;
    case "trajectory":
      conform(trajectory, value, "trajectoryOf");
      if (!value.points.every(Number.isFinite))
        throw new Error("Some of its points are NaN or infinite. Check it for a division by zero.");
      return checkLength("its points", value.points.length, 3 * checkLayout(value));
    case "weights":
      conform(z.object({ starts, values: floats }), value, "densityWeights");
      return checkLength("its values", value.values.length, value.starts[value.starts.length - 1]);
    case "table":
      conform(table, value, "tableOf or plot");
      return checkTable(value);
    case "operator":
      return checkOperator(value);
    case "penalty":
      conform(penalty, value, "definePenalty");
      for (const term of value.terms) {
        if (term.operator) checkOperator(term.operator);
        if (term.prior) checkArray(term.prior);
      }
  }
}

/** For each type of port, the `kind` of its values and a function that makes one. */
const KINDS: Record<string, [kind: string, maker: string]> = {
  image: ["image", "imageOf"],
  "coil maps": ["image", "imageOf"],
  "k-space": ["kspace", "withSamples"],
  trajectory: ["trajectory", "trajectoryOf"],
  weights: ["weights", "densityWeights"],
  operator: ["operator", "defineOperator"],
  penalty: ["penalty", "definePenalty"],
  table: ["table", "tableOf"],
  signal: ["table", "tableOf"],
  number: ["number", "item"],
};

function kindOfValue(value: unknown): string {
  if (value === undefined || value === null) return "nothing";
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return "a bare array";
  if (typeof value !== "object") return typeof value;
  return "kind" in value && typeof value.kind === "string" ? value.kind : "a plain object";
}

/** Throws unless a value, which is plain data already, is whole and has one of the port's types. */
export function checkValue(value: unknown, { types }: Port): void {
  const kind = kindOfValue(value);
  if (!types.some((type) => KINDS[type][0] === kind) || (kind === "number" && typeof value !== "number"))
    throw new Error(
      `It is declared as ${types.join(" or ")}, but run gave ${kind} for it. ` +
        `Return one by that name, made with ${KINDS[types[0]][1]} or the like.`,
    );
  if (typeof value !== "number") checkParts(value as Exclude<Value, number>);
}
