/** A period's sample, from the store or as a recording goes by. */
import { type Event, isPage } from "../../model/event.js";
import { QUIET_MS } from "../../model/frame-keeper.js";
import type { Period } from "../../model/period.js";
import type { TimedFrame } from "../../model/picture.js";
import type { Channel } from "../../model/reading.js";
import type { WatchReport } from "../../model/status.js";
import { Thinner } from "../../model/trace.js";
import type { StoreReader } from "../../store/reader.js";
import { type Alarm, SAMPLE_POINTS, type Sample } from "./sample.js";
import { MOST_FRAMES } from "./scenes.js";

export const MOST_COMPARED = 128;
const MOST_ALARMS = 200_000;

const pulsesIn = (watches: readonly WatchReport[]): string[] =>
  watches.flatMap(({ type, channels }) => (type === "count" ? channels : []));

function note(alarms: Alarm[], event: Event): void {
  const isAlarm = event.severity !== "info" || event.familiar || event.resembles?.verdict === "false";
  if (isAlarm && alarms.length < MOST_ALARMS)
    alarms.push({ time: Date.parse(event.onsetAt ?? event.detectedAt), watch: event.watch, isPage: isPage(event) });
}

/** A period is no longer than its readings. */
function sampleOf(
  traces: Sample["traces"],
  pulses: string[],
  alarms: Alarm[],
  frames: Sample["frames"],
): Sample | undefined {
  const times = traces.flatMap(({ points }) => (points.length > 0 ? [points[0][0], points[points.length - 1][0]] : []));
  return times.length > 0
    ? { from: Math.min(...times), to: Math.max(...times), traces, pulses, alarms, frames }
    : undefined;
}

/** Evenly in time, although more are stored around events. */
function storedFrames(reader: StoreReader, name: string, period: Period): TimedFrame[] {
  const [first, last] = [reader.frameAt(name, period.from, true), reader.frameAt(name, period.to, false)];
  const frames: TimedFrame[] = [];
  const stepMs = Math.max(((last?.time ?? 0) - (first?.time ?? 0)) / MOST_FRAMES, QUIET_MS);
  for (let next = first; next && next.time <= period.to; next = reader.frameAt(name, next.time + stepMs, true))
    frames.push(next);
  return frames;
}

export async function storedSample(
  reader: StoreReader,
  period: Period,
  isWanted: (name: string) => boolean,
): Promise<Sample | undefined> {
  const { channels = [], watches = [] } = reader.snapshot() ?? {};
  const names = reader
    .channels()
    .filter(({ kind, name }) => kind === "number" && isWanted(name))
    .map(({ name }) => name);
  const traces = await reader.scan().traces(names.slice(0, MOST_COMPARED), period, SAMPLE_POINTS);
  const alarms: Alarm[] = [];
  for (const event of reader.events(period)) note(alarms, event);
  return sampleOf(
    traces.map((trace) => ({ ...trace, role: channels.find(({ name }) => name === trace.channel)?.role })),
    pulsesIn(watches),
    alarms,
    new Map(
      channels
        .filter(({ kind, name }) => kind === "frame" && isWanted(name))
        .map(({ name }) => [name, storedFrames(reader, name, period)]),
    ),
  );
}

export class RecordedSample {
  readonly #period: Period;
  readonly #tracks = new Map<string, { channel: Channel; thinner: Thinner }>();
  readonly #alarms: Alarm[] = [];
  readonly #cameras = new Map<string, { frames: TimedFrame[]; seen: number; stride: number }>();

  constructor(period: Period) {
    this.#period = period;
  }

  sample(channel: Channel, time: number, value: number | string): void {
    if (typeof value !== "number" || !this.#holds(time)) return;
    if (!this.#tracks.has(channel.name) && this.#tracks.size < MOST_COMPARED)
      this.#tracks.set(channel.name, { channel, thinner: new Thinner(SAMPLE_POINTS) });
    this.#tracks.get(channel.name)?.thinner.add(time, value);
  }

  /** When there are too many, every second one goes. */
  frame(name: string, frame: TimedFrame): void {
    const camera = this.#cameras.get(name) ?? { frames: [], seen: 0, stride: 1 };
    this.#cameras.set(name, camera);
    if (!this.#holds(frame.time) || camera.seen++ % camera.stride > 0 || camera.frames.push(frame) < MOST_FRAMES)
      return;
    Object.assign(camera, { frames: camera.frames.filter((_, at) => at % 2 === 0), stride: 2 * camera.stride });
  }

  event(event: Event): void {
    if (this.#holds(Date.parse(event.detectedAt))) note(this.#alarms, event);
  }

  finish(watches: readonly WatchReport[]): Sample | undefined {
    const traces = [...this.#tracks].map(([name, { channel, thinner }]) => ({
      channel: name,
      unit: channel.unit,
      role: channel.role,
      ...thinner.finish(),
    }));
    return sampleOf(
      traces,
      pulsesIn(watches),
      this.#alarms,
      new Map([...this.#cameras].map(([name, { frames }]) => [name, frames])),
    );
  }

  #holds(time: number): boolean {
    return time >= this.#period.from && time <= this.#period.to;
  }
}
