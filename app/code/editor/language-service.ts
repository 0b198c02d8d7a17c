// What TypeScript knows of a cell's text. It reads the text and never runs it.
import ts from "typescript";

/** A signature and its doc comment. */
export interface Explanation {
  signature: string;
  documentation: string;
}

export interface Range {
  from: number;
  to: number;
}

export interface Suggestion {
  name: string;
  kind: string;
  /** It is an export of "kwire" that the cell does not import yet. */
  needsImport: boolean;
}

const CELL = "/cell.ts";
const GLOBALS = "/globals.d.ts";
const LIBRARY = "/nodes/code/library.d.ts";

const CONSOLE = `/** Writes under the cell. */
declare const console: Record<"log" | "info" | "debug" | "warn" | "error" | "table", (...values: unknown[]) => void>;`;

const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  moduleDetection: ts.ModuleDetectionKind.Force,
  strict: true,
  noImplicitAny: false,
  skipLibCheck: true,
  types: [],
  paths: { kwire: [LIBRARY] },
};

export class CellLanguage {
  private readonly service: ts.LanguageService;
  private source = "";
  private version = 0;

  /** `declarations` holds the text of each declaration file, by its path. */
  constructor(declarations: Record<string, string>) {
    const files = new Map(Object.entries({ ...declarations, [GLOBALS]: CONSOLE }));
    const readFile = (path: string) => (path === CELL ? this.source : files.get(path));
    this.service = ts.createLanguageService({
      getCompilationSettings: () => OPTIONS,
      getScriptFileNames: () => [CELL, GLOBALS, LIBRARY],
      getScriptVersion: (path) => String(path === CELL ? this.version : 0),
      getScriptSnapshot(path) {
        const text = readFile(path);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      getCurrentDirectory: () => "/",
      getDefaultLibFileName: () => "/lib.es2023.d.ts",
      fileExists: (path) => readFile(path) !== undefined,
      readFile,
    });
  }

  private read(source: string): ts.LanguageService {
    if (source !== this.source) this.version++;
    this.source = source;
    return this.service;
  }

  /** Mistakes of syntax stop a cell. Mistakes of type do not, so they are warnings. */
  problems(source: string): (Range & { message: string; severity: "error" | "warning" })[] {
    const syntax = this.read(source).getSyntacticDiagnostics(CELL);
    const found = syntax.length > 0 ? syntax : this.service.getSemanticDiagnostics(CELL);
    return found.map(({ start = 0, length = 0, messageText }) => ({
      from: start,
      to: start + length,
      message: ts.flattenDiagnosticMessageText(messageText, "\n"),
      severity: syntax.length > 0 ? "error" : "warning",
    }));
  }

  private library(): { checker: ts.TypeChecker; exports: ts.Symbol[] } {
    const program = this.service.getProgram()!;
    const checker = program.getTypeChecker();
    return {
      checker,
      exports: checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(LIBRARY)!)!),
    };
  }

  suggestions(source: string, at: number): Suggestion[] {
    const found = this.read(source).getCompletionsAtPosition(CELL, at, {});
    const inScope = (found?.entries ?? []).map(({ name, kind }) => ({
      name,
      kind: String(kind),
      needsImport: false,
    }));
    const taken = new Set(inScope.map(({ name }) => name));
    // Where no global name can stand, such as after a dot, no export can either.
    if (!taken.has("globalThis")) return inScope;
    const further = this.library().exports.filter(({ name }) => !taken.has(name));
    return [
      ...inScope,
      ...further.map(({ name }) => ({
        name,
        kind: /^[A-Z][a-z]/.test(name) ? "type" : "function",
        needsImport: true,
      })),
    ];
  }

  explainSuggestion(source: string, at: number, { name, needsImport }: Suggestion): Explanation | undefined {
    if (needsImport) return this.explain(`import { ${name} } from "kwire";`, "import { ".length);
    const details = this.read(source).getCompletionEntryDetails(
      CELL,
      at,
      name,
      undefined,
      undefined,
      undefined,
      undefined,
    );
    return details && explanationOf(details);
  }

  explain(source: string, at: number): (Range & Explanation) | undefined {
    const info = this.read(source).getQuickInfoAtPosition(CELL, at);
    return info && { from: info.textSpan.start, to: ts.textSpanEnd(info.textSpan), ...explanationOf(info) };
  }
}

function explanationOf({
  displayParts,
  documentation,
}: Pick<ts.QuickInfo, "displayParts" | "documentation">): Explanation {
  return {
    signature: ts.displayPartsToString(displayParts).replace(/^\(alias\) |\nimport \w+$/g, ""),
    documentation: ts.displayPartsToString(documentation),
  };
}
