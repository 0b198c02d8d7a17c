// Computes steps on demand. Work belongs to a key and not to a node, so an edit that leaves a key in the
// graph leaves its work running.
import type { Cache, Values } from "../cache/cache.ts";
import type { ResultRecord } from "../cache/store.ts";
import type { Hashes } from "../hash.ts";
import type { InputFile, Progress } from "../node.ts";
import type { FileRef } from "../params.ts";
import { type PartRules, type Span, WHOLE_VALUES } from "../parts.ts";
import { explain, isCancellation, MissingFile, UpstreamError } from "./errors.ts";
import { execute, type Execution } from "./execute.ts";
import { Gate } from "./gate.ts";
import { IdleTimer } from "./idle-timer.ts";
import { PartQueue } from "./part-queue.ts";
import { partIndex, Portions } from "./portions.ts";
import { recordOf } from "./record.ts";
import { inputSteps, type Obstacle, ownSteps, type Step, waitingFor, type Wire } from "./step.ts";
import { countPart, stateOf, tallyOf } from "./tally.ts";
import { secondsLeft, type Task } from "./task.ts";

export interface SchedulerOptions {
  cache: Cache;
  hashes: Hashes;
  /** Without them, every node gets whole values. */
  partRules?: PartRules;
  /** How many parts may be under way at once. */
  partsAtOnce?: number;
  open(file: FileRef): Promise<InputFile>;
  summarise?(value: unknown): string;
  /** Minimum time between previews. Without it there are none. */
  previewMs?: number;
  /** The text of the graph that is running, for the records of its results. */
  graphText?(): string | undefined;
  /** Something about this step's task has changed. */
  onChange(step: Step, task: Task): void;
}

/** The last result is reported done when all are stored, so that a reload finds them, but a slow store is not waited for. */
const WRITE_GRACE_MS = 1000;
/** Storing takes a core from the nodes that follow, so it waits for them, but no longer than this. */
const WRITE_DELAY_MS = 1000;
/** Minimum time between reports of progress that bring no preview. */
const PROGRESS_MS = 150;
/** The time between previews grows to this many times `previewMs`. */
const MAX_PREVIEW_STRETCH = 3;
/** Previews that follow a drag come after this share of `previewMs`. */
const WARM_PREVIEW_SHARE = 0.2;

export class Scheduler {
  readonly gate = new Gate();
  readonly queue: PartQueue;
  readonly portions: Portions;
  private readonly tasks = new Map<string, Task>();
  private readonly idleTimer = new IdleTimer(WRITE_DELAY_MS);
  /** The pieces of work that are being read or computed for `Context.keep`, by key. */
  private readonly pieces = new Map<string, { value: Promise<unknown>; signal: AbortSignal }>();

  /**
   * The inputs of the last step that gave previews. They stay in memory whatever their size, because its user is likely
   * to change a parameter next.
   */
  private tuned: { wire: Wire; value: unknown }[] = [];

  constructor(private readonly options: SchedulerOptions) {
    this.queue = new PartQueue(options.partsAtOnce ?? 1);
    this.portions = new Portions(this, this.queue, options.hashes, options.partRules ?? WHOLE_VALUES);
    options.cache.isOnShow = ({ key, part }) => {
      const division = this.tasks.get(this.tasks.get(key)?.owner ?? "")?.record?.division;
      return division !== undefined && part?.index === this.queue.shownPart(division);
    };
  }

  task(key: string): Task | undefined {
    return this.tasks.get(key);
  }

  /** Cancels and forgets the tasks for which `keep` is false, and those of their parts. */
  retain(keep: (key: string, task: Task) => boolean): void {
    const kept = new Set(
      [...this.tasks].filter(([key, task]) => !task.owner && keep(key, task)).map(([key]) => key),
    );
    for (const [key, task] of this.tasks) {
      if (kept.has(task.owner ?? key)) continue;
      task.controller.abort();
      this.tasks.delete(key);
    }
    this.tuned = this.tuned.filter(({ wire }) => this.tasks.has(wire.step.key));
    this.queue.advance();
  }

