/** Well above what people bring. Past these a document is refused before any memory is taken for it. */
export const LIMITS = {
  nodes: 2000,
  /** Groups within groups. */
  nesting: 8,
  /** Nodes one after the other. */
  chain: 500,
  /** Runs of the nodes upstream of one sweep, sweeps within it included. */
  variants: 1000,
  documentBytes: 16 * 2 ** 20,
  /** Of the source of a code cell. */
  cellBytes: 256 * 2 ** 10,
  /** Of the part of a link that holds the graph. */
  linkCharacters: 100_000,
  /** Unpacked. */
  bundleBytes: 2 * 2 ** 30,
  bundleEntries: 20_000,
};
