// Runs ONNX models in the WebAssembly build of ONNX Runtime, from the package onnxruntime-web.
//
// That package's JavaScript interface is asynchronous, and a solver's iteration is not. So this calls the functions that
// its WebAssembly module exports. They may change between versions, which is why package.json names an exact one.
import { product } from "../../data/matrix.ts";
import { describeSizes, type ModelDescription } from "./onnx-file.ts";

type Exported = (...values: number[]) => number;
type Runtime = Record<`_${string}`, Exported> & {
  HEAPU8: Uint8Array;
  UTF8ToString(address: number): string;
};
type Loader = () => Promise<{ default(options: { numThreads: number }): Promise<Runtime> }>;

const FLOAT32 = 1;
const ON_CPU = 1;
const ALL_OPTIMISATIONS = 99;
const LOG_ONLY_FATAL = 4;

let loader: Loader | undefined;
let loading: Promise<void> | undefined;
let runtime: Runtime | undefined;
/** The session of the model that ran last. */
let open: { bytes: Uint8Array; session: number } | undefined;

/** Says where the runtime comes from. The editor and the command line each serve their own copy. */
export function useOnnxRuntime(load: Loader): void {
  loader = load;
}

/** Must have finished before a model is run. */
export function loadOnnxRuntime(): Promise<void> {
  loading ??= (async () => {
    if (!loader) return;
    const loaded = await (await loader()).default({ numThreads: 1 });
    loaded._OrtInit(1, LOG_ONLY_FATAL);
    runtime = loaded;
  })().catch((error: unknown) => {
    loading = undefined;
    throw new Error(
      "ONNX Runtime could not be loaded. Its first use needs the connection to kwire's own server.",
      { cause: error },
    );
  });
  return loading;
}

/** Memory of the runtime that is freed together. */
class Scratch {
  private readonly addresses: number[] = [];
  constructor(private readonly ort: Runtime) {}

  copy({ buffer, byteOffset, byteLength }: ArrayBufferView): number {
    const address = this.ort._malloc(byteLength) >>> 0;
    if (!address) throw new Error("The model ran out of memory. Lower tile.");
    this.addresses.push(address);
    this.ort.HEAPU8.set(new Uint8Array(buffer, byteOffset, byteLength), address);
    return address;
  }

  words = (...values: number[]): number => this.copy(Uint32Array.from(values));
  text = (text: string): number => this.copy(new TextEncoder().encode(`${text}\0`));
  read = (address: number, count: number): number[] => [
    ...new Uint32Array(this.ort.HEAPU8.buffer, address, count),
  ];
  free = (): void => this.addresses.forEach((address) => this.ort._free(address));

  lastError(): string {
    const answer = this.words(0, 0);
    this.ort._OrtGetLastError(answer, answer + 4);
    const message = this.ort.UTF8ToString(this.read(answer, 2)[1]);
    return message
      .replace(/\S+\.(cc|h):\d+ .*?\) /g, "")
      .replace(/\s+/g, " ")
      .slice(0, 300);
  }
}

export interface OnnxModel extends ModelDescription {
  name: string;
  bytes: Uint8Array;
}

function sessionOf(ort: Runtime, scratch: Scratch, { name, bytes }: OnnxModel): number {
  if (open?.bytes === bytes) return open.session;
  if (open) ort._OrtReleaseSession(open.session);
  open = undefined;
  const options = ort._OrtCreateSessionOptions(ALL_OPTIMISATIONS, 0, 0, 0, 0, 0, 0, LOG_ONLY_FATAL, 0, 0);
  const session = ort._OrtCreateSession(scratch.copy(bytes), bytes.length, options);
  ort._OrtReleaseSessionOptions(options);
  if (!session)
    throw new Error(`ONNX Runtime cannot load ${name}: ${scratch.lastError()} Export the model again.`);
  open = { bytes, session };
  return session;
}

/** The model's output for an input of these sizes. Throws unless it has the same sizes. */
export function runModel(model: OnnxModel, values: Float32Array, sizes: number[]): Float32Array {
  const ort = runtime;
  if (!ort)
    throw new Error(
      "An ONNX model cannot run here. Use it in a graph, in a Solve node that has no function of a code cell.",
    );
  const scratch = new Scratch(ort);
  const tensors: number[] = [];
  try {
    const session = sessionOf(ort, scratch, model);
    tensors.push(
      ort._OrtCreateTensor(
        FLOAT32,
        scratch.copy(values),
        values.byteLength,
        scratch.words(...sizes),
        sizes.length,
        ON_CPU,
      ),
    );
    const [input, output] = [model.input, model.output].map((name) => scratch.words(scratch.text(name)));
    const result = scratch.words(0);
    if (ort._OrtRun(session, input, scratch.words(tensors[0]), 1, output, 1, result, 0) !== 0)
      throw new Error(
        `${model.name} failed on the shape ${describeSizes(sizes)}: ${scratch.lastError()} Set tile to a size that the model takes.`,
      );
    tensors.push(...scratch.read(result, 1));
    const answer = scratch.words(0, 0, 0, 0);
    ort._OrtGetTensorData(tensors[1], answer, answer + 4, answer + 8, answer + 12);
    const [, data, sizesAt, rank] = scratch.read(answer, 4);
    const given = scratch.read(sizesAt, rank);
    ort._OrtFree(sizesAt);
    if (String(given) !== String(sizes))
      throw new Error(
        `${model.name} turns the shape ${describeSizes(sizes)} into ${describeSizes(given)}. Use a model that keeps the image's shape.`,
      );
    const out = new Float32Array(product(sizes));
    out.set(new Float32Array(ort.HEAPU8.buffer, data, out.length));
    if (!out.every(Number.isFinite))
      throw new Error(
        `${model.name} gave NaN or an infinity. Check that it was trained on images of about unit intensity.`,
      );
    return out;
  } finally {
    for (const tensor of tensors) ort._OrtReleaseTensor(tensor);
    scratch.free();
  }
}
