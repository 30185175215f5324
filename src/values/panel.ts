import { SECOND } from "../model/duration.js";
import { listNames } from "../model/text.js";
import type { ChannelState } from "../pipeline/channel.js";
import { matcherOf } from "../pipeline/patterns.js";
import type { Pipeline } from "../pipeline/pipeline.js";
import type { Clock } from "../system/clock.js";
import type { Log } from "../system/log.js";
import { Gauge } from "./gauge.js";

export type Choice = (gauges: readonly Gauge[]) => readonly Gauge[];

/** Picks the gauges whose channels fit one of the patterns, or all. It says once if none does. */
export function choiceOf(patterns: string[] | undefined, setting: string, log: Log): Choice {
  if (!patterns) return (gauges) => gauges;
  const fits = matcherOf(patterns);
  let hasWarned = false;
  return (gauges) => {
    const chosen = gauges.filter(({ channel }) => fits(channel.name));
    if (!hasWarned && chosen.length === 0 && gauges.some(({ isCurrent }) => isCurrent)) {
      const names = listNames(gauges.map(({ channel }) => channel.name));
      log.warn(`mqtt.${setting}.channels fits none of the channels so far, which are ${names}`);
      hasWarned = true;
    }
    return chosen;
  };
}

/** A gauge for each channel. It holds one reading of each, so nothing piles up while the broker is away. */
export class Panel {
  readonly #clock: Clock;
  readonly #gauges = new Map<string, Gauge>();
  /** The wall clock less the monotonic one. */
  #offset: number;

  /** A contact may not speak again for days, so it starts from the numbers that the pipeline has had. */
  constructor(clock: Clock, pipeline: Pipeline) {
    this.#clock = clock;
    this.#offset = clock.now() - clock.monotonic();
    for (const channel of pipeline.channels()) {
      if (channel.kind !== "number" || Number.isNaN(channel.last)) continue;
      const ageMs = pipeline.ageOf(channel);
      this.#gaugeOf(channel).take(channel.last, clock.now() - ageMs, clock.monotonic() - ageMs);
    }
  }

  take(channel: ChannelState, time: number, value: number | string): void {
    const now = this.#now();
    this.#gaugeOf(channel).take(value, time, now);
  }

  /** The gauges of the channels that there are now. A reading that is too old has lapsed. */
  read(pipeline: Pipeline): Gauge[] {
    const now = this.#now();
    const gauges = pipeline.channels().map((channel) => this.#gaugeOf(channel));
    if (gauges.length < this.#gauges.size) {
      this.#gauges.clear();
      for (const gauge of gauges) this.#gauges.set(gauge.channel.name, gauge);
    }
    for (const gauge of gauges)
      if (gauge.isCurrent && now - gauge.heardAt > pipeline.lifetimeOf(gauge.channel)) gauge.lapse(this.#clock.now());
    return gauges;
  }

  /** The monotonic time. If the wall clock has been set, the readings' times are first moved with it. */
  #now(): number {
    const now = this.#clock.monotonic();
    const jumpMs = Math.round(this.#clock.now() - now - this.#offset);
    if (Math.abs(jumpMs) > SECOND) {
      this.#offset += jumpMs;
      for (const gauge of this.#gauges.values()) gauge.time += jumpMs;
    }
    return now;
  }

  #gaugeOf(channel: ChannelState): Gauge {
    let gauge = this.#gauges.get(channel.name);
    // A rollback makes the channels anew. Only one that is fed from elsewhere has lost its reading.
    if (!gauge || gauge.channel.source !== channel.source || gauge.channel.field !== channel.field) {
      gauge = new Gauge(channel, this.#clock.now());
      this.#gauges.set(channel.name, gauge);
    }
    gauge.channel = channel;
    return gauge;
  }
}
