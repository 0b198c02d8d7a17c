// What this browser knows of code. It is a database of its own, so earlier releases can still open the library.
import { Dexie, type Table } from "dexie";

type CodeDatabase = Dexie & {
  /** The sources that the user has run. */
  allowed: Table<{ sha256: string }, string>;
  /** Saved cells and groups. The text is a graph of one node, so the migrations of graphs serve. */
  palette: Table<{ title: string; text: string }, string>;
};

export const codeDb = new Dexie("kwire-code") as CodeDatabase;

codeDb.version(1).stores({ allowed: "sha256", palette: "title" });
