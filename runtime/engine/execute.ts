// Runs one step of a node, given its inputs.
import type { Values } from "../cache/cache.ts";
import type { Message } from "../cache/store.ts";
import type { Context, InputFile, Progress } from "../node.ts";
import { checkParam, type FileRef } from "../params.ts";
import type { Division } from "../parts.ts";
import type { Step, Wire } from "./step.ts";

export interface ExecuteOptions extends Pick<Context<Values>, "watched" | "onShow" | "portion" | "keep"> {
  signal: AbortSignal;
  /** Lets other work run, and throws if this work is cancelled. */
  pause(): Promise<void>;
  open(file: FileRef): Promise<InputFile>;
  value(wire: Wire): Promise<unknown>;
  onProgress(progress: Progress<Values>): void;
}

export interface Execution {
  values: Values;
  /** Set if the node has divided its result, and has computed none of it. */
  division?: Division;
  messages: Message[];
  /** Without the time that other nodes took in its pauses. */
  ms: number;
}

/** The step's parameters, with the values of those that are wired. */
function paramsOf({ definition, params }: Step, inputs: Values): Values {
  const all = { ...params };
  for (const [name, value] of Object.entries(inputs)) {
    if (name in definition.params)
      all[name] = checkParam(`The wired ${name}`, definition.params[name], value);
  }
  return all;
}

export async function execute(step: Step, inputs: Values, options: ExecuteOptions): Promise<Execution> {
  const { signal, pause, watched, onShow, portion, keep, open, value, onProgress } = options;
  const params = paramsOf(step, inputs);
  const messages: Message[] = [];
  let waitedMs = 0;

  function addMessage(level: Message["level"], text: string): void {
    if (!messages.some((message) => message.text === text)) messages.push({ level, text });
  }

  /** Awaits something without counting the time as this step's, and throws if the step was cancelled meanwhile. */
  async function untimed<T>(promise: Promise<T>): Promise<T> {
    const since = performance.now();
    const result = await promise;
    waitedMs += performance.now() - since;
    signal.throwIfAborted();
    return result;
  }

  async function drive<T>(work: Generator<Progress<T>, T>, asOutputs?: (preview: T) => Values): Promise<T> {
    try {
      while (true) {
        const next = work.next();
        if (next.done) return next.value;
        const { preview, until, ...advance } = next.value;
        onProgress({ ...advance, preview: preview && asOutputs && (() => asOutputs(preview() as T)) });
        await until;
        await untimed(pause());
      }
    } finally {
      // This runs the generator's own `finally` blocks, so that cancelled work frees its memory.
      work.return(undefined as never);
    }
  }

  const context: Context<Values> = {
    watched,
    onShow,
    portion: portion && { ...portion, input: (name, span) => untimed(portion.input(name, span)) },
    keep,
    note: (text) => addMessage("note", text),
    warn: (text) => addMessage("warning", text),
    log: (text) => addMessage("log", text),
    signal,
    open: (files) => Promise.all(files.map(open)),
    own: (name) => untimed(value(step.own[name])),
    drive,
    progress(done, total, preview) {
      onProgress({ done, total, preview: preview && (() => preview) });
      return untimed(pause());
    },
  };

  const started = performance.now();
  const division = step.portion ? undefined : await step.definition.divide?.(params, context);
  if (division) return { values: {}, division, messages, ms: performance.now() - started - waitedMs };
  const outputs = await step.definition.run(inputs, params, context);
  const values: Values = {};
  for (const name of step.outputs) {
    const output = outputs[name];
    values[name] = typeof output === "function" ? await output() : output;
  }
  return { values, messages, ms: performance.now() - started - waitedMs };
}
