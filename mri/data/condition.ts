// Conditions on named values, as users type them: `TR < 10 and coils >= 8`, or `not protocol contains "scout"`.
// They are parsed to functions of this file, and never run as code.

type Value = number | string;
/** Gives nothing for a name that has no value. */
type Lookup = (name: string) => Value | undefined;
type Term = (lookup: Lookup) => Value | undefined;

const MAX_LENGTH = 2000;
const MAX_DEPTH = 50;
/** A number, a text in either quotation marks, a name in brackets, a word, a symbol, or anything else. */
const TOKEN_KINDS = [
  /((?:\d+\.?\d*|\.\d+)(?:e[+-]?\d+)?)(?![\p{L}\p{N}_.])/u,
  /"([^"]*)"|'([^']*)'/,
  /\[([^\]]+)\]/,
  /([\p{L}_][\p{L}\p{N}_.]*)/u,
  /(<=|>=|==|!=|<>|&&|\|\||[-+*/%()<>=!])/,
  /(\S+)/,
];
const TOKEN = new RegExp(`\\s*(?:${TOKEN_KINDS.map(({ source }) => source).join("|")})`, "giuy");
const SPELLINGS: Record<string, string> = { "==": "=", "<>": "!=", "&&": "and", "||": "or", "!": "not" };
const WORDS = ["and", "or", "not", "contains"];
const TYPOGRAPHY: [RegExp, string][] = [
  [/[“”„]/g, '"'],
  [/[‘’]/g, "'"],
  [/[−–]/g, "-"],
  [/≤/g, "<="],
  [/≥/g, ">="],
  [/≠/g, "!="],
];

interface Token {
  kind: "number" | "text" | "name" | "symbol" | "other" | "end";
  text: string;
}

function tokensOf(typed: string): Token[] {
  const plain = TYPOGRAPHY.reduce((text, [from, to]) => text.replace(from, to), typed.normalize("NFC"));
  const tokens = [...plain.matchAll(TOKEN)].map(
    ([, number, double, single, bracketed, word, symbol, other]): Token => {
      if (number) return { kind: "number", text: number };
      if (word && WORDS.includes(word.toLowerCase())) return { kind: "symbol", text: word.toLowerCase() };
      if (word ?? bracketed) return { kind: "name", text: (word ?? bracketed).trim() };
      if (symbol) return { kind: "symbol", text: SPELLINGS[symbol] ?? symbol };
      return other ? { kind: "other", text: other } : { kind: "text", text: double ?? single };
    },
  );
  return [...tokens, { kind: "end", text: "" }];
}

const ARITHMETIC: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "%": (a, b) => ((a % b) + b) % b,
};

/** By the sign of a - b. */
const COMPARISONS: Record<string, (order: number) => boolean> = {
  "=": (order) => order === 0,
  "!=": (order) => order !== 0,
  "<": (order) => order < 0,
  "<=": (order) => order <= 0,
  ">": (order) => order > 0,
  ">=": (order) => order >= 0,
};

/** Numbers that agree to the precision of float32 are equal. Texts are compared without regard to case. */
function compared(symbol: string, a?: Value, b?: Value): boolean {
  if (a === undefined || b === undefined || Number.isNaN(a) || Number.isNaN(b)) return false;
  const [first, second] = [a, b].map((value) => String(value).toLowerCase());
  if (symbol === "contains") return first.includes(second);
  if (typeof a === "number" && typeof b === "number") {
    const rounding = !(Number.isInteger(a) && Number.isInteger(b)) && Math.fround(a) === Math.fround(b);
    return COMPARISONS[symbol](rounding ? 0 : a - b);
  }
  if (typeof a !== typeof b && symbol !== "=" && symbol !== "!=") return false;
  return COMPARISONS[symbol](first === second ? 0 : first < second ? -1 : 1);
}

/** A column such as "mean (ms)" also goes by the name before its bracket. */
function resolved(typed: string, names: readonly string[]): string {
  const lower = typed.toLowerCase();
  const found =
    names.find((name) => name === typed) ??
    names.find((name) => name.toLowerCase() === lower) ??
    names.find((name) => name.toLowerCase().startsWith(`${lower} (`));
  if (found !== undefined) return found;
  const listed = names.slice(0, 30).join(", ") + (names.length > 30 ? " and more" : "");
  throw new Error(
    `The condition has the unknown name ${typed}. Put a text in quotation marks, or use one of ${listed}.`,
  );
}

/** As `compared`, but a missing value leaves the answer open, and a text has no order among numbers. */
function comparedStrictly(symbol: string, a?: Value, b?: Value): boolean | undefined {
  if (a === undefined || b === undefined || Number.isNaN(a) || Number.isNaN(b)) return undefined;
  const [text, number] = typeof a === "string" ? [a, b] : [b, a];
  if (typeof a !== typeof b && /[<>]/.test(symbol))
    throw new Error(
      `The condition compares the text "${text}" with the number ${number}. ` +
        "Write numbers without quotation marks, and compare texts with = or contains.",
    );
  return compared(symbol, a, b);
}

