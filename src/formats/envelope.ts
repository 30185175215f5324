/** The times in a JSON message: its own, wherever its envelope keeps it, and those of single values. */
import type { Fields } from "../model/reading.js";
import type { OwnTime } from "./parsed.js";

const TIME_KEYS = [
  ...["ts", "time", "Time", "timestamp", "Timestamp", "last_seen", "datetime", "dateTime", "date", "epoch", "t"],
  ...["measured_at", "measuredAt", "recorded_at", "created_at", "received_at"],
];
/** Objects that wrap a message or describe it. A time anywhere else may be that of something long past. */
const WRAPPERS =
  /^(?:(?:params|result|data|d|payload|body|message|msg|event|meta|metadata|header|head|state|reported|telemetry|values|readings?|measurements?|uplink_message|StatusSNS)\.){1,3}$/i;
/** Below this, `t` is a temperature, and a nested time may be one since the device started. */
const LEAST_EPOCH = 1e9;

const isDate = (value: unknown): value is string | number =>
  typeof value === "string"
    ? /^\d{4}-\d\d-\d\d[T ]\d|^\d{10}/.test(value)
    : typeof value === "number" && value > LEAST_EPOCH;

/** The key of an object's time, given the way to look one up. */
export const timeKeyOf = (valueAt: (key: string) => unknown): string | undefined =>
  TIME_KEYS.find((key) => isDate(valueAt(key)) || (key !== "t" && typeof valueAt(key) === "number"));

/** Each nested time, with the path of the object that holds it. */
function* nestedTimes(fields: Fields): Generator<[path: string, field: string, stamp: string | number]> {
  for (const [field, value] of fields) {
    const start = isDate(value) ? field.lastIndexOf(".") + 1 : 0;
    if (start > 0 && TIME_KEYS.includes(field.slice(start)))
      yield [field.slice(0, start), field, value as string | number];
  }
}

/** The field that holds the whole message's time: the outermost. */
export function timeFieldOf(fields: Fields): string | undefined {
  const plain = timeKeyOf((key) => fields.get(key));
  if (plain) return plain;
  const wrapped = [...nestedTimes(fields)].filter(([path]) => WRAPPERS.test(path));
  return wrapped.sort(([a], [b]) => a.split(".").length - b.split(".").length)[0]?.[1];
}

/** As in `{"gas":{"value":700.1,"ts":1772409600}}`. */
export function ownTimesOf(fields: Fields): Map<string, OwnTime> | undefined {
  let times: Map<string, OwnTime> | undefined;
  for (const [path, , stamp] of nestedTimes(fields)) {
    const field = ["value", "val", "v"].map((key) => path + key).find((one) => fields.has(one));
    if (field && !WRAPPERS.test(path)) times = (times ?? new Map()).set(field, { stamp });
  }
  return times;
}
