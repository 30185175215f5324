import { parseLine } from "./line.js";
import type { Line } from "./parsed.js";

/** What the user may say about a device's lines. */
export interface DialectOptions {
  fields?: readonly string[];
  device?: readonly string[];
  pattern?: readonly string[];
}

export interface Dialect extends Omit<DialectOptions, "pattern"> {
  parse(line: string): Line;
  hasPattern?: boolean;
}

export const ANY_DIALECT: Dialect = { parse: parseLine };

/** The user has said what the lines hold, so nothing else is sought in them. */
export const isDescribed = ({ hasPattern, fields }: Dialect): boolean => hasPattern === true || fields !== undefined;

/** The patterns' library is loaded only for those who write one. */
export async function dialectOf({ fields, device, pattern }: DialectOptions): Promise<Dialect> {
  const parse = pattern ? (await import("./pattern.js")).compilePatterns(pattern) : parseLine;
  return { fields, device, parse, hasPattern: pattern !== undefined };
}
