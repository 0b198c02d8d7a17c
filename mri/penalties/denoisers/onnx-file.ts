// What an ONNX file says of its model. The file is a protocol buffer, and the field numbers are those of onnx.proto.

const MODEL = { graph: 7, functions: 25 };
const GRAPH = { node: 1, initializer: 5, input: 11, output: 12 };
const NODE = { operation: 4, attribute: 5 };
const ATTRIBUTE = { graph: 6, graphs: 11 };
const TENSOR = { name: 8, location: 14 };
const FUNCTION = { node: 7 };
const FLOAT32 = 1;

/** A message's fields by their numbers. Each is a whole number, or bytes. */
class Message {
  private readonly fields = new Map<number, (number | Uint8Array)[]>();

  constructor(bytes: Uint8Array) {
    let at = 0;
    function wholeNumber(): number {
      for (let value = 0, shift = 0; at < bytes.length && shift < 70; shift += 7) {
        value += (bytes[at] & 127) * 2 ** shift;
        if (bytes[at++] < 128) return value;
      }
      throw new RangeError();
    }
    while (at < bytes.length) {
      const key = wholeNumber();
      const kind = key % 8;
      const length = kind === 2 ? wholeNumber() : { 0: 0, 1: 8, 5: 4 }[kind];
      if (length === undefined || at + length > bytes.length) throw new RangeError();
      const list = this.fields.get(key >> 3) ?? [];
      list.push(kind === 0 ? wholeNumber() : bytes.subarray(at, (at += length)));
      this.fields.set(key >> 3, list);
    }
  }

  private bytes(field: number): Uint8Array[] {
    return (this.fields.get(field) ?? []).filter((value) => typeof value !== "number");
  }

  has = (field: number): boolean => this.fields.has(field);
  all = (field: number): Message[] => this.bytes(field).map((bytes) => new Message(bytes));
  /** A message that is given in pieces is the union of them. */
  one = (field: number): Message =>
    new Message(Uint8Array.from(this.bytes(field).flatMap((bytes) => [...bytes])));
  text = (field: number): string => new TextDecoder().decode(this.bytes(field).at(-1));
  number = (field: number): number | undefined =>
    this.fields.get(field)?.findLast((value) => typeof value === "number");
}

export interface ModelDescription {
  input: string;
  output: string;
  /** Of the input: (batch, channel, y, x) or (batch, channel, z, y, x). A size that is free is undefined. */
  sizes: (number | undefined)[];
}

export const describeSizes = (sizes: readonly (number | undefined)[]): string =>
  `(${sizes.map((size) => size ?? "any").join(", ")})`;

/** A model that loops or branches is a program, and could run for ever. One that does not is a fixed formula. */
function checkFeedForward(name: string, nodes: Message[]): void {
  const control = nodes.find((node) =>
    node
      .all(NODE.attribute)
      .some((attribute) => attribute.has(ATTRIBUTE.graph) || attribute.has(ATTRIBUTE.graphs)),
  );
  if (control)
    throw new Error(
      `${name} has the operator ${control.text(NODE.operation).slice(0, 40)}, and kwire runs no model that loops or branches. ` +
        "Export it by tracing, which unrolls those.",
    );
}

function describe(name: string, model: Message): ModelDescription {
  const graphs = model.all(MODEL.graph);
  if (graphs.length !== 1) throw new RangeError();
  const [graph] = graphs;
  checkFeedForward(name, [
    ...graph.all(GRAPH.node),
    ...model.all(MODEL.functions).flatMap((own) => own.all(FUNCTION.node)),
  ]);
  const weights = graph.all(GRAPH.initializer);
  if (weights.some((tensor) => tensor.number(TENSOR.location)))
    throw new Error(
      `${name} keeps its weights in another file. Export it as one file, without external data.`,
    );

  const constants = weights.map((tensor) => tensor.text(TENSOR.name));
  const inputs = graph.all(GRAPH.input).filter((value) => !constants.includes(value.text(1)));
  const outputs = graph.all(GRAPH.output);
  if (inputs.length !== 1 || outputs.length !== 1)
    throw new Error(
      `${name} has ${inputs.length} inputs and ${outputs.length} outputs. ` +
        `Export it with one of each: the image, and the image without noise.`,
    );
  const [input, output] = [inputs[0], outputs[0]].map((value) => value.one(2).one(1));
  if (input.number(1) !== FLOAT32 || output.number(1) !== FLOAT32)
    throw new Error(`${name} does not take and give float32 numbers. Export it with that type.`);
  const sizes = input
    .one(2)
    .all(1)
    .map((size) => (size.number(1) ?? 0) % 2 ** 64 || undefined);
  if (![4, 5].includes(sizes.length) || (sizes[0] ?? 1) !== 1 || (sizes[1] !== 1 && sizes[1] !== 2))
    throw new Error(
      `${name} takes the shape ${describeSizes(sizes)}. Export it for (1, channels, height, width), or with a depth before ` +
        "the height. It must have one channel, or two for the real and the imaginary part.",
    );
  return { input: inputs[0].text(1), output: outputs[0].text(1), sizes };
}

/** Throws unless the bytes are a model from one image to another. */
export function describeModel(name: string, bytes: Uint8Array): ModelDescription {
  try {
    return describe(name, new Message(bytes));
  } catch (error) {
    if (!(error instanceof RangeError)) throw error;
    throw new Error(
      `${name} is not an ONNX model, or it is damaged. Export it again, for example with torch.onnx.export.`,
      {
        cause: error,
      },
    );
  }
}
