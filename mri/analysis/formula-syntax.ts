// Formulas as people write them in mathematics: -a^2 is -(a^2). They are parsed to a tree and never run as code.

export type Expression = { number: number } | { name: string } | { call: string; of: Expression[] };

const MAX_LENGTH = 1000;
const TOKEN =
  /\s*(?:(\d+\.?\d*(?:e[+-]?\d+)?|\.\d+(?:e[+-]?\d+)?)|([a-z_]\w*)|(\*\*|<=|>=|[-+*/^(),<>])|(\S))/giy;
const BINDING: Record<string, number> = {
  "<": 1,
  ">": 1,
  "<=": 1,
  ">=": 1,
  "+": 2,
  "-": 2,
  "*": 3,
  "/": 3,
  "^": 5,
};
const SIGN_BINDING = 4;

interface Token {
  kind: "number" | "name" | "symbol" | "other" | "end";
  text: string;
  column: number;
}

function tokens(formula: string): Token[] {
  const plain = formula.replace(/[\u2212\u2013]/g, "-").replace(/[×·]/g, "*");
  const found = [...plain.matchAll(TOKEN)].map((match): Token => {
    const text = match[0].trim();
    const kind = match[1] ? "number" : match[2] ? "name" : match[3] ? "symbol" : "other";
    return {
      kind,
      text: text === "**" ? "^" : text,
      column: match.index + match[0].length - text.length + 1,
    };
  });
  return [...found, { kind: "end", text: "", column: plain.length + 1 }];
}

export function parseExpression(formula: string): Expression {
  if (formula.length > MAX_LENGTH)
    throw new Error(`A formula may have ${MAX_LENGTH} characters. Split it over several nodes.`);
  const queue = tokens(formula);
  function fail(wanted: string): never {
    const [{ kind, text, column }] = queue;
    throw new Error(
      `The formula does not parse: ${kind === "end" ? "it ends" : `at column ${column} it has "${text}"`} where ${wanted} should be.`,
    );
  }
  const take = (symbol: string) =>
    queue[0].kind === "symbol" && queue[0].text === symbol && Boolean(queue.shift());

  function operand(): Expression {
    if (take("-")) return { call: "negate", of: [expression(SIGN_BINDING)] };
    if (take("+")) return expression(SIGN_BINDING);
    if (take("(")) {
      const inner = expression(0);
      return take(")") ? inner : fail('")"');
    }
    if (queue[0].kind === "number") return { number: Number(queue.shift()!.text) };
    if (queue[0].kind !== "name") fail("a number, a name or a bracket");
    const name = queue.shift()!.text;
    if (!take("(")) return { name };
    const of = [expression(0)];
    while (take(",")) of.push(expression(0));
    return take(")") ? { call: name, of } : fail('")"');
  }

  function expression(above: number): Expression {
    let left = operand();
    while (queue[0].kind === "symbol" && BINDING[queue[0].text] > above) {
      const call = queue.shift()!.text;
      left = { call, of: [left, expression(call === "^" ? SIGN_BINDING : BINDING[call])] };
    }
    return left;
  }

  const whole = expression(0);
  return queue[0].kind === "end"
    ? whole
    : fail(queue[0].text === "," ? "a decimal point" : "an operator such as *");
}
