import { MOST_PIXELS } from "../model/picture.js";
import type { Value } from "../model/reading.js";

const MAX_DEPTH = 8;
const MAX_FIELDS = 1024;
/** From this length, a list of numbers is one value. */
const LONG_LIST = 64;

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
  const list = Array.isArray(json) && name !== "" ? longListIn(json) : undefined;
  if (list) return fields.set(name, list).size <= MAX_FIELDS;
  for (const key in json) {
    const child = (json as Record<string, unknown>)[key];
    if (!flatten(child, name ? `${name}.${key}` : key, fields, depth + 1)) return false;
  }
  return true;
}

function longListIn(items: unknown[]): Float64Array | undefined {
  if (items.length < LONG_LIST || items.length > MOST_PIXELS) return undefined;
  const list = new Float64Array(items.length);
  for (let i = 0; i < items.length; i++) {
    const item = items[i] ?? Number.NaN;
    if (typeof item !== "number") return undefined;
    list[i] = item;
  }
  return list;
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
