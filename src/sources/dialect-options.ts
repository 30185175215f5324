/** Options of the sources that read text. */
import * as z from "zod";
import type { Dialect, DialectOptions } from "../formats/dialect.js";
import { isIdentityKey, isIndexKey, isLabelKey } from "../formats/speaker-keys.js";
import { messageOf } from "../model/errors.js";
import { fieldName } from "./options.js";

const listed = (value: unknown): unknown => (Array.isArray(value) ? value : [value]);

function problemOf(pattern: string): string | undefined {
  const bare = pattern.replace(/\\[^1-9k]/g, "");
  if (/\\[1-9k]|\(\?<?[=!]/.test(bare)) return "use no back-reference or look-around, which could take without end";
  if (!/\(\?P?<\w/.test(bare)) return String.raw`name each field in it, as in 'T(?<temp>[-\d.]+)'`;
  try {
    // It is only compiled here, and never run.
    new RegExp(pattern.replaceAll("(?P<", "(?<").replace(/^\(\?[imsU]+\)/, ""));
    return undefined;
  } catch (error) {
    return `use a regular expression (${messageOf(error).split(": ").at(-1)})`;
  }
}

const pattern = z
  .string()
  .max(500)
  .superRefine((text, context) => {
    const message = problemOf(text);
    if (message) context.addIssue({ code: "custom", message });
  });

export const dialectShape = {
  device: z
    .preprocess(listed, z.array(fieldName).max(8))
    .optional()
    .describe("The fields that say which device speaks; by default they are found, and `[]` splits nothing"),
  pattern: z
    .preprocess(listed, z.array(pattern).min(1).max(16))
    .optional()
    .describe("A regular expression, or a list of them, whose named groups are the fields"),
};

/** The fields of a source with a `pattern`. */
export const groupsOf = ({ pattern }: DialectOptions): string[] | undefined =>
  pattern?.flatMap((one) => [...one.matchAll(/\(\?P?<(\w+)>/g)].map(([, name]) => name));

/** The same, unless one of them may say which device speaks, and so go before the others. */
export function plainGroupsOf(options: DialectOptions): string[] | undefined {
  const namesDevice = (group: string): boolean =>
    options.device?.includes(group) ?? (isIdentityKey(group) || isLabelKey(group) || isIndexKey(group));
  const groups = groupsOf(options);
  return groups?.some(namesDevice) ? undefined : groups;
}

/** The dialects are loaded only for a source that reads text. */
export const dialectFor = async (options: DialectOptions): Promise<Dialect> =>
  (await import("../formats/dialect.js")).dialectOf(options);
