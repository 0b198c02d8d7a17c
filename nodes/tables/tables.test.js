import { describe, expect, test } from "vitest";
import { seeded } from "../../mri/data/random.ts";
import { rowsOf, tableOf } from "../../mri/data/table.ts";
import { readCsvTable } from "../../mri/formats/csv-table.ts";
import { writeCsv } from "../../mri/formats/csv.ts";
import { hasPython, python } from "../../testing/files.js";
import { runNode } from "../../testing/given.js";

const random = seeded(5).uniform;
const pick = (items) => items[Math.floor(random() * items.length)];
const scans = Array.from({ length: 40 }, () => ({
  animal: pick([1, 2, 3, 4, 5]),
  region: pick(["liver", "kidney"]),
  "mean (ms)": pick(["", ...Array(5).fill(100 * random())]),
}));
const animals = [2, 3, 4, 5, 6].map((animal) => ({ animal, diet: animal % 2 ? "fat" : "lean" }));
const result = async (type, inputs, params) => (await runNode(type, inputs, params, "table")).table;
const cells = (table) => rowsOf(table).map(Object.values);

/** The rows that SQLite gives, with empty cells for nulls. */
const sql = (query) =>
  python(
    `
import sqlite3, statistics
class Deviation(list):
    def step(self, value): self.extend([] if value is None else [value])
    def finalize(self): return statistics.stdev(self) if len(self) > 1 else None
db = sqlite3.connect(":memory:")
db.create_aggregate("deviation", 1, Deviation)
db.executescript("create table scans(animal, region, mean); create table animals(animal, diet)")
scans, animals = [[[None if cell == "" else cell for cell in row.values()] for row in rows] for rows in json.loads(sys.argv[1])]
db.executemany("insert into scans values (?, ?, ?)", scans)
db.executemany("insert into animals values (?, ?)", animals)
print(json.dumps([["" if cell is None else cell for cell in row] for row in db.execute(sys.argv[2])]))`,
    JSON.stringify([scans, animals]),
    query,
  );

describe.skipIf(!hasPython())("against SQLite", () => {
  const table = tableOf(scans);

  test("rows are filtered, and an empty cell is not 0", async () => {
    const kept = await result(
      "filter-rows",
      { table },
      { condition: 'mean < 60 and region = "Liver"', columns: "Mean, animal" },
    );
    expect(cells(kept)).toEqual(sql("select mean, animal from scans where mean < 60 and region = 'liver'"));
  });

  test.each(["inner", "left", "outer"])("tables are joined by the method %s", async (method) => {
    const joined = await runNode(
      "join-tables",
      { left: table, right: tableOf(animals) },
      { method, on: "animal" },
      "table",
    );
    const expected = sql(
      `select * from scans ${method === "inner" ? "inner" : "left"} join animals using (animal) order by scans.rowid`,
    );
    expect(cells(joined.table)).toEqual(method === "outer" ? [...expected, [6, "", "", "lean"]] : expected);
    expect(joined.warnings).toHaveLength(method === "inner" ? 1 : 0);
  });

  test("rows are grouped", async () => {
    const grouped = await result("group-rows", { table }, { by: "animal, region" });
    const expected = sql(
      "select animal, region, count(*), avg(mean), deviation(mean) from scans group by animal, region order by min(rowid)",
    );
    expect(grouped.columns.map(({ name }) => name)).toEqual([
      "animal",
      "region",
      "rows",
      "mean of mean (ms)",
      "deviation of mean (ms)",
    ]);
    expect(cells(grouped)).toEqual(
      expected.map((row) => row.map((cell) => (typeof cell === "number" ? expect.closeTo(cell, 9) : cell))),
    );
  });
});

test("one table is appended to another, by the names of their columns", async () => {
  const joined = await result(
    "join-tables",
    { left: tableOf([{ a: 1, b: 2 }]), right: tableOf([{ c: 4, a: 3 }]) },
    { method: "append" },
  );
  expect(cells(joined)).toEqual([
    [1, 2, ""],
    [3, "", 4],
  ]);
});

test("a plot has a colour for each of several columns, and error bars around one", async () => {
  const table = tableOf([0, 1].map((frame) => ({ frame, "x (mm)": 2 + frame, "y (mm)": 0.5 })));
  expect(rowsOf(await result("plot-table", { table }, { y: "x, y" }))[3]).toEqual({
    frame: 1,
    "value (mm)": 0.5,
    series: "y",
  });
  const barred = await result("plot-table", { table }, { error: "y" });
  const { y1, y2 } = barred.plot.marks.at(-1);
  expect(rowsOf(barred)[1]).toMatchObject({ [y1]: 2.5, [y2]: 3.5 });
});

test.each([
  ["group-rows", { by: "mouse" }, /no column called mouse. Name one of animal, region/],
  ["group-rows", { statistics: "mode" }, /no statistic called mode/],
  ["plot-table", { y: "region" }, /The column region has text/],
  ["plot-table", { style: "bars" }, /Group the rows first/],
])("%s refuses %j", (type, params, message) =>
  expect(result(type, { table: tableOf(scans) }, params)).rejects.toThrow(message),
);

describe("a CSV file", () => {
  function read(text, report) {
    const bytes = new TextEncoder().encode(text);
    return rowsOf(
      readCsvTable(
        {
          name: "list.csv",
          size: bytes.length,
          read: (from, length) => bytes.subarray(from, from + length),
        },
        report,
      ),
    );
  }
  const expected = [
    { id: "007", weight: 21.5, note: "a, b" },
    { id: "12", weight: "", note: "=1+1" },
  ];

  test.each([
    'id,weight,note\n007,21.5,"a, b"\n12,NA,=1+1',
    "\ufeffid;weight;note\r\n007;21,5;a, b\r\n12;;=1+1\r\n;;\r\n",
    "id\tweight\tnote\n007\t21.5\ta, b\n12\t\t=1+1\n",
    writeCsv(tableOf(expected)),
    `# Exported: today\nAnimals,,\n\n# ${writeCsv(tableOf(expected))}`,
  ])("is read from %j", (text) => expect(read(text)).toEqual(expected));

  test.each([
    ["1,2\n3,4", /no headings/],
    ["a,b\n1,2,5", /Row 2 .* has 3 cells/],
    ['a,b\n"1,024",2', /fraction or thousands/],
    ["a,A,a\n1,2,3", /two columns called a/],
    ['a,b\n"1,2\n', /not closed/],
  ])("is refused for %j", (text, message) => expect(() => read(text)).toThrow(message));

  test("warns of a stray text among numbers", () => {
    const warnings = [];
    read("id,weight\na,21\nb,about 30\nc,19", { warn: (text) => warnings.push(text) });
    expect(warnings).toEqual([
      expect.stringMatching(/weight of list.csv was read as text, because of "about 30"/),
    ]);
  });
});
