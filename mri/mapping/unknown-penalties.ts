// What a user says of the penalty on single unknowns, such as "T1 2; M0 0.5; f h1".

export interface UnknownPenalty {
  /** The map is multiplied by this inside the penalty. */
  weight: number;
  /** The map has an H1 penalty of its own, and no share in the common one. */
  smooth: boolean;
}

/** A weight of 0 stands for this, which keeps the steps of the fit damped. */
const LEAST_WEIGHT = 0.01;
const ENTRY = /^(\w+)(?:\s*[=:]\s*|\s+)(?:(h1)|(\d+\.?\d*(?:e[-+]?\d+)?|\.\d+)(?:\s+(h1))?)$/i;

/** One for each of the `names`, which may repeat. */
export function unknownPenalties(typed: string, names: string[]): UnknownPenalty[] {
  const given = new Map<string, UnknownPenalty>();
  for (const line of typed.split(/[;\r\n]/).filter((part) => part.trim())) {
    const [, word, alone, weight = "1", after] = ENTRY.exec(line.trim()) ?? [];
    if (!word)
      throw new Error(
        `"${line.trim()}" does not parse. Write "T1 2", "T1 h1" or "T1 0.5 h1", with semicolons between the entries.`,
      );
    const name = [word, ...names].find(
      (own) => names.includes(own) && own.toLowerCase() === word.toLowerCase(),
    );
    if (!name) throw new Error(`The fit has no unknown ${word}. It has ${[...new Set(names)].join(", ")}.`);
    if (given.has(name))
      throw new Error(`${name} is given twice. Say all of it in one entry, such as "${name} 0.5 h1".`);
    given.set(name, { weight: Math.max(LEAST_WEIGHT, Number(weight)), smooth: Boolean(alone ?? after) });
  }
  return names.map((name) => given.get(name) ?? { weight: 1, smooth: false });
}
