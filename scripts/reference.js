// The pages that come from the code. A test fails while they are out of date.
import { format, resolveConfig } from "prettier";
import { toJSONSchema } from "zod/mini";
import { catalogue } from "../nodes/catalogue.ts";
import { graphSchema } from "../runtime/graph/document.ts";

const code = (text) => `\`${text}\``;
const ports = (record) =>
  Object.entries(record)
    .map(
      ([name, { types, optional }]) =>
        `${code(name)} (${types.length > 3 ? "anything viewable" : types.join(" or ")}${optional ? ", optional" : ""})`,
    )
    .join(", ");

function values({ kind, options, min, max, integer, unit }) {
  if (kind === "choice") return options.map(code).join(", ");
  const range =
    min === undefined ? "" : max === undefined || max > 1e5 ? ` from ${min}` : ` ${min} to ${max}`;
  const number = `${integer ? "whole number" : "number"}${kind === "list" ? "s" : ""}${range}${unit ? `, ${unit}` : ""}`;
  return { number, list: number, flag: "true or false" }[kind] ?? kind;
}

function section({ type, title, summary, help = "", inputs, outputs, params }) {
  const rows = Object.entries(params).map(([name, param]) => {
    const byDefault = String(param.default) ? code(param.default) : (param.placeholder ?? "");
    return `| ${code(name)} | ${values(param)} | ${byDefault} | ${param.help ?? ""} |`;
  });
  return [
    `### ${title}: ${code(type)}`,
    summary,
    help,
    Object.entries({ In: ports(inputs), Out: ports(outputs) })
      .flatMap(([side, list]) => (list ? [`- ${side}: ${list}`] : []))
      .join("\n"),
    rows.length > 0
      ? ["| Parameter | Values | Default | Meaning |", "| - | - | - | - |", ...rows].join("\n")
      : "",
  ];
}

export async function referencePages() {
  const nodes = [...catalogue.values()];
  const families = [...new Set(nodes.map(({ family }) => family))];
  const introduction =
    "Any numeric parameter can also take a wire. A node's default output is the first that its wired inputs allow. " +
    "`npm run reference` writes this page from the nodes' declarations.";
  const pages = {
    "docs/nodes.md": [
      "# Nodes",
      introduction,
      ...families.flatMap((name) => [
        `## ${name}`,
        ...nodes.filter(({ family }) => family === name).flatMap(section),
      ]),
    ].join("\n\n"),
    "app/public/kwire.schema.json": JSON.stringify({ title: "kwire graph", ...toJSONSchema(graphSchema) }),
  };
  return Promise.all(
    Object.entries(pages).map(async ([filepath, text]) => [
      filepath,
      await format(text, { ...(await resolveConfig(filepath)), filepath }),
    ]),
  );
}
