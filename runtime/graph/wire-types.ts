// What the editor and the command line know of the types of wires.

export const PENALTY = "penalty";

export const WIRE_TYPES = [
  "image",
  "coil maps",
  "k-space",
  "trajectory",
  "weights",
  "operator",
  PENALTY,
  "table",
  "signal",
  "number",
];

/** Whether a type's values are formulas and not data. Those have no picture, and cannot be saved as a file. */
export const isSymbolic = (type: string | undefined): boolean => type === "operator" || type === PENALTY;
