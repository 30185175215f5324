/** The user's own patterns. RE2 takes time in step with a line's length, so none can hang the agent. */
import { RE2JS } from "re2js";
import { InputError, messageOf } from "../model/errors.js";
import type { Value } from "../model/reading.js";
import { tidyLine } from "./line.js";
import { type Line, refused } from "./parsed.js";
import { isIdentityKey } from "./speaker-keys.js";
import { closeSigns, FAILED_READ, ONLY_NUMBER } from "./tokens.js";

const MAX_LINE_LENGTH = 1024;

function compile(pattern: string): RE2JS {
  try {
    return RE2JS.compile(pattern);
  } catch (error) {
    const advice = /repeat count/.test(messageOf(error))
      ? "repeat nothing more than 1,000 times in all, or use + or *"
      : "write it in RE2's syntax";
    throw new InputError(`the pattern ${pattern} cannot be used (${messageOf(error)}); ${advice}`);
  }
}

function readValue(name: string, captured: string): Value {
  if (isIdentityKey(name)) return captured.trim();
  const text = closeSigns(captured.trim())
    .replace(/^([\d.,]+)-$/, "-$1")
    .replace(/^([-+]?\d+),(?!\d{3}$)(\d+)$/, "$1.$2");
  if (ONLY_NUMBER.test(text) || /^0x[\da-f]+$/i.test(text)) return Number(text);
  return FAILED_READ.test(text) ? null : text;
}

/** Reads a line by the first pattern that fits it. Each named group is a field. */
export function compilePatterns(patterns: readonly string[]): (raw: string) => Line {
  const compiled = patterns.map(compile).map((regex) => ({ regex, names: Object.keys(regex.namedGroups()) }));
  return (raw) => {
    if (raw.length > MAX_LINE_LENGTH) return refused("line too long");
    for (const { regex, names } of compiled) {
      const matcher = regex.matcher(tidyLine(raw));
      if (!matcher.find()) continue;
      const fields = new Map<string, Value>();
      for (const name of names) {
        const captured = matcher.group(name);
        if (captured !== null) fields.set(name, readValue(name, captured));
      }
      return { format: "protocol", name: "lines that fit the pattern", readings: [{ fields }] };
    }
    return refused("does not fit the pattern");
  };
}
