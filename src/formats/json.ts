import type { Value } from "../model/reading.js";

const MAX_DEPTH = 8;
const MAX_FIELDS = 1024;

/** The leaves of a JSON text, with `prefix` before their names. Undefined if it is no JSON, or too big. */
export function jsonFields(text: string, prefix: string = ""): Map<string, Value> | undefined {
  return leavesOf(parseJson(text), prefix);
}

export function leavesOf(json: unknown, prefix: string = ""): Map<string, Value> | undefined {
  const fields = new Map<string, Value>();
  return json !== undefined && flatten(json, prefix, fields) ? fields : undefined;
}

/** Adds the leaves of parsed JSON to `fields`, under names such as `bme.temp` and `accel.0`. False if it is too big. */
function flatten(json: unknown, name: string, fields: Map<string, Value>, depth: number = 0): boolean {
  if (typeof json !== "object" || json === null) {
    fields.set(name, json as Value);
    return fields.size <= MAX_FIELDS;
  }
  if (depth >= MAX_DEPTH) return false;
  for (const key in json) {
    const child = (json as Record<string, unknown>)[key];
    if (!flatten(child, name ? `${name}.${key}` : key, fields, depth + 1)) return false;
  }
  return true;
}

/** Undefined if the text is no JSON. Boards print `nan` and Python prints `NaN` for a failed read: both become null. */
export function parseJson(text: string): unknown {
  try {
    return JSON.parse(text);
  } catch {
    const mended = text.replace(/(?<=[:,[]\s?)-?(?:nan|inf(?:inity)?|ovf|none)(?=\s?[,}\]])/gi, "null");
    return mended === text ? undefined : parseJson(mended);
  }
}
