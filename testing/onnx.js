// Small ONNX models whose answers are known, written as protocol buffers by the field numbers of onnx.proto.

const varint = (value) => (value < 128 ? [value] : [(value % 128) + 128, ...varint(Math.floor(value / 128))]);
const whole = (field, value) => [...varint(8 * field), ...varint(value)];
const bytes = (field, ...parts) => [
  ...varint(8 * field + 2),
  ...varint(parts.flat().length),
  ...parts.flat(),
];
const text = (field, value) => bytes(field, [...new TextEncoder().encode(value)]);

/** A size that is a text is free. */
function tensorInfo(field, name, sizes) {
  const dimensions = sizes.map((size) => bytes(1, typeof size === "string" ? text(2, size) : whole(1, size)));
  return bytes(field, text(1, name), bytes(2, bytes(1, whole(1, 1), bytes(2, ...dimensions))));
}

const integers = (name, values) =>
  bytes(5, text(1, name), ...values.map((value) => whole(8, value)), whole(20, 7));

/** One convolution with the `weights` of this `shape`, padded with zeros. With `loop`, the node also holds a graph. */
export function convolution({
  sizes = [1, 1, "height", "width"],
  shape,
  weights,
  pad = shape.at(-1) >> 1,
  loop,
}) {
  const pads = integers("pads", Array(2 * (shape.length - 2)).fill(pad));
  const body = loop ? bytes(5, text(1, "body"), bytes(6, text(2, "inner")), whole(20, 5)) : [];
  const node = bytes(
    1,
    text(1, "noisy"),
    text(1, "w"),
    text(2, "clean"),
    text(4, loop ? "Loop" : "Conv"),
    pads,
    body,
  );
  const stored = [...new Uint8Array(Float32Array.from(weights).buffer)];
  const tensor = bytes(
    5,
    ...shape.map((size) => whole(1, size)),
    whole(2, 1),
    text(8, "w"),
    bytes(9, stored),
  );
  const output = tensorInfo(
    12,
    "clean",
    sizes.map((_, axis) => `size${axis}`),
  );
  const graph = bytes(7, node, text(2, "test"), tensor, tensorInfo(11, "noisy", sizes), output);
  return Uint8Array.from([...whole(1, 8), ...graph, ...bytes(8, text(1, ""), whole(2, 13))]);
}

export const BLUR = { shape: [1, 1, 3, 3], weights: [1, 2, 1, 2, 4, 2, 1, 2, 1].map((tap) => tap / 16) };
