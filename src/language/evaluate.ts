import type { Operator, Term, Values } from "./expression.js";

const isTrue = (value: number): boolean => value !== 0 && !Number.isNaN(value);

/** Each is given two numbers. One that takes a single operand gets it twice. */
const OPERATIONS: Record<Exclude<Operator, "==" | "!=" | "and" | "or">, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "<": (a, b) => Number(a < b),
  "<=": (a, b) => Number(a <= b),
  ">": (a, b) => Number(a > b),
  ">=": (a, b) => Number(a >= b),
  not: (a) => Number(a === 0),
  negate: (a) => -a,
  abs: (a) => Math.abs(a),
  min: (a, b) => Math.min(a, b),
  max: (a, b) => Math.max(a, b),
};

function anyOf(term: Term, values: Values): number | string {
  if (term.is !== "constant" && term.is !== "channel") return evaluate(term, values);
  const value = term.is === "constant" ? term.value : values.latest(term.name);
  return typeof value === "string" ? value.toLowerCase() : value;
}

/** Beside a word, a contact goes by the name of its state. */
function comparedWith(other: Term, term: Term, values: Values): number | string {
  const isByName = term.is === "channel" && other.is === "constant" && typeof other.value === "string";
  return (isByName && values.stateOf?.(term.name)?.toLowerCase()) || anyOf(term, values);
}

function operate(operator: Operator, operands: readonly Term[], values: Values): number {
  if (operator === "==" || operator === "!=") {
    const [a, b] = [comparedWith(operands[1], operands[0], values), comparedWith(operands[0], operands[1], values)];
    return Number.isNaN(a) || Number.isNaN(b) ? Number.NaN : Number((a === b) === (operator === "=="));
  }
  const a = evaluate(operands[0], values);
  const b = operands.length > 1 ? evaluate(operands[1], values) : a;
  // One side may settle it while the other is unknown.
  if (operator === "and" && (a === 0 || b === 0)) return 0;
  if (operator === "or" && (isTrue(a) || isTrue(b))) return 1;
  if (Number.isNaN(a) || Number.isNaN(b)) return Number.NaN;
  return operator === "and" ? 1 : operator === "or" ? 0 : OPERATIONS[operator](a, b);
}

/** A finite number, or NaN. */
export function evaluate(term: Term, values: Values): number {
  let value: number | string;
  if (term.is === "operation") value = operate(term.operator, term.operands, values);
  else value = term.is === "rate" ? values.rate(term.name) : anyOf(term, values);
  return typeof value === "number" && Number.isFinite(value) ? value : Number.NaN;
}
