// One job inside a sandbox: declaring a cell, running one, or running a built-in node on the functions of cells.
import type { Expression } from "../../mri/operators/expression.ts";
import { ADJOINT_TOLERANCE, adjointError } from "../../mri/operators/apply.ts";
import { hasFunctions } from "../../mri/operators/structure.ts";
import { catalogue } from "../../nodes/catalogue.ts";
import type { CellContext } from "../../nodes/code/define-cell.ts";
import type { Value } from "../../nodes/ports.ts";
import type { Values } from "../../runtime/cache/cache.ts";
import type { Message } from "../../runtime/cache/store.ts";
import { checkDeclaration, type Declaration } from "../../runtime/cells/declaration.ts";
import { isSymbolic } from "../../runtime/graph/wire-types.ts";
import { type Context, entry, messageOf, type Port, type Progress } from "../../runtime/node.ts";
import { formatNumber } from "../../runtime/numbers.ts";
import { mapValues } from "../../runtime/records.ts";
import { checkValue } from "./check-value.ts";
import { evaluateCell, explainThrown } from "./confine.ts";
import { logLine } from "./log-line.ts";
import { type AnyFunction, copyData, type FunctionReference, referencesIn } from "./plain-data.ts";
import type { CellRun, Job, Question } from "./protocol.ts";

/** How a job reaches the engine. */
export interface Reporter {
  tell(message: Message): void;
  ask(question: Question): Promise<unknown>;
}

const MAX_MESSAGES = 200;
/** A cell reports about so many times, chosen by counting. Choosing by the time would give it a clock. */
const CELL_REPORTS = 25;
/** Minimum time between the reports of a built-in node. */
const REPORT_MS = 100;

type Report = (done: number, total: number, preview?: () => Values) => Promise<unknown> | undefined;

/** The functions of a node's context that run long work, which reports after each of its steps. */
function driving(report: Report): Pick<Context<Values>, "drive"> {
  return {
    async drive<T>(work: Generator<Progress<T>, T>, asOutputs?: (preview: T) => Values): Promise<T> {
      for (;;) {
        const next = work.next();
        if (next.done) return next.value;
        const { done, total, preview, until } = next.value;
        await until;
        await report(done, total, preview && asOutputs && (() => asOutputs(preview() as T)));
      }
    },
  };
}

const operatorsIn = (value: Value): Expression[] => {
  if (typeof value === "number") return [];
  if (value.kind === "penalty") return value.terms.flatMap(({ operator }) => operator ?? []);
  return value.kind === "operator" ? [value] : [];
};

export class ConfinedJob {
  /** For each run of a cell, the functions that it returned, in the order of its outputs. */
  private readonly functions = new Map<CellRun, AnyFunction[]>();
  private readonly references = new Map<AnyFunction, FunctionReference>();
  private readonly counts = { log: 0, note: 0, warning: 0 };
  /** Set while a cell is run again only for its functions. It has said all this under its own node. */
  private repeating = false;

  constructor(private readonly reporter: Reporter) {}

  async perform(job: Job): Promise<unknown> {
    if (job.kind === "node") return this.runNode(job);
    if (job.kind === "declare") return checkDeclaration(await evaluateCell(job.source, () => {}));
    const outputs = await this.runCell(job.run, job.watched);
    if (this.functions.get(job.run)?.length) this.testAdjoints(outputs);
    return this.forWire(outputs);
  }

  private tell(level: Message["level"], text: string): void {
    const count = this.repeating ? Infinity : ++this.counts[level];
    if (count <= MAX_MESSAGES) this.reporter.tell({ level, text });
    if (count === MAX_MESSAGES + 1)
      this.reporter.tell({ level, text: `Only the first ${MAX_MESSAGES} lines are kept.` });
  }

  /** A copy of values from wires, with functions in the place of their references. */
  private async fromWire<T>(values: T): Promise<T> {
    const before = this.repeating;
    this.repeating = true;
    for (const { $function } of referencesIn(values))
      if (!this.functions.has($function.run)) await this.runCell($function.run, false);
    this.repeating = before;
    return copyData(values, {
      onReference: ({ $function: { run, index } }) => this.functions.get(run)?.[index],
    });
  }

  private forWire(values: Values): Values {
    return copyData(values, { onFunction: (given) => this.references.get(given) });
  }

  /** Makes a function that a cell has returned ready for other nodes, which get neither its properties nor its errors. */
  private adopt(given: AnyFunction, run: CellRun, { title }: Declaration, isOwn: boolean): AnyFunction {
    if (this.references.has(given)) return given;
    const adopted = harden((...values: unknown[]) => {
      try {
        return given(...values);
      } catch (error) {
        if (isOwn) throw error;
        // eslint-disable-next-line preserve-caught-error -- The cause is the other cell's own object.
        throw new Error(`The code of ${title ?? "a cell"} upstream failed. ${explainThrown(error)}`);
      }
    });
    const made = this.functions.get(run) ?? [];
    this.references.set(adopted, { $function: { run, index: made.push(adopted) - 1 } });
    return adopted;
  }

