/** The saved state of a detector that the library exports: one line of text, with a checksum in front. */
import { createHash } from "node:crypto";
import { InputError, messageOf } from "../model/errors.js";

const VERSION = 1;
const CHECKSUM_LENGTH = 16;
const ARRAYS = { Float64Array, Float32Array, Int32Array, Int8Array, Uint16Array, Uint8Array };

/** Who saves: the class's name, and its options with their defaults filled in. */
export interface Owner {
  detector: string;
  options: object;
}

const checksumOf = (json: string): string => createHash("sha256").update(json).digest("hex").slice(0, CHECKSUM_LENGTH);

/** JSON has no typed arrays, no infinities and no NaN. */
function encode(_: string, value: unknown): unknown {
  if (typeof value === "number" && !Number.isFinite(value)) return { $number: String(value) };
  return ArrayBuffer.isView(value) ? { $array: value.constructor.name, values: [...(value as Float64Array)] } : value;
}

function decode(
  _: string,
  value: { $number?: string; $array?: keyof typeof ARRAYS; values: number[] } | null,
): unknown {
  if (value?.$number) return Number(value.$number);
  return value?.$array ? new ARRAYS[value.$array](value.values) : value;
}

export function toSavedText(owner: Owner, state: unknown): string {
  const json = JSON.stringify({ v: VERSION, ...owner, state }, encode);
  return checksumOf(json) + json;
}

const refusal = (cause: string): InputError => new InputError(`the saved state ${cause}; start without it`);

/** Calls `load` with the state, once the text is known to be whole and this owner's. */
export function fromSavedText({ detector, options }: Owner, text: unknown, load: (state: unknown) => void): void {
  const json = typeof text === "string" ? text.slice(CHECKSUM_LENGTH).trimEnd() : "";
  if (typeof text !== "string" || !text.startsWith(checksumOf(json)))
    throw refusal("is damaged, or is not the text that save() returned");
  try {
    const saved = JSON.parse(json, decode);
    if (saved.v !== VERSION) throw refusal(`is of version ${saved.v}, and this release knows ${VERSION}`);
    if (saved.detector !== detector) throw refusal(`is a ${saved.detector}'s, and this is a ${detector}`);
    const given = JSON.stringify(saved.options);
    if (given !== JSON.stringify(options))
      throw new InputError(`the saved state has other options; use ${given}, or start without it`);
    load(saved.state);
  } catch (error) {
    throw error instanceof InputError ? error : refusal(`does not fit (${messageOf(error)})`);
  }
}
