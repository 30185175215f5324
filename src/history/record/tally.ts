import { MINUTE } from "../../model/duration.js";
import type { Period } from "../../model/period.js";
import type { Summary } from "../../store/packing.js";
import { addBasis, addText, addValues, Calendar, type Slot } from "./calendar.js";
import { Columns } from "./columns.js";
import { Gaps } from "./gaps.js";
import type { ChannelRecord, Day } from "./types.js";

export type ChannelFacts = Pick<ChannelRecord, "name" | "label" | "unit" | "states" | "kind" | "limits" | "gapAfterMs">;

function addOutside({ day: { outOfRange } }: Slot, leastMs: number, mostMs: number): void {
  if (!outOfRange) return;
  outOfRange.leastMs += leastMs;
  outOfRange.mostMs += mostMs;
}

/**
 * Works out one channel's figures from its readings and summaries, which come in order of time, in fixed memory.
 *
 * A reading stands until the next, unless the pause is a gap. Time that cannot be told to be in range, although
 * something points to its being out, counts towards the most and not the least: a gap after a reading that was out of
 * range, and a summary of which some readings were.
 */
export class Tally {
  readonly #facts: ChannelFacts;
  readonly #period: Period;
  readonly #paceMs: number;
  readonly #calendar: Calendar;
  readonly #columns: Columns;
  readonly #gaps = new Gaps();
  #late = 0;
  /** Up to where the time has been accounted for, and the range in which the value then lay. */
  #until = Number.NEGATIVE_INFINITY;
  #min: number | string = Number.NaN;
  #max: number | string = Number.NaN;
  #wasSummary = false;

  constructor(facts: ChannelFacts, days: readonly Day[], paceMs: number) {
    this.#facts = facts;
    this.#period = { from: days[0].from, to: days[days.length - 1].to };
    this.#paceMs = paceMs;
    this.#calendar = new Calendar(days, facts.limits, facts.states);
    this.#columns = new Columns(this.#period);
  }

  reading(time: number, value: number | string): void {
    const isLate = time < this.#until;
    if (!isLate) {
      this.#pauseUntil(time, false);
      this.#min = this.#max = value;
      this.#wasSummary = false;
    }
    const slot = this.#calendar.slotAt(time);
    if (!slot) return;
    if (typeof value === "string") addText(slot.day, value);
    else {
      addValues(slot.day, 1, value, value, value);
      this.#columns.add(time, time, 1, value, value, value);
    }
    if (!isLate) return;
    this.#late += 1;
    if (slot.judge(value, value) !== "no") addOutside(slot, 0, this.#paceMs);
  }

  summary({ from, to }: Period, [count, min, max, mean]: Summary): void {
    const { gapAfterMs } = this.#facts;
    const wasGap = this.#pauseUntil(from, true);
    const spanMs = to - from;
    const missingMs = Math.max(0, spanMs - count * this.#paceMs);
    this.#calendar.share(from, to, (slot, ms) => {
      addValues(slot.day, (count * ms) / spanMs, min, max, mean);
      addBasis(slot.day, spanMs > MINUTE ? "hours" : "minutes");
      const [before, own] = [slot.judge(this.#min, this.#max), slot.judge(min, max)];
      // The value before it stands until its first reading, whose time is not known.
      const leadMs = Math.min(ms, missingMs + gapAfterMs);
      const isThrough = before === "yes" && missingMs === 0 && !wasGap;
      if (own === "yes") addOutside(slot, isThrough ? ms : ms - leadMs, ms);
      else if (own === "maybe") addOutside(slot, 0, ms);
      else if (before !== "no") addOutside(slot, 0, leadMs);
    });
    if (missingMs > gapAfterMs) this.#addGap(from, to, missingMs / spanMs, true);
    if (to > this.#period.from && from < this.#period.to) this.#columns.add(from, to - 1, count, min, max, mean);
    [this.#until, this.#min, this.#max, this.#wasSummary] = [to, min, max, true];
  }

  /** Nothing more has been stored up to `end`, which may be after the period. */
  finish(end: number): ChannelRecord {
    if (end > this.#until) this.#pauseUntil(end, false);
    return {
      ...{ ...this.#facts, ...this.#calendar.close() },
      ...{ gapCount: this.#gaps.count, gaps: this.#gaps.kept, late: this.#late, days: this.#calendar.days },
      plot: this.#columns.stretches(this.#facts.gapAfterMs),
    };
  }

  /** Accounts for the time since the last reading, and returns whether that was a gap. */
  #pauseUntil(time: number, isSummary: boolean): boolean {
    const [from, isGap] = [this.#until, time - this.#until > this.#facts.gapAfterMs];
    this.#until = time;
    if (isGap) this.#addGap(from, time, 1, isSummary || this.#wasSummary);
    if (this.#facts.limits.length === 0) return isGap;
    this.#calendar.share(from, time, (slot, ms) => {
      const outside = slot.judge(this.#min, this.#max);
      if (outside !== "no") addOutside(slot, outside === "yes" && !isGap ? ms : 0, ms);
    });
    return isGap;
  }

  #addGap(start: number, end: number, share: number, estimated: boolean): void {
    const [from, to] = [Math.max(start, this.#period.from), Math.min(end, this.#period.to)];
    if (from >= to) return;
    this.#calendar.share(from, to, ({ day }, ms) => {
      day.gapMs += ms * share;
    });
    this.#gaps.add({ from, to, ms: Math.round((to - from) * share), estimated });
  }
}
