// A large result can be divided into parts, such as slices, which are computed, cached and shown one by one.
// The runtime does not know what a part holds. Nodes say whether they work on parts, and the host how to join them.

/** Stands on a wire in place of a value that exists only part by part. */
export interface Division {
  kind: "division";
  /** Counts the parts, and names one of them to the user. */
  axis: string;
  count: number;
}

/** The parts from `first` up to, but not including, `end`. */
export type Span = readonly [first: number, end: number];

/** Tells a node's `run` that its inputs hold only some parts of a divided result. */
export interface Portion {
  division: Division;
  span: Span;
  /** Gives other parts of one of the node's inputs, as one value. */
  input<T>(name: string, span: Span): Promise<T>;
}

/** Collects the parts of a value, in any order. */
export interface Joiner {
  add(position: number, part: unknown): void;
  result(): unknown;
}

/** How the values on the wires are cut and joined. */
export interface PartRules {
  /** Whether parts can be cut from a whole value. One that is the same for all parts can be. */
  canCut(value: unknown, division: Division): boolean;
  cut(value: unknown, division: Division, span: Span): unknown;
  /** Whether outputs of this type are joined from their parts. Others are computed again from whole inputs. */
  canJoin(type: string): boolean;
  /** For as many parts as the division counts. The first of them is number `first` of the result. */
  joiner(division: Division, first: number): Joiner;
}

export const isDivision = (value: unknown): value is Division =>
  (value as Division | undefined)?.kind === "division";

export const spanOfPart = (index: number): Span => [index, index + 1];

export const indicesIn = ([first, end]: Span): number[] =>
  Array.from({ length: end - first }, (_, i) => first + i);

/** For a host whose values cannot be cut or joined. */
export const WHOLE_VALUES: PartRules = {
  canCut: () => false,
  cut: (value) => value,
  canJoin: () => false,
  joiner: () => ({ add() {}, result: () => undefined }),
};
