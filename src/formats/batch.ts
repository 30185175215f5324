/** A JSON message as readings: one, or a batch in which each has its own time. */
import type { Fields } from "../model/reading.js";
import { ownTimesOf, timeFieldOf, timeKeyOf } from "./envelope.js";
import { leavesOf } from "./json.js";
import type { Decoded } from "./parsed.js";
import { isSenml, parseSenml } from "./senml.js";

type Tree = Record<string, unknown>;

const BATCH_KEY =
  /^(?:data|readings|values|samples|measurements|metrics|records|batch|items|points|history|log|telemetry|payload|results|feeds)$/i;
const MAX_BATCH = 4096;

const isTree = (json: unknown): json is Tree => typeof json === "object" && json !== null && !Array.isArray(json);
const isRecords = (json: unknown): json is Tree[] => Array.isArray(json) && json.length > 0 && json.every(isTree);

const isBatch = (json: unknown): json is Tree[] =>
  isRecords(json) && json.every((record) => timeKeyOf((key) => record[key]));

function readOne(json: unknown, shared?: Fields): Decoded | undefined {
  const fields = leavesOf(json);
  const key = fields && isTree(json) ? timeFieldOf(fields) : undefined;
  const stamp = key && (fields?.get(key) as string | number);
  if (!fields || !shared) return fields && { fields, stamp, ownTimes: ownTimesOf(fields) };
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
