/** Answers `history/get`: the stored readings around an event. */
import * as z from "zod";
import { duration, HOUR, MINUTE, SECOND } from "../model/duration.js";
import { InputError, messageOf } from "../model/errors.js";
import type { Period } from "../model/period.js";
import { StoreReader } from "../store/reader.js";
import type { Scan } from "../store/scan.js";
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
async function excerptsOf(scan: Scan, names: string[], period: Period, most: number): Promise<{ name: string }[]> {
  const first = await scan.first(names, period, most + 1);
  const many = names.filter((_, at) => first[at].length > most && typeof first[at][0][1] === "number");
  const { widthMs, series } = await scan.buckets(many, period, Math.ceil(most / 3));
  return names.map((name, at) => {
    const buckets = series[many.indexOf(name)]?.map(({ start, min, mean, max }) => [start, min, mean, max]);
    if (buckets) return { name, bucketMs: widthMs, buckets };
    return { name, readings: first[at].slice(0, most), ...(first[at].length > most && { truncated: true }) };
  });
}

async function look(queries: StoreReader, asked: z.output<typeof historyRequest>): Promise<object> {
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
    const channels = (await excerptsOf(queries.scan(), names, { from, to }, most)).map((one) => ({
      ...one,
      unit: units.get(one.name),
    }));
    if (Buffer.byteLength(JSON.stringify(channels)) < MAX_RESULT_BYTES - 2000) return { ...head, channels };
  }
  return { error: "the answer is too large; ask for fewer channels" };
}

export class History {
  readonly #store: Store;
  readonly #answers = new Allowance(6, 10 * SECOND);
  readonly #refusals = new Allowance(3, MINUTE);
  /** One is worked out at a time, between the readings. */
  #last: Promise<object | undefined> = Promise.resolve(undefined);

  constructor(store: Store) {
    this.#store = store;
  }

  /** Undefined where requests come so fast that even refusing them would cost too much. */
  async answer(payload: Buffer, now: number): Promise<object | undefined> {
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
      const read = (): Promise<object | undefined> =>
        StoreReader.read(this.#store.folder, (reader) => reader && look(reader, data)).catch(() => undefined);
      this.#last = this.#last.then(read);
      return { v: 1, request, ...((await this.#last) ?? { error: "the database cannot be read" }) };
    } catch (error) {
      return { v: 1, request, error: messageOf(error).slice(0, 500) };
    }
  }
}
