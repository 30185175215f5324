import type { Role } from "./status.js";

/**
 * What a source saw in one field. `null` means that the field was asked for, or present, but held no reading.
 * A long list of numbers, such as a camera's frame, is one value.
 */
export type Value = number | string | boolean | null | Float64Array;

export type Fields = ReadonlyMap<string, Value>;

/** One of the sensors that take turns on a port or a topic, with the same names for their fields. */
export interface Speaker {
  readonly name: string;
  /** The fields that said who it is. They measure nothing. */
  readonly keys: readonly string[];
  /** `alone` may keep the plain names, `shared` keeps them only if it has them already, and `named` never has them. */
  readonly standing: "alone" | "shared" | "named";
}

/** What a source may know about a reading, beside its values. */
export interface Origin {
  /** Which of the source's devices it is from, if the source has several. */
  readonly device?: string;
  /** What the fields' names begin with, such as a topic's levels. A speaker's name goes after it. */
  readonly prefix?: string;
  readonly speaker?: Speaker;
  /** When the device measured it, if that was well before it came. */
  readonly measuredAt?: number;
}

/** Everything that one device measured at one moment. */
export interface Reading extends Origin {
  readonly source: string;
  /** When it came: wall-clock time, in milliseconds since the epoch. */
  readonly time: number;
  readonly fields: Fields;
  /** Units by field, where the source knows them. */
  readonly units?: ReadonlyMap<string, string>;
}

/** A named, cleaned series of values: one field of one source. */
export interface Channel {
  readonly name: string;
  readonly source: string;
  readonly unit?: string;
  readonly role?: Role;
  /** True for an expensive channel, which is read only when a watch asks. */
  readonly onDemand: boolean;
}
