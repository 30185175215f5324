/** Checks what another program gives to a detector that the library exports. */
import type * as z from "zod";
import { InputError } from "../model/errors.js";

/** Larger values would overflow in single precision, or when squared and summed. */
const LARGEST = 1e30;

export const isReading = (value: unknown): value is number => typeof value === "number" && Math.abs(value) <= LARGEST;

export function wrongArgument(name: string, value: unknown, advice: string): InputError {
  const isPlain = typeof value === "number" || value === undefined || value === null;
  const shown = isPlain ? String(value) : typeof value === "string" ? JSON.stringify(value) : `of type ${typeof value}`;
  return new InputError(`${name} is ${shown}; ${advice}`);
}

export const wrongReading = (name: string, value: unknown): InputError =>
  wrongArgument(name, value, `use a number between -${LARGEST} and ${LARGEST}`);

/** Each field of the schema gives its advice as its `error`. */
export function checkedOptions<Schema extends z.ZodObject>(schema: Schema, options: unknown): z.output<Schema> {
  const { data, error } = schema.safeParse(options, { reportInput: true });
  if (!error) return data;
  const known = Object.keys(schema.shape).join(", ");
  const stray = error.issues.find((issue) => issue.code === "unrecognized_keys");
  if (stray) throw new InputError(`there is no option ${stray.keys[0]}; use ${known}`);
  const [{ path, input, message }] = error.issues;
  if (path.length === 0) throw new InputError(`give the options as a plain object, with any of ${known}`);
  throw wrongArgument(path.join("."), input, message);
}
