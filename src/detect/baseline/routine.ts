import { medianInPlace } from "../../math/order.js";
import { pooled } from "../../math/pooled.js";
import * as is from "../../model/state.js";
import type { Frame } from "../watch.js";
import {
  BIN_MS,
  BINS_A_DAY,
  isDue,
  isHabit,
  isTimetable,
  PAST_DAYS,
  placeOf,
  RING_BINS,
  TOLERANCE,
  WEEKLY,
} from "./days.js";

/** A pause of up to this many bins is bridged by a straight line, so that hourly readings have a routine too. */
const MAX_BRIDGE = 9;
/** Slopes are smoothed by a median over this many bins each way, which keeps a daily swell and drops a sharp start. */
const SMOOTHING = 3;
/** The drift is judged on moves over this many bins, averaged over three days. */
const JUDGED_BINS = 8;
const JUDGED_MEMORY = 3 * BINS_A_DAY;
/** A move counts as routine up to this many times the size of those on earlier days. */
const SIZE_SLACK = 1.5;

const perDay = new Float64Array(PAST_DAYS);
const perBin = new Float64Array(2 * SMOOTHING + 1);

/**
 * A channel's last two weeks, as means over quarters of an hour. From them come the smooth part of the day, which is
 * taken out of the readings where it predicts better than nothing; whether a sharp move has its precedents; and whether
 * a move that was due has failed to come.
 */
export class Routine {
  static readonly state: is.State<Routine> = {
    drift: is.number,
    turned: is.boolean,
    isUsed: is.boolean,
    means: is.numbers,
    origin: is.number,
    bin: is.number,
    localTime: is.number,
    sum: is.number,
    readings: is.number,
    perBin: is.number,
    slope: is.number,
    slopes: is.numbers,
    judged: is.number,
    lossWith: is.number,
    lossWithout: is.number,
    missedAt: is.number,
  };

  /** The smooth part of the routine, summed since the start. */
  drift = 0;
  /** True on the first reading of a bin. */
  turned = false;
  /** Whether the smooth part predicts well enough to be taken out. */
  isUsed = false;
  /** Means less the first reading, so that single precision is enough at any offset. */
  readonly means = pooled(Float32Array, RING_BINS).fill(Number.NaN);
  origin = Number.NaN;
  bin = Number.NaN;
  localTime = 0;
  sum = 0;
  readings = 0;
  perBin = 1;
  /** The expected move in the current bin, and in the last few. */
  slope = 0;
  readonly slopes = pooled(Float64Array, JUDGED_BINS);
  judged = 0;
  lossWith = 0;
  lossWithout = 0;
  missedAt = Number.NEGATIVE_INFINITY;

  #isOfTimetable = false;

  /** Whether the level that was last missed is one that it has reached by a timetable. */
  get isOfTimetable(): boolean {
    return this.#isOfTimetable;
  }

  observe(frame: Frame, index: number): void {
    const bin = Math.floor(frame.localTime / BIN_MS);
    if (Number.isNaN(this.origin)) this.origin = frame.values[index];
    // An hour that repeats in autumn goes into the bin where the clock turned back.
    this.turned = !(bin <= this.bin && bin > this.bin - MAX_BRIDGE);
    if (this.turned) this.#turn(frame, index);
    if (frame.localTime > this.localTime) {
      if (this.isUsed) this.drift += (this.slope * (frame.localTime - this.localTime)) / BIN_MS;
      this.localTime = frame.localTime;
    }
    this.sum += frame.values[index] - this.origin;
    this.readings += 1;
  }

  /** About how far the smooth part has moved in the last `ms`. */
  driftOver(ms: number): number {
    return this.isUsed ? (this.slope * ms) / BIN_MS : 0;
  }

  /** Whether earlier days saw such a move, which began `ageMs` ago, at about this time. `noise` is a reading's. */
  explains(move: number, ageMs: number, noise: number): boolean {
    // Noise alone makes moves among so many bins, and the smooth part has been allowed for already.
    const chance = (3 * noise) / Math.sqrt(this.perBin);
    const slope = this.isUsed ? this.slope : 0;
    const from = this.bin - Math.min(Math.ceil(ageMs / BIN_MS), BINS_A_DAY / 4) - TOLERANCE - 1;
    let happened = 0;
    let known = 0;
    for (let day = 1; day <= PAST_DAYS; day++) {
      const back = day * BINS_A_DAY;
      const largest = this.#largestMove(from - back, this.bin + TOLERANCE + 1 - back, Math.sign(move), slope);
      if (largest >= 0) known |= 1 << day;
      if ((largest - chance) * SIZE_SLACK >= Math.abs(move)) happened |= 1 << day;
    }
    return isHabit(happened, known);
  }

