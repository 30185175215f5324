import type { Role } from "./status.js";

/** What a source saw in one field. `null` means that the field was asked for, or present, but held no reading. */
export type Value = number | string | boolean | null;

export type Fields = ReadonlyMap<string, Value>;

/** Everything that one source measured at one moment. */
export interface Reading {
  readonly source: string;
  /** Wall-clock time, in milliseconds since the epoch. */
  readonly time: number;
  /** Which of the source's devices it is from, if the source has several. */
  readonly device?: string;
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
