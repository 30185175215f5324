/** A JSON message as readings: one, or a batch in which each has its own time. */
import type { Fields } from "../model/reading.js";
import { leavesOf } from "./json.js";
import type { Decoded } from "./parsed.js";
import { isSenml, parseSenml } from "./senml.js";

type Tree = Record<string, unknown>;

const TIME_KEYS = [
  ...["ts", "time", "Time", "timestamp", "Timestamp", "last_seen", "datetime", "dateTime", "date", "epoch", "t"],
  ...["measured_at", "measuredAt", "recorded_at", "created_at", "received_at"],
];
const BATCH_KEY =
  /^(?:data|readings|values|samples|measurements|metrics|records|batch|items|points|history|log|telemetry|payload|results|feeds)$/i;
const MAX_BATCH = 4096;
/** Below this, `t` is a temperature. */
const LEAST_EPOCH = 1e9;

const isTree = (json: unknown): json is Tree => typeof json === "object" && json !== null && !Array.isArray(json);
const isRecords = (json: unknown): json is Tree[] => Array.isArray(json) && json.length > 0 && json.every(isTree);

const isTime = (key: string, value: unknown): value is string | number =>
  typeof value === "string"
    ? /^\d{4}-\d\d-\d\d[T ]\d|^\d{10}/.test(value)
    : typeof value === "number" && (key !== "t" || value > LEAST_EPOCH);

const timeKeyOf = (tree: Tree): string | undefined => TIME_KEYS.find((key) => isTime(key, tree[key]));

const isBatch = (json: unknown): json is Tree[] => isRecords(json) && json.every(timeKeyOf);

function readOne(json: unknown, shared?: Fields): Decoded | undefined {
  const fields = leavesOf(json);
  const key = isTree(json) ? timeKeyOf(json) : undefined;
  const stamp = key && (fields?.get(key) as string | number);
  if (!fields || !shared) return fields && { fields, stamp };
  if (key) fields.delete(key);
  return { fields: new Map([...shared, ...fields]), stamp };
}

/** Undefined if it is too big. What stands beside a batch, such as the device's id, goes with each of its readings. */
export function readingsIn(json: unknown, now: number): Decoded[] | undefined {
  if (isRecords(json) && isSenml(json)) return json.length > MAX_BATCH ? undefined : parseSenml(json, now);
  const key = isTree(json)
    ? Object.keys(json).find((one) => Array.isArray(json[one]) && BATCH_KEY.test(one) && isBatch(json[one]))
    : undefined;
  const batch = key === undefined ? json : (json as Tree)[key];
  if (!isBatch(batch)) {
    const reading = readOne(json);
    return reading && [reading];
  }
  const shared = key === undefined ? new Map() : leavesOf({ ...(json as Tree), [key]: {} });
  if (!shared || batch.length > MAX_BATCH || shared.size * batch.length > 16 * MAX_BATCH) return undefined;
  const readings = batch.map((record) => readOne(record, shared));
  return readings.every((reading) => reading !== undefined) ? readings : undefined;
}
