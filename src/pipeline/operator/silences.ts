import type { Scope } from "../../model/action.js";
import { MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";
import type { WeeklySilence } from "../../model/weekly-silence.js";
import { matcherOf } from "../patterns.js";
import type { Timeline } from "../timeline.js";
import { occurrenceOf } from "./weekly.js";

/** A zone's offset changes only on a quarter of an hour. */
const QUARTER_MS = 15 * MINUTE;

/** Its times are on the steady clock. */
export interface Silence extends Scope {
  id: string;
  note?: string;
  from: number;
  to: number;
  isWeekly?: boolean;
}

/** What a silence may cover: an alarm, or a watch. */
export interface Target {
  watch: string;
  channels: readonly string[];
  devices: readonly string[];
  /** It is about each of its channels, so that it is silenced only if all are. */
  isOfAll?: boolean;
}

export function covererOf(scope: Scope): (target: Target) => boolean {
  const [isChannel, isDevice, isWatch] = [scope.channels, scope.devices, scope.watches].map((all) =>
    matcherOf(all ?? []),
  );
  return ({ watch, channels, devices, isOfAll }) =>
    isWatch(watch) || devices.some(isDevice) || (channels.some(isChannel) && (!isOfAll || channels.every(isChannel)));
}

/** The silences that an operator has set and those of the configuration, and which of them are in force. */
export class Silences {
  static readonly state: is.State<Silences> = {
    timed: is.map(is.record<Silence & { wallEnd: number }>({ id: is.text, to: is.number, wallEnd: is.number })),
    cutShort: is.map(is.number),
  };

  /** Each ends by whichever clock gets there first, so that setting the clock never lengthens it. */
  timed = new Map<string, Silence & { wallEnd: number }>();
  /** For a weekly one that has been ended by hand: the local time at which it would have ended. */
  cutShort = new Map<string, number>();
  #weekly: [name: string, silence: WeeklySilence][] = [];
  #inForce: { silence: Silence; covers(target: Target): boolean }[] = [];
  #nextTurn = Number.POSITIVE_INFINITY;
  readonly #timeline: Timeline;

  constructor(timeline: Timeline) {
    this.#timeline = timeline;
  }

  /** When one may next begin or end. */
  get nextTurn(): number {
    return this.#nextTurn;
  }

  get inForce(): Silence[] {
    return this.#inForce.map(({ silence }) => silence);
  }

  /** The clock has been set, or has become doubtful or sure. */
  recheck(): void {
    this.#nextTurn = Number.NEGATIVE_INFINITY;
  }

  configure(weekly: Record<string, WeeklySilence> = {}): void {
    this.#weekly = Object.entries(weekly);
  }

  /** Of those that cover it, the one that ends last. */
  covering(target: Target): Silence | undefined {
    return this.#inForce.find(({ covers }) => covers(target))?.silence;
  }

  add(silence: Silence): void {
    this.timed.set(silence.id, { ...silence, wallEnd: silence.to + this.#timeline.offset });
  }

  end({ id, to, isWeekly }: Silence, now: number): void {
    if (isWeekly) this.cutShort.set(id, this.#timeline.localTime(now) + to - now);
    else this.timed.delete(id);
  }

  /** Works out which are in force, and returns the timed ones that have run out. A doubtful clock starts no weekly one. */
  turn(now: number, isTimeDoubtful: boolean): Silence[] {
    const { offset } = this.#timeline;
    const timed = [...this.timed.values()].map(({ wallEnd, ...one }) => ({
      ...one,
      to: Math.min(one.to, wallEnd - offset),
    }));
    const over = timed.filter(({ to }) => to <= now);
    for (const { id } of over) this.timed.delete(id);
    const coming = [...timed.filter(({ to }) => to > now), ...(isTimeDoubtful ? [] : this.#occurrences(now))];
    const nextQuarter = now + QUARTER_MS - ((now + offset) % QUARTER_MS);
    const turns = coming.map(({ from, to }) => (from > now ? from : to));
    this.#nextTurn = Math.min(...turns, this.#weekly.length > 0 ? nextQuarter : Infinity);
    this.#inForce = coming
      .filter(({ from }) => from <= now)
      .sort((a, b) => b.to - a.to)
      .map((silence) => ({ silence, covers: covererOf(silence) }));
    return over;
  }

  #occurrences(now: number): Silence[] {
    if (this.#weekly.length === 0) return [];
    const local = this.#timeline.localTime(now);
    for (const [id, until] of this.cutShort) if (until <= local) this.cutShort.delete(id);
    return this.#weekly.map(([id, silence]) => {
      const { channels, devices, watches, note } = silence;
      const { from, to } = occurrenceOf(silence, this.cutShort.get(id) ?? local);
      return { id, channels, devices, watches, note, isWeekly: true, from: now + from - local, to: now + to - local };
    });
  }
}
