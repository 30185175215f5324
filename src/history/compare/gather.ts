/** A period's sample, from the store or as a recording goes by. Its memory does not depend on the period's length. */
import { HOUR } from "../../model/duration.js";
import { type Event, isPage } from "../../model/event.js";
import { QUIET_MS } from "../../model/frame-keeper.js";
import type { Period } from "../../model/period.js";
import type { TimedFrame } from "../../model/picture.js";
import type { Channel } from "../../model/reading.js";
import type { WatchReport } from "../../model/status.js";
import type { Summary } from "../../store/packing.js";
import type { StoreReader } from "../../store/reader.js";
import { Rows } from "./rows.js";
import type { Alarm, Sample } from "./sample.js";
import { MOST_FRAMES } from "./scenes.js";
import { Track } from "./track.js";

export const MOST_COMPARED = 128;
const MOST_ALARMS = 200_000;

type Named = Pick<Channel, "name" | "unit" | "role">;

/** It is given everything, and keeps what lies in its period. */
export class Gatherer {
  readonly #period: Period;
  readonly #missing: ReadonlySet<number>;
  readonly #rows = new Rows();
  readonly #tracks = new Map<string, Track>();
  readonly #passedOver: Sample["passedOver"] = { texts: new Set(), surplus: new Set() };
  readonly #alarms: Alarm[] = [];
  readonly #cameras = new Map<string, { frames: TimedFrame[]; seen: number; stride: number }>();
  /** A period is no longer than its readings. */
  #from = Number.POSITIVE_INFINITY;
  #to = Number.NEGATIVE_INFINITY;
  #summarisedUntil: number | undefined;

  constructor(period: Period, missing: readonly number[] = []) {
    this.#period = period;
    this.#missing = new Set(missing);
  }

  sample(channel: Named, time: number, value: number | string): void {
    if (!this.#holds(time)) return;
    if (typeof value === "string") this.#passedOver.texts.add(channel.name);
    else this.#trackAt(channel, time)?.add(time, value);
  }

  /** An hour whose readings are gone. It counts if its middle is in the period. */
  hour(channel: Named, start: number, summary: Summary): void {
    const middle = start + HOUR / 2;
    if (!this.#holds(middle)) return;
    this.#summarisedUntil = start + HOUR;
    this.#trackAt(channel, middle)?.addSummary(middle, summary);
  }

  /** When there are too many, every second one goes. */
  frame(name: string, frame: TimedFrame): void {
    const camera = this.#cameras.get(name) ?? { frames: [], seen: 0, stride: 1 };
    this.#cameras.set(name, camera);
    if (!this.#holds(frame.time) || camera.seen++ % camera.stride > 0 || camera.frames.push(frame) <= MOST_FRAMES + 1)
      return;
    Object.assign(camera, { frames: camera.frames.filter((_, at) => at % 2 === 0), stride: 2 * camera.stride });
  }

  event(event: Event): void {
    const isAlarm = event.severity !== "info" || event.familiar || event.resembles?.verdict === "false";
    if (!isAlarm || this.#alarms.length === MOST_ALARMS || !this.#holds(Date.parse(event.detectedAt))) return;
    const time = Date.parse(event.onsetAt ?? event.detectedAt);
    this.#alarms.push({ time, watch: event.watch, isPage: isPage(event) });
  }

  /** Undefined if there was no reading. */
  finish(watches: readonly WatchReport[]): Sample | undefined {
    if (this.#tracks.size === 0) return undefined;
    return {
      ...{ from: Math.floor(this.#from), to: Math.ceil(this.#to), summarisedUntil: this.#summarisedUntil },
      ...{ tracks: this.#tracks, rows: this.#rows, passedOver: this.#passedOver, alarms: this.#alarms },
      pulses: watches.flatMap(({ type, channels }) => (type === "count" ? channels : [])),
      frames: new Map([...this.#cameras].map(([name, { frames }]) => [name, frames])),
    };
  }

  #trackAt({ name, unit, role }: Named, time: number): Track | undefined {
    let track = this.#tracks.get(name);
    if (!track && this.#tracks.size === MOST_COMPARED) {
      this.#passedOver.surplus.add(name);
      return undefined;
    }
    if (!track) {
      track = new Track(name, this.#rows, this.#missing);
      this.#tracks.set(name, track);
    }
    // Both may be learned on the way.
    track.unit = unit;
    track.role = role;
    this.#from = Math.min(this.#from, time);
    this.#to = Math.max(this.#to, time);
    return track;
  }

  #holds(time: number): boolean {
    return time >= this.#period.from && time <= this.#period.to;
  }
}

/** Evenly in time, although more are stored around events. */
function* storedFrames(reader: StoreReader, name: string, period: Period): Generator<TimedFrame> {
  const [first, last] = [reader.frameAt(name, period.from, true), reader.frameAt(name, period.to, false)];
  const stepMs = Math.max(((last?.time ?? 0) - (first?.time ?? 0)) / MOST_FRAMES, QUIET_MS);
  for (let next = first; next && next.time <= period.to; next = reader.frameAt(name, next.time + stepMs, true))
    yield next;
}

/** Every stored reading of the period, and the summaries of the hours whose readings have been pruned. */
export function storedSample(
  reader: StoreReader,
  period: Period,
  { exclude = [], missing }: { exclude?: readonly string[]; missing?: readonly number[] },
): Sample | undefined {
  const { channels: known = [], watches = [] } = reader.snapshot() ?? {};
  const [gatherer, scan] = [new Gatherer(period, missing), reader.scan()];
  const wanted = reader.channels().filter(({ name }) => !exclude.includes(name));
  // Chosen beforehand, so that both periods have the same ones.
  const surplus = wanted.filter(({ kind }) => kind === "number").slice(MOST_COMPARED);
  const channels = new Map(
    wanted
      .filter((channel) => !surplus.includes(channel))
      .map(({ name, unit }) => [name, { name, unit, role: known.find((one) => one.name === name)?.role }]),
  );
  const names = [...channels.keys()];
  const read = (part: Period, onlyUnrolled: boolean): void => {
    for (const block of scan.readings(part, names, onlyUnrolled))
      for (const { channel, time, value } of block) gatherer.sample(channels.get(channel) as Named, time, value);
  };
  const whole = scan.prunedUntil(period);
  for (let after = period.from - HOUR; whole !== undefined; ) {
    const hours = reader.rollUps("hours", after, whole, names);
    if (hours.length === 0) break;
    for (const { start, summaries } of hours)
      for (const { name, summary } of summaries) gatherer.hour(channels.get(name) as Named, start, summary);
    after = hours[hours.length - 1].start;
  }
  if (whole !== undefined) read({ from: period.from, to: whole - 1 }, true);
  read({ from: whole ?? period.from, to: period.to }, false);
  for (const event of reader.events(period)) gatherer.event(event);
  for (const { name } of known.filter(({ kind, name }) => kind === "frame" && !exclude.includes(name)))
    for (const frame of storedFrames(reader, name, period)) gatherer.frame(name, frame);
  const sample = gatherer.finish(watches);
  for (const { name } of surplus) sample?.passedOver.surplus.add(name);
  return sample;
}
