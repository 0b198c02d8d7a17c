// Nodes that read, filter, join, group and plot tables.
import { itemsOf, rowCount } from "../../mri/analysis/tables/columns.ts";
import { PLOT_STYLES, plotTable as plotted } from "../../mri/analysis/tables/plot.ts";
import * as rows from "../../mri/analysis/tables/rows.ts";
import { SUMMARY_NAMES } from "../../mri/analysis/tables/summaries.ts";
import { defineNode, manual } from "../../runtime/node.ts";
import { choice, files, flag, text } from "../../runtime/params.ts";
import { port } from "../ports.ts";
import { needsFile } from "../shared-params.ts";

const TABLE_NODE = {
  version: 1,
  family: "Tables",
  inputs: { table: port.table },
  outputs: { table: port.table },
};

export const loadTable = defineNode({
  ...TABLE_NODE,
  type: "load-table",
  title: "Load table",
  summary: "Reads a CSV file, such as a list of animals or the results of a batch.",
  keywords: "open csv spreadsheet file",
  help:
    "The first line has the headings. Cells are separated by commas, semicolons or tabs, and decimal commas are understood. " +
    "A column with any text in it is text throughout. An empty cell, NA or NaN is a missing value.",
  editor: { control: "file" },
  inputs: {},
  params: { file: files() },
  missing: needsFile,
  async run(_, { file }, context) {
    const { readCsvTable } = await import("../../mri/formats/csv-table.ts");
    const [source, ...others] = await context.open(file);
    if (others.length > 0)
      throw new Error(
        "This node reads one table. Give each file a node of its own, and append them with Join tables.",
      );
    return { table: readCsvTable(source, context) };
  },
});

export const filterRows = defineNode({
  ...TABLE_NODE,
  type: "filter-rows",
  title: "Filter rows",
  summary: "Keeps the rows of a table that meet a condition, and the columns that you name.",
  keywords: "where query select table",
  help:
    'A condition reads like `mean > 100 and region = "liver"`. Put a name with spaces in square brackets. ' +
    "A column such as `mean (ms)` also goes by `mean`. No comparison holds for an empty cell.",
  params: {
    condition: text({
      placeholder: "all rows",
      help: "It may use and, or, not, contains, comparisons and arithmetic.",
    }),
    columns: text({ placeholder: "all", help: "The columns to keep, in order, with commas between them." }),
  },
  run({ table }, { condition, columns }, { warn }) {
    const kept = rows.filterRows(table, condition, itemsOf(columns));
    if (rowCount(kept) === 0) warn("No row meets the condition. Check it against the table.");
    return { table: kept };
  },
});

export const joinTables = defineNode({
  ...TABLE_NODE,
  type: "join-tables",
  title: "Join tables",
  summary:
    "Puts together the rows of two tables that belong to the same thing, or one table under the other.",
  keywords: "merge append concatenate lookup",
  help:
    "Rows belong together if they agree in all of the columns `on`. " +
    "If both tables have another column of the same name, the second is called `right NAME`.",
  inputs: { left: port.table, right: manual(port.table) },
  params: {
    method: choice(rows.JOINS, {
      help:
        "Inner keeps only the rows that have a partner. Left keeps all rows of the left table, and outer all rows of both. " +
        "Append puts the right table's rows under the left's.",
    }),
    on: text({
      placeholder: "region",
      when: { method: ["inner", "left", "outer"] },
      help: "The columns to compare, with commas between them.",
    }),
  },
  missing: ({ method, on }) =>
    method !== "append" && !on.trim() ? "Set on to the columns that both tables share." : undefined,
  run: ({ left, right }, { method, on }, context) => ({
    table: rows.joinTables(left, right, itemsOf(on), method, context),
  }),
});

export const groupRows = defineNode({
  ...TABLE_NODE,
  type: "group-rows",
  title: "Group rows",
  summary: "Gives one row for each group of a table's rows, with their mean or other statistics.",
  keywords: "aggregate summarise pivot average by",
  help:
    "The new columns are called like `median of mean (ms)`, and `rows` counts each group. " +
    "Empty cells are left out. `deviation` divides by $n - 1$.",
  params: {
    by: text({
      placeholder: "one group",
      help: "Rows that agree in these columns form a group. Put commas between the names.",
    }),
    columns: text({ placeholder: "all with numbers", help: "The columns to take statistics of." }),
    statistics: text({ default: "mean, deviation", help: `Some of ${SUMMARY_NAMES.join(", ")}.` }),
  },
  run: ({ table }, { by, columns, statistics }) => ({
    table: rows.groupRows(table, itemsOf(by), itemsOf(statistics), itemsOf(columns)),
  }),
});

export const plotTable = defineNode({
  ...TABLE_NODE,
  type: "plot-table",
  title: "Plot table",
  summary: "Draws columns of a table as lines, dots or bars.",
  keywords: "chart graph scatter bar error bars",
  help: "Wire it to a Display to see the plot. The viewer saves it as SVG, PNG or CSV.",
  params: {
    style: choice(PLOT_STYLES),
    x: text({
      placeholder: "the first column",
      label: "x",
      help: "The column that runs from left to right.",
    }),
    y: text({
      placeholder: "the next with numbers",
      label: "y",
      help: "The columns to draw, with commas between them.",
    }),
    colour: text({ placeholder: "none", help: "Rows that differ in this column get different colours." }),
    error: text({
      placeholder: "none",
      help: "This column gives the error bars, which reach so far above and below.",
    }),
    log: flag({ help: "Makes the vertical axis logarithmic." }),
  },
  run: ({ table }, { x, y, colour, error, ...rest }) => ({
    table: plotted(table, {
      ...rest,
      x: x.trim(),
      y: itemsOf(y),
      colour: colour.trim(),
      error: error.trim(),
    }),
  }),
});
