/** Text to a tree, by jsep. Nothing here, or after it, runs the text as code. */
import jsep from "jsep";

export type Syntax = jsep.CoreExpression;

/** The package exports its parser's class, and its types do not say so. */
const { Jsep } = jsep as unknown as { Jsep: new (text: string) => jsep.HookScope };

const QUOTE = "`";

jsep.addBinaryOp("or", jsep.binary_ops["||"]);
jsep.addBinaryOp("and", jsep.binary_ops["&&"]);
jsep.addUnaryOp("not");
// Controllers' own languages write them in capitals.
jsep.addBinaryOp("OR", jsep.binary_ops["||"]);
jsep.addBinaryOp("AND", jsep.binary_ops["&&"]);
jsep.addUnaryOp("NOT");
jsep.addIdentifierChar(".");
jsep.removeLiteral("null");
jsep.hooks.add("gobble-token", function quotedName(env): void {
  if (this.char !== QUOTE) return;
  const end = this.expr.indexOf(QUOTE, this.index + 1);
  if (end < 0) this.throwError(`Unclosed ${QUOTE}`);
  env.node = { type: "Identifier", name: this.expr.slice(this.index + 1, end) };
  this.index = end + 1;
});

function adviceFor(rest: string, problem: string): string {
  if (rest.startsWith("=")) return "compare with ==, !=, <, <=, > or >=";
  if (/^Unclosed/.test(problem) || problem === "Expected )") return "close each bracket and quote that is opened";
  if (rest === "" || /^Expected expression|^missing/.test(problem)) return "put a channel or a number there";
  if (rest.startsWith(")")) return "take it out, or open a bracket before it";
  return "join the parts with an operator, such as + or and, and put a name with spaces or signs in backticks: `flow (L/min)`";
}

/** Throws an error that names the place. */
export function syntaxOf(text: string): Syntax {
  const parser = new Jsep(text);
  let problem = "";
  try {
    const tree = parser.gobbleExpression();
    if (tree && parser.index >= text.length) return tree as Syntax;
  } catch (error) {
    problem = (error as { description?: string }).description ?? "";
  }
  const rest = text.slice(parser.index);
  const place =
    rest === "" ? "it ends too soon" : `it cannot be read from character ${parser.index + 1}, "${rest.slice(0, 12)}"`;
  throw new Error(`${place}; ${adviceFor(rest, problem)}`);
}
