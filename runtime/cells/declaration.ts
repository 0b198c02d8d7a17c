// What a cell declares: its ports and parameters, as plain data. A graph keeps it beside the source, so that the cell
// has its wires before its code may run, and while that does not compile.
import * as z from "zod/mini";
import { WIRE_TYPES } from "../graph/wire-types.ts";
import type { NodeDescription } from "../node.ts";
import { checkParam, type Param } from "../params.ts";

/** The node type of a cell, and the parameter that holds its text. */
export const CODE = "code";
export const SOURCE = "source";

export const isSource = (param: Param): boolean => param.kind === "text" && Boolean(param.code);

const MAX_ENTRIES = 64;
const NAME = /^[A-Za-z][\w-]{0,63}$/;

const words = z.optional(z.string().check(z.maxLength(20_000)));
const maybeNumber = z.optional(z.number());
const maybeFlag = z.optional(z.boolean());

const portSchema = z.object({
  types: z.array(z.enum(WIRE_TYPES)).check(z.minLength(1)),
  optional: maybeFlag,
  manual: maybeFlag,
  help: words,
});

const common = {
  label: words,
  help: words,
  advanced: maybeFlag,
  when: z.optional(z.record(z.string(), z.array(z.union([z.string(), z.number(), z.boolean()])))),
};
const numeric = { ...common, integer: maybeFlag, min: maybeNumber, max: maybeNumber, unit: words };

const paramSchema = z.discriminatedUnion("kind", [
  z.object({
    kind: z.literal("number"),
    default: z.number(),
    ...numeric,
    slider: z.optional(z.tuple([z.number(), z.number()])),
    log: maybeFlag,
    playable: maybeFlag,
  }),
  z.object({
    kind: z.literal("list"),
    default: z.array(z.number()),
    ...numeric,
    maxLength: z.number(),
    placeholder: words,
  }),
  z.object({ kind: z.literal("choice"), default: z.string(), ...common, options: z.array(z.string()) }),
  z.object({
    kind: z.literal("text"),
    default: z.string(),
    ...common,
    placeholder: words,
    multiline: maybeFlag,
  }),
  z.object({ kind: z.literal("flag"), default: z.boolean(), ...common }),
]);

const declarationSchema = z.object({
  type: z.optional(z.string().check(z.regex(NAME))),
  title: words,
  summary: words,
  help: words,
  inputs: z.record(z.string(), portSchema),
  outputs: z.record(z.string(), portSchema),
  params: z.record(z.string(), paramSchema),
});

export type Declaration = Pick<NodeDescription, "inputs" | "outputs" | "params"> &
  Partial<Pick<NodeDescription, "type" | "title" | "summary" | "help">>;

const MENDS: Record<string, string> = {
  inputs: "Write each input as in { image: port.image }.",
  outputs: "Write each output as in { image: port.image }.",
  params:
    "Make each parameter with number, integer, list, choice, text or flag, as in number({ default: 1 }).",
};

function checkNames({ inputs, outputs, params }: Declaration): void {
  const wired = [...Object.keys(inputs), ...Object.keys(params)];
  const all = [...wired, ...Object.keys(outputs)];
  if (all.length > MAX_ENTRIES)
    throw new Error(
      `A cell may have ${MAX_ENTRIES} ports and parameters, and this one has ${all.length}. Split it.`,
    );
  const wrong = all.find((name) => !NAME.test(name) || name in Object.prototype);
  if (wrong !== undefined)
    throw new Error(
      `"${wrong}" cannot name a port or a parameter. Take a word of letters and digits that JavaScript's objects do not have.`,
    );
  const reserved = wired.find((name) => name === SOURCE || name === "bypass");
  if (reserved)
    throw new Error(`Every cell has a setting called ${reserved} already. Give yours another name.`);
  const twice = wired.find((name, i) => wired.indexOf(name) < i);
  if (twice)
    throw new Error(`An input and a parameter are called ${twice}. Wires reach both by name, so rename one.`);
  if (Object.keys(outputs).length === 0)
    throw new Error("The cell has no output. Declare one, as in outputs: { image: port.image }.");
}

/** Keeps of a definition what a cell may declare, and throws if that is not valid. */
export function checkDeclaration(given: unknown): Declaration {
  const { data, error } = declarationSchema.safeParse(given);
  if (!data) {
    const { path } = error.issues[0];
    const mend = MENDS[String(path[0])] ?? "Write it as a short text, or leave it out.";
    throw new Error(`In the declaration, ${path.join(".")} is not valid. ${mend}`);
  }
  // JSON leaves out what is undefined, so a declaration equals its stored copy.
  const declaration = JSON.parse(JSON.stringify(data)) as Declaration;
  checkNames(declaration);
  for (const [name, param] of Object.entries<Param>(declaration.params))
    checkParam(`The default of ${name}`, param, param.default);
  return declaration;
}
