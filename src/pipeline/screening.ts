import { DAY } from "../model/duration.js";
import type { Finding } from "../model/finding.js";
import { formatNumber, withUnit } from "../model/text.js";
import type { ChannelState } from "./channel.js";
import { misreadingKey, type Problem } from "./troubles.js";

/** Absurd readings in a row that are held back: as a rule, and from a sensor that is known to give them. */
const MOST_HELD = { sound: 2, faulty: 5 };
/** One absurd reading is not worth a page. A second shows a fault, of the sensor or of what it measures. */
const TOLD_FROM = 2;

export interface ScreeningHost {
  isOpen(key: string): boolean;
  raise(key: string, channel: ChannelState, problem: Problem): void;
  clear(key: string, channel: ChannelState, news: string, time: number): void;
  tell(channel: ChannelState, finding: Finding): void;
}

const quote = (value: number, { unit }: ChannelState): string => withUnit(String(value), unit);

/** Sorts a channel's readings into good and bad, and tells of the bad as one fault of its sensor. */
export class Screening {
  readonly #host: ScreeningHost;

  constructor(host: ScreeningHost) {
    this.#host = host;
  }

  /** Returns whether the value is within `min` and `max`. */
  isInRange(channel: ChannelState, value: number, time: number): boolean {
    const { name, options, misreadings } = channel;
    const { min = -Infinity, max = Infinity } = options;
    if (value >= min && value <= max) return true;
    misreadings.bad(time);
    const { hasJustFailed, badInARow } = misreadings;
    const onset = hasJustFailed ? time : misreadings.since;
    if (this.#isTold(channel) && !hasJustFailed) return false;
    const bound = value < min ? `below its least valid value, ${min}` : `above its greatest valid value, ${max}`;
    const outcome = hasJustFailed ? `none of its last ${badInARow} readings was valid` : "such readings are ignored";
    const summary = `${name} reads ${quote(value, channel)}, ${bound}; ${outcome}`;
    this.#host.raise(misreadingKey(channel), channel, {
      kind: "out-of-range",
      summary,
      value,
      onset,
      channels: [name],
    });
    return false;
  }

  /** Returns whether the statistical watches may see a value that is in range. */
  isPlausible(channel: ChannelState, value: number, time: number, measuredAt: number): boolean {
    const { name, outliers, misreadings, nature, rhythm } = channel;
    if (channel.role === "measurement") {
      const mostHeld = misreadings.count >= TOLD_FROM ? MOST_HELD.faulty : MOST_HELD.sound;
      if (!outliers.take(measuredAt, value, nature.buildOf(channel.field, channel.unit), mostHeld)) return false;
      for (const _ of outliers.absurd) misreadings.bad(time);
      if (outliers.absurd.length > 0 && misreadings.count >= TOLD_FROM && !this.#isTold(channel))
        this.#tellImpossible(channel, outliers.absurd[0].value, value);
    }
    const wasBad = misreadings.count > 0;
    misreadings.good(time, rhythm.interval);
    if (wasBad && (misreadings.count === 0 || misreadings.isMended))
      this.#host.clear(misreadingKey(channel), channel, `${name} gives only valid readings again`, time);
    return true;
  }

  /** A total that misreads and comes back has lost nothing, so it wakes nobody. */
  tellMisreadTotal(channel: ChannelState, misread: number, value: number): void {
    const { name } = channel;
    const reading = `${name} read ${quote(misread, channel)} and came back to ${quote(value, channel)}`;
    const summary = `${reading}; such misreadings are left out of its rate`;
    this.#host.tell(channel, { type: "health", kind: "misread", step: "notice", channels: [name], summary });
  }

  checkAlternation(channel: ChannelState, value: number): void {
    const { name, alternation, unit } = channel;
    if (!alternation.observe(value)) return;
    const [a, b] = [Math.min(...alternation.recent), Math.max(...alternation.recent)].map((one) => formatNumber(one));
    const advice = "if two sensors share it, name the field that tells them apart in `device`";
    const summary = `${name} alternates between about ${a} and ${withUnit(b, unit)}; ${advice}`;
    const finding = { type: "health", kind: "alternating", step: "raise", lastsMs: DAY } as const;
    this.#host.tell(channel, { ...finding, channels: [name], summary });
  }

  #isTold(channel: ChannelState): boolean {
    return this.#host.isOpen(misreadingKey(channel));
  }

  #tellImpossible(channel: ChannelState, value: number, next: number): void {
    const { name, misreadings } = channel;
    const example = `such as ${quote(value, channel)} just before ${quote(next, channel)}`;
    const summary = `${name} gives impossible values, ${example}; they are ignored unless they last`;
    const problem = { kind: "impossible", summary, value, onset: misreadings.since, channels: [name] };
    this.#host.raise(misreadingKey(channel), channel, problem);
  }
}
