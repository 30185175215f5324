/** A whole message: JSON, or one bare value. */
import type { Value } from "../model/reading.js";
import { jsonFields } from "./json.js";

const MAX_TEXT_LENGTH = 100;

export interface PayloadNames {
  /** The field of a bare value, and what goes before the keys of JSON. */
  bare: string;
  prefix: string;
}

/** The fields, or the reason why there are none. */
export function parsePayload(payload: string, { bare, prefix }: PayloadNames): Map<string, Value> | string {
  const text = payload.trim();
  if (text[0] === "{" || text[0] === "[") return jsonFields(text, text[0] === "[" ? bare : prefix) ?? "bad JSON";
  if (text === "" || text.length > MAX_TEXT_LENGTH || text.includes("\ufffd")) return "not a reading";
  return new Map<string, Value>().set(bare, text[0] === '"' ? text.slice(1, -1) : text);
}
