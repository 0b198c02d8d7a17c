/** A name as upright text. Names come from users, so only letters, digits and a few marks are kept. */
export const texText = (name: string): string => `\\text{${name.replace(/[^\p{L}\p{N} ,.-]/gu, " ")}}`;

/** A symbol with the axes along which it works below it, the fastest first. */
export const alongAxes = (symbol: string, axes: readonly string[]): string =>
  `${symbol}_{${texText(axes.toReversed().join())}}`;
