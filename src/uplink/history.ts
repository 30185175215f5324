/** Answers `history/get`: the stored readings around an event. */
import * as z from "zod";
import { duration, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Queries } from "../store/queries.js";
import type { Store } from "../store/store.js";
import { Allowance } from "../system/allowance.js";
import { parseRequest } from "./request.js";

export const MAX_RESULT_BYTES = 64_000;
const MAX_REQUEST_BYTES = 8000;
const MAX_CHANNELS = 32;
const MOST_POINTS = 2000;

const side = duration.refine((ms) => ms <= 12 * HOUR, { error: "use 12h or less" }).prefault("5m");

const historyRequest = z.strictObject({
  request: z.string().max(100).optional(),
  event: z.union([z.string().max(200), z.number().transform(String)], { error: "give the id of an event" }),
  before: side,
  after: side,
  channels: z.array(z.string().max(200)).max(MAX_CHANNELS).optional(),
});

/** Every reading if there are few enough; else buckets of `[start, min, mean, max]`, or the first of the texts. */
function excerpt(queries: Queries, name: string, from: number, to: number, most: number): object {
  const readings: [number, number | string][] = [];
  for (const { time, value } of queries.readings(name, { from, to })) {
    if (readings.push([time, value]) > most) break;
  }
  if (readings.length <= most) return { name, readings };
  if (typeof readings[0][1] === "string") return { name, readings: readings.slice(0, most), truncated: true };
  const { widthMs, buckets } = queries.series(name, from, to, Math.ceil(most / 3));
  return { name, bucketMs: widthMs, buckets: buckets.map(({ start, min, mean, max }) => [start, min, mean, max]) };
}

function look(queries: Queries, asked: z.output<typeof historyRequest>): object {
  const event = queries.event(asked.event);
  if (!event) return { error: `no event ${asked.event} is stored` };
  const units = new Map(queries.channels().map(({ name, unit }) => [name, unit]));
  const unknown = asked.channels?.find((name) => !units.has(name));
  if (unknown !== undefined) return { error: `no readings of a channel ${unknown} are stored` };
  const names = (asked.channels ?? (event.channels.length > 0 ? event.channels : [...units.keys()])).slice(
    0,
    MAX_CHANNELS,
  );
  const detected = Date.parse(event.detectedAt);
  const onset = Math.max(Date.parse(event.onsetAt ?? event.detectedAt), detected - 12 * HOUR);
  const [from, to] = [onset - asked.before, detected + asked.after];
  const head = { event: event.id, from: new Date(from).toISOString(), to: new Date(to).toISOString() };
  for (let most = Math.floor(MOST_POINTS / Math.max(1, names.length)); most >= 1; most = Math.floor(most / 2)) {
    const channels = names.map((name) => ({ ...excerpt(queries, name, from, to, most), unit: units.get(name) }));
    if (Buffer.byteLength(JSON.stringify(channels)) < MAX_RESULT_BYTES - 2000) return { ...head, channels };
  }
  return { error: "the answer is too large; ask for fewer channels" };
}

export class History {
  readonly #store: Store;
  readonly #answers = new Allowance(6, 10 * SECOND);
  readonly #refusals = new Allowance(3, MINUTE);

  constructor(store: Store) {
    this.#store = store;
  }

  /** Undefined where requests come so fast that even refusing them would cost too much. */
  answer(payload: Buffer, now: number): object | undefined {
    const allowed = this.#answers.take(now);
    if (!allowed && !this.#refusals.take(now)) return undefined;
    let request: string | undefined;
    try {
      const body = parseRequest(payload, MAX_REQUEST_BYTES);
      if (typeof body.request === "string") request = body.request.slice(0, 100);
      if (!allowed) throw new InputError("too many requests; the limit is 6 a minute");
      const { data, error } = historyRequest.safeParse(body);
      if (error) throw new InputError(`${error.issues[0].path.join(".") || "the request"}: ${error.issues[0].message}`);
      this.#store.flush();
      const found = this.#store.query((queries) => look(queries, data));
      return { v: 1, request, ...(found ?? { error: "the database cannot be read" }) };
    } catch (error) {
      return { v: 1, request, error: messageOf(error).slice(0, 500) };
    }
  }
}