  /** Resolves once the step has a result. A cached result is not read. */
  ensure(step: Step): Promise<void> {
    const task = this.taskFor(step);
    task.settled ??= this.lookUp(step).then(async (found) => {
      if (!found) await this.load(step, task);
    });
    return task.settled;
  }

  /** Marks the step, and those upstream, as cached where the cache has them. Computes nothing. */
  async lookUp(step: Step): Promise<boolean> {
    const task = this.taskFor(step);
    if (task.record) return true;
    const record = await this.options.cache.record(step.key);
    task.controller.signal.throwIfAborted();
    // While the cache was being asked, another caller may have found the result or begun to compute it.
    if (task.record) return true;
    if (!record || task.loading) return false;
    this.update(step, task, { state: "cached", record });
    if (!step.portion) await Promise.all(inputSteps(step).map((input) => this.lookUp(input)));
    return true;
  }

  /** An output's value, or its division if it exists part by part. */
  async result({ step, port }: Wire): Promise<unknown> {
    const task = this.taskFor(step);
    const held = this.tuned.find(({ wire }) => wire.step.key === step.key && wire.port === port);
    if (held && task.record && !task.record.division) return held.value;
    // One path for reading and computing, so that a result too large for the cache is still computed only once.
    if (!task.loading) await this.lookUp(step);
    const values = await this.load(step, task);
    return task.record?.division ?? values[port];
  }

  drained(): Promise<void> {
    return this.options.cache.drained();
  }

  taskFor({ key, portion }: Step): Task {
    const known = this.tasks.get(key);
    if (known) return known;
    // The parts of a step that has been cancelled must not bring it back.
    if (portion && !this.tasks.has(portion.of.key))
      throw new DOMException("The step was cancelled.", "AbortError");
    const task: Task = { state: "stale", controller: new AbortController(), owner: portion?.of.key };
    this.tasks.set(key, task);
    return task;
  }

  /** Brings the state of a divided step in line with its parts. */
  refresh(step: Step): void {
    const task = this.tasks.get(step.key);
    if (task?.record?.division) this.update(step, task, {});
  }

  private update(step: Step, task: Task, change: Partial<Task>): void {
    Object.assign(task, change);
    if (task.controller.signal.aborted) return;
    if (task.record?.division && !task.message)
      Object.assign(task, stateOf(tallyOf(task), task.record.division));
    if (step.portion) this.updateOwner(step, step.portion, task);
    else this.options.onChange(step, task);
  }

  /** A divided step counts its parts, and fails with the first of them that does. */
  private updateOwner(step: Step, { of, division }: NonNullable<Step["portion"]>, task: Task): void {
    const owner = this.tasks.get(of.key);
    if (!owner) return;
    const index = partIndex(step);
    if (index !== undefined) countPart(tallyOf(owner), index, task);
    const { state, message, waitCause } = task;
    if (!message || owner.message) return this.update(of, owner, {});
    const place = index !== undefined && state === "failed" ? `In ${division.axis} ${index}: ` : "";
    this.update(of, owner, { state, message: place + message, waitCause, progress: undefined });
  }

  /** Callers that ask at the same time share one read or computation. */
  private load(step: Step, task: Task): Promise<Values> {
    task.loading ??= this.readOrCompute(step, task).then(
      (values) => {
        // Without a viewer a whole is joined only to be saved, and its parts may be gone by the time that it is.
        const held = step.portion?.joins && !step.portion.span && this.options.previewMs === undefined;
        if (!held) task.loading = undefined;
        return values;
      },
      (error: unknown) => this.fail(step, task, error),
    );
    return task.loading;
  }

  private async readOrCompute(step: Step, task: Task): Promise<Values> {
    if (task.record?.division) return {};
    const cached = task.record && (await this.options.cache.values(step.key));
    task.controller.signal.throwIfAborted();
    return cached ?? (await this.idleTimer.track(() => this.compute(step, task)));
  }