  private contextForCell({ outputs }: Declaration, watched: boolean): CellContext<Values> {
    let calls = 0;
    const report: Report = (done, total, preview) => {
      const stride = Math.max(1, Math.ceil(Math.max(total || 0, calls) / CELL_REPORTS));
      if (calls++ % stride > 0) return undefined;
      const shown = Object.entries(preview?.() ?? {}).flatMap(([name, value]) => {
        const port = entry(outputs, name);
        return port && !port.types.some(isSymbolic) ? [[name, checkedOutput(name, port, value)]] : [];
      });
      const values = watched && shown.length > 0 ? Object.fromEntries(shown) : undefined;
      return this.reporter.ask({ kind: "progress", done, total, preview: values });
    };
    const reportNumbers: Report = (done, total, preview) => report(Number(done), Number(total), preview);
    return harden({
      ...driving(reportNumbers),
      note: (text) => this.tell("note", logLine([text])),
      warn: (text) => this.tell("warning", logLine([text])),
      async progress(done, total, preview) {
        await reportNumbers(done, total, preview && (() => preview));
      },
    });
  }

  private async runCell(run: CellRun, watched: boolean): Promise<Values> {
    const isOwn = !this.repeating;
    const inputs = await this.fromWire(run.inputs);
    const definition = await evaluateCell(run.source, (...values) => this.tell("log", logLine(values)));
    const declaration = checkDeclaration(definition);
    const params = copyData(
      mapValues(declaration.params, (param, name) => entry(run.params, name) ?? param.default),
    );
    const returned = await definition.run(inputs, params, this.contextForCell(declaration, watched));
    this.functions.set(run, []);
    const outputs: Values = {};
    for (const [name, port] of Object.entries(declaration.outputs)) {
      const given = returned?.[name];
      const value = typeof given === "function" ? await given() : given;
      const adopt = (made: AnyFunction) => this.adopt(made, run, declaration, isOwn);
      outputs[name] = checkedOutput(name, port, value, port.types.some(isSymbolic) ? adopt : undefined);
    }
    return outputs;
  }

  private testAdjoints(outputs: Values): void {
    for (const [name, value] of Object.entries(outputs)) {
      for (const operator of operatorsIn(value as Value).filter(hasFunctions)) {
        const error = adjointError(operator);
        if (error <= ADJOINT_TOLERANCE) this.tell("note", `The adjoint of ${name} passes its test.`);
        else
          this.tell(
            "warning",
            `The adjoint of ${name} is wrong: ⟨A x, y⟩ and ⟨x, Aᴴ y⟩ differ by ${formatNumber(error, 2)} of their size, ` +
              "so solvers may not converge. Undo the forward steps in reverse order, and conjugate their factors.",
          );
      }
    }
  }

  private async runNode({
    type,
    inputs,
    params,
    outputs,
    watched,
  }: Extract<Job, { kind: "node" }>): Promise<Values> {
    const definition = catalogue.get(type);
    if (!definition)
      throw new Error(
        `Only built-in nodes and cells can use a cell's functions, and ${type} is neither. Make it a cell.`,
      );
    let reportedAt = -Infinity;
    const report: Report = (done, total, preview) => {
      if (performance.now() - reportedAt < REPORT_MS) return undefined;
      reportedAt = performance.now();
      return this.reporter.ask({
        kind: "progress",
        done,
        total,
        preview: watched && preview ? this.forWire(preview()) : undefined,
      });
    };
    const results = await definition.run(await this.fromWire(inputs), params, {
      ...driving(report),
      // Each job has new copies of its inputs, so a solver that was kept warm would never be found again.
      watched: false,
      onShow: () => ({}),
      keep: (_name, compute) => compute(),
      signal: new AbortController().signal,
      note: (text) => this.tell("note", text),
      warn: (text) => this.tell("warning", text),
      log: (text) => this.tell("log", text),
      open: () =>
        Promise.reject(
          new Error("A node that uses a cell's functions cannot read files. Read them in another node."),
        ),
      own: async (name) => this.fromWire(await this.reporter.ask({ kind: "own", name })),
      async progress(done, total) {
        await report(done, total);
      },
    });
    const values: Values = {};
    for (const name of outputs) {
      const result = results[name];
      values[name] = typeof result === "function" ? await result() : result;
    }
    return this.forWire(values);
  }
}

/** The copy is what is checked, so the cell cannot change a value afterwards. */
function checkedOutput(
  name: string,
  port: Port,
  value: unknown,
  onFunction?: (given: AnyFunction) => unknown,
): unknown {
  try {
    const copy = copyData(value, { onFunction });
    checkValue(copy, port);
    return copy;
  } catch (error) {
    throw new Error(`The output ${name} is not valid. ${messageOf(error)}`, { cause: error });
  }
}
