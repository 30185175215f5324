/** What a `when` or a `formula` is, once it has been read. */

export type Arithmetic = "+" | "-" | "*" | "/";
export type Comparison = "<" | "<=" | ">" | ">=" | "==" | "!=";
export type Operator = Arithmetic | Comparison | "and" | "or" | "not" | "negate" | "abs" | "min" | "max";

export type Term =
  | { is: "constant"; value: number | string }
  | { is: "channel" | "rate"; name: string }
  | { is: "operation"; operator: Operator; operands: Term[] };

/** Where an expression gets its values. NaN stands for none. */
export interface Values {
  latest(channel: string): number | string;
  /** The name that its latest value has among its `states`, if it has one. */
  stateOf?(channel: string): string | undefined;
  rate(channel: string): number;
}

export interface Expression {
  readonly text: string;
  /** The same for two texts that differ only in spaces, quoting or needless brackets. */
  readonly key: string;
  /** The channels that it reads, those whose rate it takes, and the words that it compares some with. */
  readonly channels: readonly string[];
  readonly rated: readonly string[];
  readonly words: readonly (readonly [channel: string, word: string])[];
  /** True is 1 and false is 0. NaN if a value is missing, is text where a number is needed, or divides by zero. */
  evaluate(values: Values): number;
}