  /** Records why the task has no result, and throws what the steps downstream are to see. */
  private fail(step: Step, task: Task, error: unknown): never {
    // A cancellation, here or upstream, is no outcome, so whoever asks again must start afresh.
    if (isCancellation(error)) {
      task.loading = undefined;
      task.settled = undefined;
      throw error;
    }
    this.update(step, task, {
      ...obstacleOf(error),
      record: undefined,
      progress: undefined,
      preview: undefined,
    });
    throw error instanceof UpstreamError ? error : new UpstreamError(step.node, error);
  }

  private async inputValues(step: Step, task: Task): Promise<Values> {
    const entries = Object.entries(step.inputs).map(async ([name, wires]) => {
      if (!Array.isArray(wires)) return [name, await this.result(wires)];
      // The points of a sweep run one after the other: side by side they would all need their memory at once.
      const values: unknown[] = [];
      for (const wire of wires) {
        task.controller.signal.throwIfAborted();
        this.update(step, task, { state: "running", progress: { done: values.length, total: wires.length } });
        values.push(await this.portions.value(wire));
      }
      return [name, values];
    });
    return Object.fromEntries(await Promise.all(entries));
  }

  /** What the step's node is to be given, unless its inputs have a division that the step takes over. */
  private async argumentsOf(step: Step, task: Task): Promise<Pick<Execution, "values" | "division">> {
    const { portion } = step;
    if (portion?.joins) return { values: {} };
    const given = await (portion ? this.portions.inputsOf(portion.of) : this.inputValues(step, task));
    const division = portion ? undefined : this.portions.inheritedDivision(step, given);
    return { values: division ? {} : await this.portions.resolved(step, given, portion), division };
  }

  private async compute(step: Step, task: Task): Promise<Values> {
    const { cache } = this.options;
    const { values: inputs, division } = await this.argumentsOf(step, task);
    const run = () =>
      division ? { values: {}, division, messages: [], ms: 0 } : this.run(step, task, inputs);
    // A light result has a record but no stored values, so it is read by running its step again.
    if (step.light && task.record) return cache.hold(task.record, (await run()).values);
    await this.pause(step, task);
    this.update(step, task, { state: "running", record: undefined, startedAt: performance.now() });
    const execution = await run();
    const graph = step.light || step.portion ? undefined : this.options.graphText?.();
    const record = { ...this.recordOf(step, execution), graph };
    const unstored = step.light || Boolean(record.division);
    const written = cache.put(
      record,
      execution.values,
      unstored,
      this.inBackground(step) ? undefined : this.idleTimer.whenIdle(),
    );
    this.update(step, task, { record, progress: undefined, preview: undefined });
    this.markComputed(step, task, written);
    return execution.values;
  }

  /** Whether the step is for some other part than the one on show. */
  private inBackground(step: Step): boolean {
    return step.portion !== undefined && partIndex(step) !== this.queue.shownPart(step.portion.division);
  }

  private async pause(step: Step, { controller: { signal } }: Task): Promise<void> {
    await this.gate.pass(signal);
    const index = partIndex(step);
    if (step.portion && index !== undefined) await this.queue.turn(step.portion.division, index, signal);
    signal.throwIfAborted();
  }

