/** Takes from a tree of syntax what the language has, and refuses the rest. */
import { numberOfWord } from "../model/words.js";
import { evaluate } from "./evaluate.js";
import type { Expression, Operator, Term } from "./expression.js";
import { type Syntax, syntaxOf } from "./syntax.js";

const MOST = { characters: 500, depth: 16, nameLength: 200 };

const SPELLINGS: Record<string, Operator | undefined> = { "&&": "and", "||": "or", "!": "not", AND: "and", OR: "or" };
const COMPARISONS = ["<", "<=", ">", ">=", "==", "!="];
const BINARY = ["+", "-", "*", "/", ...COMPARISONS, "and", "or"];
const LANGUAGE = `use channels, numbers, ${BINARY.join(" ")} not, abs(), min(), max() and rate()`;
const QUOTING = "a channel's name with spaces or signs goes in backticks: `flow (L/min)`";

const isWord = (term: Term): boolean => term.is === "constant" && typeof term.value === "string";
const isOneOf = (term: Term, operators: readonly string[]): boolean =>
  term.is === "operation" && operators.includes(term.operator);

function operation(operator: Operator, ...operands: Term[]): Term {
  if (operator !== "==" && operator !== "!=" && operands.some(isWord))
    throw new Error(`text in quotes can only be compared, with == or !=; ${QUOTING}`);
  if (operator !== "and" && operator !== "or" && operands.length > 1 && isOneOf(operands[0], ["not"]))
    throw new Error(`"not" takes only what follows it at once; write not (a ${operator} b)`);
  return { is: "operation", operator, operands };
}

function binary(written: string, left: Term, right: Term): Term {
  const operator = SPELLINGS[written] ?? written;
  if (!BINARY.includes(operator)) throw new Error(`${written} is not an operator; ${LANGUAGE}`);
  const isChain = operator !== "==" && operator !== "!=" && COMPARISONS.includes(operator);
  if (isChain && isOneOf(left, COMPARISONS))
    throw new Error(`${operator} follows another comparison; write 1 < a and a < 5`);
  return operation(operator as Operator, left, right);
}

function call(name: string, operands: Term[]): Term {
  const [first] = operands;
  if (name === "rate") {
    if (operands.length === 1 && first.is === "channel") return { is: "rate", name: first.name };
    throw new Error("rate takes the name of one total, as in rate(energy)");
  }
  if (name === "abs") {
    if (operands.length === 1) return operation(name, first);
    throw new Error("abs takes one value, as in abs(a - b)");
  }
  if (name !== "min" && name !== "max")
    throw new Error(`${name}() is not a function; use abs, min, max or rate, and ${QUOTING}`);
  if (operands.length < 2) throw new Error(`${name} takes two values or more, as in ${name}(a, b)`);
  return operands.reduce((a, b) => operation(name, a, b));
}

/** A run of operators, as in a + b + c, is no deeper than one. */
function termOf(node: Syntax, depth: number): Term {
  if (depth > MOST.depth) throw new Error(`it is nested more than ${MOST.depth} deep; make a part of it a formula`);
  const inner = (part: unknown): Term => termOf(part as Syntax, depth + 1);
  switch (node.type) {
    case "Literal": {
      // A channel holds "on" as 1, so that is what it must be compared with.
      const value = typeof node.value === "string" ? (numberOfWord(node.value) ?? node.value) : Number(node.value);
      return { is: "constant", value };
    }
    case "Identifier":
      if (node.name.length > 0 && node.name.length <= MOST.nameLength) return { is: "channel", name: node.name };
      throw new Error(`give a channel's name of 1 to ${MOST.nameLength} characters`);
    case "BinaryExpression":
      return binary(node.operator, termOf(node.left as Syntax, depth), inner(node.right));
    case "UnaryExpression":
      if (node.operator === "~") break;
      if (node.operator === "+") return inner(node.argument);
      return operation(node.operator === "-" ? "negate" : "not", inner(node.argument));
    case "CallExpression":
      if (node.callee.type === "Identifier") return call(String(node.callee.name), node.arguments.map(inner));
  }
  throw new Error(`it has a part that is not in the language; ${LANGUAGE}, and ${QUOTING}`);
}

const partsOf = (term: Term): Term[] => (term.is === "operation" ? [term, ...term.operands.flatMap(partsOf)] : [term]);

const namesIn = (terms: readonly Term[]): string[] => [
  ...new Set(terms.flatMap((term) => ("name" in term ? term.name : []))),
];

function wordsIn(term: Term): [channel: string, word: string][] {
  const operands = term.is === "operation" ? term.operands : [];
  const words = operands.flatMap((one) => (one.is === "constant" && isWord(one) ? String(one.value) : []));
  return namesIn(operands).flatMap((name) => words.map((word): [string, string] => [name, word]));
}

/** Throws an error whose message says what is wrong, and the way out. */
export function parse(text: string): Expression {
  if (text.length > MOST.characters)
    throw new Error(`use at most ${MOST.characters} characters; make a part of it a formula`);
  const term = termOf(syntaxOf(text), 0);
  const parts = partsOf(term);
  const channels = namesIn(parts);
  if (channels.length === 0) throw new Error(`it names no channel; ${QUOTING}`);
  return {
    text: text.trim().replace(/\s*\n\s*/g, " "),
    key: JSON.stringify(term),
    channels,
    rated: namesIn(parts.filter(({ is }) => is === "rate")),
    words: parts.flatMap(wordsIn),
    evaluate: (values) => evaluate(term, values),
  };
}
