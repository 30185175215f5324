import type { Speaker, Value } from "../model/reading.js";
import type { Skip } from "./skips.js";

/** The values that a device gave together. */
export interface Decoded {
  fields: Map<string, Value>;
  units?: Map<string, string>;
  speaker?: Speaker;
  /** The device's own time, as it was written: a date, or a number since 1970. */
  stamp?: string | number;
  /** How long before it was sent it was measured, by the device's own clock. */
  ageMs?: number;
  /** The values that have a time of their own, by field. */
  ownTimes?: Map<string, OwnTime>;
  /** Why a field is null, where the device has said that it has no value. */
  failures?: Map<string, Failure>;
}

/** A stamp with an age is only compared with the last one, since its zone is unknown. */
export interface OwnTime {
  stamp: string | number;
  ageMs?: number;
}

export interface Failure {
  /** The kind of health event, and a phrase for it that follows the field's name. */
  kind: "error-code" | "unrecognised";
  why: string;
  /** How many in a row are usual, as while the device starts. */
  tolerated?: number;
}

export function fail(reading: Decoded, field: string, failure: Failure): void {
  reading.fields.set(field, null);
  reading.units?.delete(field);
  reading.failures = (reading.failures ?? new Map()).set(field, failure);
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