  private async run(step: Step, task: Task, inputs: Values): Promise<Execution> {
    const { of = step, division, span, joins } = step.portion ?? {};
    if (division && joins) {
      const joined = await this.portions.join({ step: of, port: joins }, division, span);
      return { values: { [joins]: joined }, messages: [], ms: 0 };
    }
    const otherParts = async <T>(name: string, other: Span) => {
      const { [name]: given } = await this.portions.inputsOf(of);
      const parts = this.portions.resolved(of, { [name]: given }, division && { division, span: other });
      return (await this.queue.borrow(parts))[name] as T;
    };
    const inBackground = () => this.inBackground(step);
    const seen = this.options.previewMs !== undefined && !step.varied;
    return execute(step, inputs, {
      signal: task.controller.signal,
      pause: () => this.pause(step, task),
      watched: seen && !inBackground(),
      onShow: () => this.queue.onShow,
      portion: division && span && { division, span, input: otherParts },
      keep: (name, compute) => this.keep(of, task, name, compute),
      open: this.options.open,
      value: (wire) => this.portions.value(wire, span),
      onProgress: (progress) => {
        if (seen && progress.preview && !step.portion) this.holdInputs(step, inputs);
        this.reportProgress(step, task, inBackground() ? { ...progress, preview: undefined } : progress);
      },
    });
  }

  private holdInputs(step: Step, values: Values): void {
    this.tuned = Object.entries(step.inputs).flatMap(([name, wire]) =>
      Array.isArray(wire) ? [] : { wire, value: values[name] },
    );
  }

  private async keep<T>(step: Step, task: Task, name: string, compute: () => Promise<T>): Promise<T> {
    const { cache, hashes } = this.options;
    const key = hashes.key([step.key, "kept", name]);
    const shared = this.pieces.get(key);
    if (shared && !shared.signal.aborted) return this.queue.borrow(shared.value as Promise<T>);
    const readOrCompute = async () => {
      const cached = await cache.values(key);
      if (cached) return cached.value as T;
      const values = { value: await compute() };
      const record = this.recordOf(step, { values: {}, messages: [], ms: 0 });
      cache.put({ ...record, key, part: { index: -1, of: 1 } }, values, false);
      return values.value;
    };
    const piece = { value: readOrCompute(), signal: task.controller.signal };
    this.pieces.set(key, piece);
    try {
      return await piece.value;
    } finally {
      if (this.pieces.get(key) === piece) this.pieces.delete(key);
    }
  }

  /** At once if other steps are running. The last one waits for its write, for at most `WRITE_GRACE_MS`. */
  private markComputed(step: Step, task: Task, written: Promise<void>): void {
    const mark = () => {
      // By the time that the write ends, the task may have been marked already, have failed or be running anew.
      if (task.state === "running" && task.record && !task.record.division)
        this.update(step, task, { state: "computed" });
    };
    const timer = setTimeout(mark, WRITE_GRACE_MS);
    if (this.idleTimer.running > 1) mark();
    written.then(() => {
      clearTimeout(timer);
      mark();
    });
  }

  private reportProgress(
    step: Step,
    task: Task,
    { done, total, unit, preview, warm }: Progress<Values>,
  ): void {
    const { previewMs } = this.options;
    const { count = 0, at = -Infinity } = task.preview ?? {};
    const now = performance.now();
    // Drawing takes a core from the solver, and late iterations change little, so previews come ever more seldom.
    const due =
      preview &&
      !step.varied &&
      previewMs !== undefined &&
      now - at >= previewMs * (warm ? WARM_PREVIEW_SHARE : Math.min(count, MAX_PREVIEW_STRETCH));
    if (due) task.preview = { values: preview(), count: warm ? 1 : count + 1, at: now };
    task.progress = {
      done,
      total,
      unit,
      secondsLeft: unit ? secondsLeft(task.startedAt ?? now, done, total - done) : undefined,
    };
    if (!due && now - (task.reportedAt ?? -Infinity) < PROGRESS_MS) return;
    this.update(step, task, { reportedAt: now });
  }

  private recordOf(step: Step, execution: Execution): ResultRecord {
    const sources = [...inputSteps(step), ...ownSteps(step)];
    const borrowed = sources.some(({ key }) => this.tasks.get(key)?.record?.borrowed);
    return { ...recordOf(step, execution, this.options.summarise), borrowed };
  }
}

function obstacleOf(error: unknown): Obstacle {
  if (error instanceof UpstreamError) return waitingFor(error.node);
  return { state: error instanceof MissingFile ? "waiting" : "failed", message: explain(error) };
}
