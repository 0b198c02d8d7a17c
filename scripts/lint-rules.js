// Rules of style that ESLint does not bring itself.

const MAX_LINE_LENGTH = 140;

/** Prettier wraps code, but leaves strings and comments as long as they are written. */
const maxLineLength = {
  meta: {
    type: "layout",
    schema: [],
    messages: { tooLong: "This line has {{length}} characters, and the limit is {{limit}}. Break it up." },
  },
  create: (context) => ({
    Program() {
      context.sourceCode.lines.forEach((text, index) => {
        const length = [...text].length;
        if (length <= MAX_LINE_LENGTH) return;
        const loc = { line: index + 1, column: 0 };
        context.report({ loc, messageId: "tooLong", data: { length, limit: MAX_LINE_LENGTH } });
      });
    },
  }),
};

/** Forbids `const [a, b] = [x, y]`. A swap, `[a, b] = [b, a]`, declares nothing and is allowed. */
const noTupleDeclaration = {
  meta: {
    type: "suggestion",
    schema: [],
    messages: { tuple: "Declare each of these variables in a statement of its own." },
  },
  create: (context) => ({
    "VariableDeclarator[id.type='ArrayPattern']"(node) {
      const value = node.init?.type === "TSAsExpression" ? node.init.expression : node.init;
      if (value?.type === "ArrayExpression") context.report({ node, messageId: "tuple" });
    },
  }),
};

export default { rules: { "max-line-length": maxLineLength, "no-tuple-declaration": noTupleDeclaration } };