/** Joins answers of which some may be open. One that is `decisive` settles the whole: false for "and", true for "or". */
function joined(decisive: boolean, answers: (Value | boolean | undefined)[]): number | undefined {
  if (answers.some((answer) => answer !== undefined && Boolean(answer) === decisive)) return Number(decisive);
  return answers.includes(undefined) ? undefined : Number(!decisive);
}

/** With `strict`, whatever depends on a missing value has no value either. Without it, that is false. */
function parse(typed: string, names: readonly string[], strict: boolean): Term {
  if (!typed.trim()) return () => 1;
  if (typed.length > MAX_LENGTH)
    throw new Error(`A condition may have ${MAX_LENGTH} characters. Shorten it.`);
  const queue = tokensOf(typed);
  let depth = 0;
  const answerOf = (value?: Value) =>
    value === undefined || Number.isNaN(value) ? (strict ? undefined : 0) : value;

  function fail(wanted: string): never {
    const [{ kind, text }] = queue;
    const found = kind === "end" ? "it ends" : `it has "${text.slice(0, 30)}"`;
    throw new Error(
      `The condition does not parse: ${found} where ${wanted} should be. Write it like a < 2.5 and not b = "text".`,
    );
  }
  const take = (...symbols: string[]) =>
    queue[0].kind === "symbol" && symbols.includes(queue[0].text) ? queue.shift()?.text : undefined;

  function operand(): Term {
    if (take("-")) {
      const inner = operand();
      return (lookup) => -Number(inner(lookup));
    }
    if (take("(")) {
      if (++depth > MAX_DEPTH) fail("fewer brackets");
      const inner = either();
      depth--;
      return take(")") ? inner : fail('")"');
    }
    const { kind, text } = queue[0];
    if (kind !== "number" && kind !== "text" && kind !== "name") fail("a number, a name or a text");
    queue.shift();
    if (kind === "name" && text.toLowerCase() === "has" && queue[0].kind === "name") {
      const asked = resolved(queue[0].text, names);
      queue.shift();
      return (lookup) => Number(lookup(asked) !== undefined);
    }
    if (kind !== "name") return () => (kind === "number" ? Number(text) : text);
    const name = resolved(text, names);
    return (lookup) => lookup(name);
  }

  /** Operands with these symbols between them, from left to right. */
  function chain(
    next: () => Term,
    symbols: string[],
    join: (symbol: string, a?: Value, b?: Value) => Value | undefined,
  ): Term {
    let whole = next();
    for (let symbol = take(...symbols); symbol; symbol = take(...symbols)) {
      const own = symbol;
      const left = whole;
      const right = next();
      whole = (lookup) => join(own, left(lookup), right(lookup));
    }
    return whole;
  }
  const calculate = (symbol: string, a?: Value, b?: Value) => ARITHMETIC[symbol](Number(a), Number(b));
  const sum = () => chain(() => chain(operand, ["*", "/", "%"], calculate), ["+", "-"], calculate);

  /** 1 < a < 3 means what it does in mathematics. */
  function comparison(): Term {
    if (take("not")) {
      const inner = comparison();
      return (lookup) => {
        const value = answerOf(inner(lookup));
        return value === undefined ? undefined : Number(!value);
      };
    }
    const terms = [sum()];
    const symbols: string[] = [];
    for (let symbol; (symbol = take(...Object.keys(COMPARISONS), "contains")); terms.push(sum()))
      symbols.push(symbol);
    if (symbols.length === 0) return terms[0];
    const compare = strict ? comparedStrictly : compared;
    return (lookup) =>
      joined(
        false,
        symbols.map((symbol, i) => compare(symbol, terms[i](lookup), terms[i + 1](lookup))),
      );
  }
  const both = () => chain(comparison, ["and"], (_, a, b) => joined(false, [a, b].map(answerOf)));
  const either = (): Term => chain(both, ["or"], (_, a, b) => joined(true, [a, b].map(answerOf)));

  const whole = either();
  if (queue[0].kind !== "end")
    fail(queue[0].text.startsWith(",") ? "a decimal point" : '"and", "or" or a comparison');
  return (lookup) => answerOf(whole(lookup));
}

/**
 * A test of the values of these `names`. An empty condition always holds, and a name by itself holds unless it is 0.
 * A name with spaces goes in square brackets. A name without a value makes each comparison with it false, and
 * `has NAME` asks whether it has one.
 */
export function parseCondition(typed: string, names: readonly string[]): (lookup: Lookup) => boolean {
  const whole = parse(typed, names, false);
  return (lookup) => Boolean(whole(lookup));
}

/**
 * As `parseCondition`, but the test gives nothing where the answer depends on a missing value, as with NULL in SQL.
 * So neither `TR < 10` nor `not TR < 10` holds without a TR. The test throws if it orders a text and a number.
 */
export function parseQuery(typed: string, names: readonly string[]): (lookup: Lookup) => boolean | undefined {
  const whole = parse(typed, names, true);
  return (lookup) => {
    const answer = whole(lookup);
    return answer === undefined ? undefined : Boolean(answer);
  };
}
