/** Devices' messages as readings. */
import type { Dialect } from "../../formats/dialect.js";
import type { Decoded } from "../../formats/parsed.js";
import { PayloadReader } from "../../formats/payload.js";
import { formatDuration } from "../../model/duration.js";
import type { Value } from "../../model/reading.js";
import { DeviceClock, isStale } from "../device-clock.js";
import { Inspector } from "../inspector.js";
import { skip } from "../skip.js";
import type { SourceHost } from "../source.js";
import { type Naming, nameTopic } from "./topics.js";

const MAX_PAYLOAD_BYTES = 64 * 1024;
const MAX_TOPICS = 4096;
const MAX_CLOCKS = 1024;
const CLOCK_FIELDS = ["Time", "last_seen"];

interface Topic extends Naming {
  reader: PayloadReader;
  inspector: Inspector;
}

function withPrefix<Item>(prefix: string, items: Map<string, Item>): Map<string, Item> {
  if (prefix === "") return items;
  const named = new Map<string, Item>();
  for (const [name, item] of items) named.set(`${prefix}.${name}`, item);
  return named;
}

export class MessageReader {
  readonly #filters: readonly string[];
  readonly #dialect: Dialect;
  readonly #host: SourceHost;
  readonly #topics = new Map<string, Topic | null>();
  readonly #clocks = new Map<string, DeviceClock & { isReported?: boolean }>();
  #earlier: [field: string, text: string][] | undefined;

  constructor(filters: readonly string[], dialect: Dialect, host: SourceHost) {
    this.#filters = filters;
    this.#dialect = dialect;
    this.#host = host;
  }

  read(name: string, payload: Buffer, isRetained: boolean = false): void {
    const topic = this.#topicNamed(name);
    if (!topic) skip(this.#host, "housekeeping");
    else if (payload.length > MAX_PAYLOAD_BYTES) skip(this.#host, "message too long");
    else this.#readText(name, topic, payload.toString().trim(), isRetained);
  }

  #topicNamed(name: string): Topic | null {
    let topic = this.#topics.get(name);
    if (topic !== undefined) return topic;
    const naming = nameTopic(name, this.#filters);
    topic = naming
      ? {
          ...naming,
          reader: new PayloadReader(this.#dialect, this.#earlierOf(naming)),
          inspector: new Inspector(this.#host, { topic: name }),
        }
      : null;
    if (this.#topics.size < MAX_TOPICS) this.#topics.set(name, topic);
    return topic;
  }

  #earlierOf({ prefix }: Naming): Map<string, Value> {
    this.#earlier ??= this.#host.lastTexts?.() ?? [];
    const start = prefix && `${prefix}.`;
    const own = this.#earlier.filter(([field]) => field.startsWith(start));
    return new Map(own.map(([field, text]) => [field.slice(start.length), text]));
  }

  #readText(name: string, topic: Topic, text: string, isRetained: boolean): void {
    const payload = topic.reader.read(text);
    if ("value" in payload) {
      const units = payload.unit ? new Map([[topic.bare, payload.unit]]) : undefined;
      const [{ fields }] = topic.inspector.pass({ fields: new Map<string, Value>().set(topic.bare, payload.value) });
      this.#host.reading(fields, units, { device: topic.bareDevice });
      return;
    }
    const now = Date.now();
    const isFresh = ({ stamp }: Decoded): boolean => !isRetained || !isStale(stamp, now);
    const fresh = payload.readings.filter(isFresh);
    const readings = fresh.flatMap((reading) => topic.inspector.pass(reading)).filter(isFresh);
    for (const [reason, line] of payload.skipped) topic.inspector.skipped(reason, line);
    if (fresh.length < payload.readings.length) skip(this.#host, "stale retained message");
    this.#give(name, payload.isList ? topic.bare : topic.prefix, readings, now);
  }

  #give(topic: string, prefix: string, readings: Decoded[], now: number): void {
    const times = this.#timesOf(topic, readings, now);
    const ordered =
      readings.length > 1 ? readings.toSorted((a, b) => (times?.get(a) ?? now) - (times?.get(b) ?? now)) : readings;
    for (const reading of ordered) {
      const { fields, units, speaker, ageMs } = reading;
      for (const clock of CLOCK_FIELDS) fields.delete(clock);
      if (fields.size === 0) continue;
      const origin = { device: prefix, prefix, speaker, measuredAt: ageMs ? now - ageMs : times?.get(reading) };
      this.#host.reading(withPrefix(prefix, fields), units && withPrefix(prefix, units), origin);
    }
  }

  /** Each speaker on a topic has a clock of its own. */
  #timesOf(topic: string, readings: Decoded[], now: number): Map<Decoded, number | undefined> | undefined {
    if (readings.every(({ stamp }) => stamp === undefined)) return undefined;
    const bySpeaker = new Map<string, Decoded[]>();
    for (const reading of readings) {
      const key = reading.speaker ? `${reading.speaker.name} on ${topic}` : topic;
      if (!bySpeaker.get(key)?.push(reading)) bySpeaker.set(key, [reading]);
    }
    const times = new Map<Decoded, number | undefined>();
    for (const [key, own] of bySpeaker) {
      const clock = this.#clocks.get(key) ?? new DeviceClock();
      if (this.#clocks.size < MAX_CLOCKS) this.#clocks.set(key, clock);
      const dated = clock.date(
        own.map(({ stamp }) => stamp),
        now,
      );
      for (const [index, reading] of own.entries()) times.set(reading, dated[index]);
      this.#reportClock(key);
    }
    return times;
  }

  #reportClock(key: string): void {
    const clock = this.#clocks.get(key);
    if (clock?.errorMs === undefined || clock.isReported) return;
    clock.isReported = true;
    const error = `${formatDuration(Math.abs(clock.errorMs))} ${clock.errorMs > 0 ? "ahead" : "behind"}`;
    this.#host.notice(
      "wrong-clock",
      `the clock of ${key.slice(0, 200)} is ${error}; its readings are dated by their arrival`,
    );
  }
}
