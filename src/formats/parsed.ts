import type { Value } from "../model/reading.js";

/** What a dialect makes of one line. */
export type Line =
  | { format: "json" | "pairs"; fields: Map<string, Value>; units?: Map<string, string> }
  | { format: "columns"; values: Value[] }
  /** Words between separators: a header, if columns of that number follow. */
  | { format: "words"; names: string[] }
  | { format: "text" | "noise" };
