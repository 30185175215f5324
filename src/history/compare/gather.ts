/** A period's sample, from the store or as a recording goes by. */
import { type Event, isPage } from "../../model/event.js";
import type { Period } from "../../model/period.js";
import type { Channel } from "../../model/reading.js";
import type { WatchReport } from "../../model/status.js";
import { Thinner } from "../../model/trace.js";
import type { StoreReader } from "../../store/reader.js";
import { type Alarm, SAMPLE_POINTS, type Sample } from "./sample.js";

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
function sampleOf(traces: Sample["traces"], pulses: string[], alarms: Alarm[]): Sample | undefined {
  const times = traces.flatMap(({ points }) => (points.length > 0 ? [points[0][0], points[points.length - 1][0]] : []));
  return times.length > 0 ? { from: Math.min(...times), to: Math.max(...times), traces, pulses, alarms } : undefined;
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
  );
}

export class RecordedSample {
  readonly #period: Period;
  readonly #tracks = new Map<string, { channel: Channel; thinner: Thinner }>();
  readonly #alarms: Alarm[] = [];

  constructor(period: Period) {
    this.#period = period;
  }

  sample(channel: Channel, time: number, value: number | string): void {
    if (typeof value !== "number" || !this.#holds(time)) return;
    if (!this.#tracks.has(channel.name) && this.#tracks.size < MOST_COMPARED)
      this.#tracks.set(channel.name, { channel, thinner: new Thinner(SAMPLE_POINTS) });
    this.#tracks.get(channel.name)?.thinner.add(time, value);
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
    return sampleOf(traces, pulsesIn(watches), this.#alarms);
  }

  #holds(time: number): boolean {
    return time >= this.#period.from && time <= this.#period.to;
  }
}
