// What `import … from "kwire"` offers.
import ts from "typescript";
import { expect, test } from "vitest";
import RELEASED from "../e2e/frozen/v1/exports.json" with { type: "json" };

const program = ts.createProgram(["index.ts"], {
  module: ts.ModuleKind.NodeNext,
  allowImportingTsExtensions: true,
  noEmit: true,
});
const checker = program.getTypeChecker();
const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile("index.ts")));

test("every export has a doc comment", () => {
  const declared = (symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const bare = exported.filter((symbol) => declared(symbol).getDocumentationComment(checker).length === 0);
  expect(bare.map(({ name }) => name)).toEqual([]);
});

test("every export of the first release is still there", () => {
  expect(exported.map(({ name }) => name)).toEqual(expect.arrayContaining(RELEASED));
});