  /** The level that the channel should have moved to by now and has not, or NaN. Ask when the bin has turned. */
  missedLevel(least: number): number {
    const now = this.bin - 1;
    const [from, due] = [now - 2 * TOLERANCE - 1, now - TOLERANCE];
    if (now >= this.missedAt && now - this.missedAt < 4 * TOLERANCE) return Number.NaN;
    const move = this.#usualMove(from, due);
    const size = Math.abs(move);
    if (!(size > least)) return Number.NaN;
    const sign = Math.sign(move);
    if (!(this.#largestMove(from - 2 * TOLERANCE, now, sign) < size / 2)) return Number.NaN;
    let happened = 0;
    let known = 0;
    let count = 0;
    for (let day = 1; day <= PAST_DAYS; day++) {
      const back = day * BINS_A_DAY;
      const [start, end] = [this.#mean(from - back), this.#mean(now - back)];
      const kept = Math.min(sign * (this.#mean(due - back) - start), sign * (end - start));
      if (!Number.isNaN(kept)) known |= 1 << day;
      if (!(kept > 0.7 * size)) continue;
      // Only a move that stands out in its day is a start or a stop.
      if (size < this.#largestMove(now - back - BINS_A_DAY / 4, now - back + BINS_A_DAY / 4, sign) / 2) continue;
      happened |= 1 << day;
      perDay[count++] = end;
    }
    const expected = medianInPlace(perDay, count);
    // One lapse does not make a working day a day of rest. One busy Saturday does not make that a working day.
    const isWorkday = (Math.floor(now / BINS_A_DAY) + 3) % 7 < 5;
    const hasLapsed = isWorkday && (happened & WEEKLY) !== 0 && isTimetable(happened, known);
    if (!(isDue(happened, known) || hasLapsed) || !(sign * (expected - this.#mean(now)) > size / 2)) return Number.NaN;
    this.missedAt = now;
    this.#isOfTimetable = isTimetable(happened, known);
    return expected + this.origin;
  }

  #mean(bin: number): number {
    return this.means[placeOf(bin)];
  }

  /** The move between two bins on this weekday last week, or the week before if last week had none; failing both, yesterday. */
  #usualMove(from: number, to: number): number {
    const lastWeek = this.#mean(to - 7 * BINS_A_DAY) - this.#mean(from - 7 * BINS_A_DAY);
    const before = this.#mean(to - 14 * BINS_A_DAY) - this.#mean(from - 14 * BINS_A_DAY);
    if (Math.abs(before) > 2 * Math.abs(lastWeek)) return before;
    return Number.isNaN(lastWeek) ? this.#mean(to - BINS_A_DAY) - this.#mean(from - BINS_A_DAY) : lastWeek;
  }

  /** The largest rise (sign 1) or fall (sign -1) within these bins; NaN if fewer than two are known. */
  #largestMove(from: number, to: number, sign: number, slope: number = 0): number {
    let least = Number.POSITIVE_INFINITY;
    let largest = Number.NEGATIVE_INFINITY;
    for (let bin = from; bin <= to; bin++) {
      const mean = sign * (this.#mean(bin) - slope * (bin - from));
      if (mean - least > largest) largest = mean - least;
      if (mean < least) least = mean;
    }
    return largest === Number.NEGATIVE_INFINITY ? Number.NaN : Math.max(largest, 0);
  }

  #turn(frame: Frame, index: number): void {
    const bin = Math.floor(frame.localTime / BIN_MS);
    const passed = bin - this.bin;
    const mean = this.sum / this.readings;
    this.perBin = Math.max(this.readings, 1);
    this.sum = 0;
    this.readings = 0;
    if (!(passed > 0 && passed < RING_BINS)) {
      // A clock set by hours leaves the days in place; one set by weeks makes them meaningless.
      if (!(Math.abs(passed) < BINS_A_DAY)) this.means.fill(Number.NaN);
      this.bin = bin;
      this.localTime = frame.localTime;
      this.slope = 0;
      return;
    }
    // The slopes within runs do not add up to a day, if a condition leaves hours out between them.
    if (passed > MAX_BRIDGE && frame.duty !== undefined) [this.isUsed, this.judged] = [false, -BINS_A_DAY];
    const rise = passed <= MAX_BRIDGE ? (frame.values[index] - this.origin - mean) / passed : Number.NaN;
    for (let i = 0; i < passed; i++) {
      this.means[placeOf(this.bin)] = i === 0 ? mean : mean + i * rise;
      const end = (this.bin + 1) * BIN_MS;
      if (this.isUsed) this.drift += (this.slope * (end - this.localTime)) / BIN_MS;
      this.localTime = end;
      this.#judge();
      this.bin += 1;
      this.#expect();
    }
  }

  #judge(): void {
    this.slopes[placeOf(this.bin) % JUDGED_BINS] = this.slope;
    const moved = this.#mean(this.bin) - this.#mean(this.bin - JUDGED_BINS);
    let expected = 0;
    for (let i = 0; i < JUDGED_BINS; i++) expected += this.slopes[i];
    if (Number.isNaN(moved) || expected === 0) return;
    this.lossWith += (Math.abs(moved - expected) - this.lossWith) / JUDGED_MEMORY;
    this.lossWithout += (Math.abs(moved) - this.lossWithout) / JUDGED_MEMORY;
    this.judged = Math.min(this.judged + 1, JUDGED_MEMORY);
    this.isUsed = this.judged >= BINS_A_DAY / 4 && this.lossWith < (this.isUsed ? 0.7 : 0.5) * this.lossWithout;
  }

  /** The usual slope at this time of day: the median over the days, then over the neighbouring bins. */
  #expect(): void {
    let bins = 0;
    for (let bin = this.bin - SMOOTHING; bin <= this.bin + SMOOTHING; bin++) {
      let days = 0;
      for (let back = BINS_A_DAY; back <= PAST_DAYS * BINS_A_DAY; back += BINS_A_DAY) {
        const slope = (this.#mean(bin - back + 1) - this.#mean(bin - back - 1)) / 2;
        if (!Number.isNaN(slope)) perDay[days++] = slope;
      }
      if (days >= 2) perBin[bins++] = medianInPlace(perDay, days);
    }
    this.slope = bins > SMOOTHING ? medianInPlace(perBin, bins) : 0;
  }
}
