import type { Speaker, Value } from "../model/reading.js";
import type { Skip } from "./skips.js";

/** The values that a device gave together. */
export interface Decoded {
  fields: Map<string, Value>;
  units?: Map<string, string>;
  speaker?: Speaker;
  /** The device's own time, as it was written: a date, or a number since 1970. */
  stamp?: string | number;
}

/** What a dialect makes of one line. `lead` is a word before the values that may say whose they are. */
export type Line =
  | ({ format: "json" } & Decoded)
  /** A plain line is only names, signs and values. A loose one could be a message, such as `Retry 3`. */
  | ({ format: "pairs"; lead?: string; isPlain?: boolean; isLoose?: boolean; header?: string[] } & Decoded)
  | { format: "columns"; values: Value[]; unit?: string; lead?: string; hasChecksum?: boolean }
  /** A protocol that nothing else looks like. */
  | { format: "protocol"; name: string; readings: Decoded[]; hasChecksum?: boolean }
  /** Words between separators: a header, if columns of that number follow. */
  | { format: "words"; names: string[] }
  | { format: "refused"; reason: Skip }
  | { format: "text" | "noise" };

export const refused = (reason: Skip): Line => ({ format: "refused", reason });

/** Gathers fields that have units. */
export function decodedOf(entries: Iterable<readonly [name: string, value: Value, unit?: string]>): Decoded {
  const [fields, units] = [new Map<string, Value>(), new Map<string, string>()];
  for (const [name, value, unit] of entries) {
    fields.set(name, value);
    if (unit) units.set(name, unit);
  }
  return { fields, units };
}
