import { pooled } from "../../math/pooled.js";
import { DAY, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { MEMORY_MS } from "../../model/status.js";

const WEEK = 7 * DAY;
const WEEKS = MEMORY_MS / WEEK + 1;
/** The edge is the third-highest day, so two bad days teach nothing. It takes two weeks for each rank below the first. */
const RANKS = 3;
const DAYS_A_RANK = 14;
/** A slow figure is held against the weeks before the last two, once there are two of those. */
const SLOW_WEEKS = 2;
/** An epoch is this share of the memory's age, and a day at most. */
const EPOCHS_IN_AGE = 12;

/** A trouble that has been accepted is on probation for so long. If it is repaired by then, it was only a trouble. */
const PROBATION_MS = 4 * WEEK;

/** The rows: the epoch being learned, the one before it, all that is on probation, today, and each week's highest days. */
const [CURRENT, PREVIOUS, ACCEPTED, TODAY, FIRST_WEEK] = [0, 1, 2, 3, 4];
const NONE = Number.NEGATIVE_INFINITY;

const days = new Float32Array(WEEKS * RANKS + 1);
const middles = new Float32Array(WEEKS);

/**
 * How high each of some figures gets in a day, over six weeks. A figure's lows are kept as the highs of its negative.
 * The last two epochs do not count yet, so a creep cannot widen it. Only time with readings counts: an outage makes it
 * forget nothing.
 */
export class Envelope {
  static readonly state: is.State<Envelope> = {
    ...{ rows: is.numbers, edges: is.numbers, typicals: is.numbers },
    ...{ usualMs: is.number, epochMs: is.number, previousMs: is.number, todayMs: is.number },
    ...{ day: is.number, troubles: is.number, isHeld: is.boolean, probationMs: is.number },
  };

  readonly rows: Float32Array;
  /** For each figure: the high that only a rare day passes, and that of a middling day. -Infinity if it is unknown. */
  readonly edges: Float32Array;
  readonly typicals: Float32Array;
  /** The time that counts, and that of each of the epochs and today. */
  usualMs = 0;
  epochMs = 0;
  previousMs = 0;
  todayMs = 0;
  /** The days that have been ranked, and how many of them were troubles. */
  day = 0;
  troubles = 0;
  isHeld = false;
  /** For how long what was accepted has been on probation, or -1. */
  probationMs = -1;

  readonly #isSlow: (figure: number) => boolean;

  constructor(figures: number, isSlow: (figure: number) => boolean) {
    this.#isSlow = isSlow;
    this.rows = pooled(Float32Array, (FIRST_WEEK + WEEKS * RANKS) * figures).fill(NONE);
    this.edges = pooled(Float32Array, figures).fill(NONE);
    this.typicals = pooled(Float32Array, figures).fill(NONE);
  }

  /** The time that has been learned from and does not count yet. */
  get pendingMs(): number {
    return this.epochMs + this.previousMs;
  }

  learn(figure: number, value: number): void {
    if (value > this.rows[figure]) this.rows[figure] = value;
  }

  pass(ms: number): void {
    this.epochMs += ms;
    if (!this.isHeld && this.epochMs >= Math.min(Math.max(this.usualMs / EPOCHS_IN_AGE, MINUTE), DAY)) this.#turn();
  }

  /** A trouble is judged to its end by the envelope that it broke. */
  hold(): void {
    this.isHeld = true;
  }

  /** However long a trouble lasted, it is one day among the others. */
  release(): void {
    this.troubles += 1;
    this.epochMs = Math.min(this.epochMs, DAY);
    this.isHeld = false;
    this.#draw();
  }

  /** Takes a trouble for usual, beside all that was usual before. A young memory cannot say which of the two is sound. */
  accept(): void {
    this.#merge(CURRENT, ACCEPTED);
    this.probationMs = Math.max(this.probationMs, 0);
    if (this.usualMs < WEEK) {
      this.#confirm();
      this.usualMs += this.epochMs;
    }
    this.epochMs = 0;
    this.isHeld = false;
    this.#draw();
  }

  /** What was accepted has been repaired. It counts as one day, like any other trouble. */
  revoke(): void {
    for (const row of [PREVIOUS, ACCEPTED]) this.#merge(row, CURRENT);
    this.probationMs = -1;
    this.release();
  }

  /** What was accepted counts as so many days as make it usual. */
  #confirm(): void {
    for (const weeksAgo of [0, SLOW_WEEKS])
      for (let rank = 0; rank < RANKS; rank++) this.#rank(this.#row(ACCEPTED), weeksAgo);
    this.#row(ACCEPTED).fill(NONE);
    this.probationMs = -1;
  }

  /** Moves a row into another. */
  #merge(from: number, to: number): void {
    const [source, target] = [this.#row(from), this.#row(to)];
    for (let i = 0; i < target.length; i++) target[i] = Math.max(target[i], source[i]);
    source.fill(NONE);
  }

  #row(row: number): Float32Array {
    return this.rows.subarray(row * this.edges.length, (row + 1) * this.edges.length);
  }

  #weekRow(weeksAgo: number = 0): number {
    return FIRST_WEEK + ((Math.floor(this.day / 7) + WEEKS - weeksAgo) % WEEKS) * RANKS;
  }

  #turn(): void {
    const today = this.#row(TODAY);
    const isOnProbation = this.probationMs >= 0;
    this.#merge(PREVIOUS, isOnProbation ? ACCEPTED : TODAY);
    this.#merge(CURRENT, PREVIOUS);
    this.usualMs = Math.min(this.usualMs + this.previousMs, MEMORY_MS);
    if (isOnProbation) this.probationMs += this.previousMs;
    else this.todayMs += this.previousMs;
    if (this.probationMs >= PROBATION_MS) this.#confirm();
    this.previousMs = this.epochMs;
    this.epochMs = 0;
    if (this.todayMs >= DAY) {
      this.#rank(today);
      today.fill(NONE);
      this.todayMs %= DAY;
      if (++this.day % 7 === 0) for (let rank = 0; rank < RANKS; rank++) this.#row(this.#weekRow() + rank).fill(NONE);
    }
    this.#draw();
  }

  /** Puts a day among its week's highest. */
  #rank(day: Float32Array, weeksAgo: number = 0): void {
    const { rows } = this;
    const first = this.#weekRow(weeksAgo) * day.length;
    for (let i = 0; i < day.length; i++) {
      for (let at = first + i, value = day[i]; at < first + RANKS * day.length; at += day.length)
        if (value > rows[at]) [value, rows[at]] = [rows[at], value];
    }
  }

  #draw(): void {
    const { rows, edges, typicals } = this;
    const { length } = edges;
    const rank = Math.min(1 + Math.floor(this.day / DAYS_A_RANK) + this.troubles, RANKS);
    const recent = [TODAY, ...[0, 1].flatMap((ago) => [0, 1, 2].map((rank) => this.#weekRow(ago) + rank))];
    for (let i = 0; i < length; i++) {
      let [known, weeks] = [0, 0];
      const isSlow = this.day >= 2 * 7 * SLOW_WEEKS && this.#isSlow(i);
      for (let row = TODAY; row < FIRST_WEEK + WEEKS * RANKS; row++) {
        const high = rows[row * length + i];
        if (high === NONE || (isSlow && recent.includes(row))) continue;
        days[known++] = -high;
        // The third-highest of seven days is near their median.
        if ((row - FIRST_WEEK) % RANKS === RANKS - 1) middles[weeks++] = -high;
      }
      edges[i] = known > 0 ? -days.subarray(0, known).sort()[Math.min(rank, Math.ceil(known / 2)) - 1] : NONE;
      typicals[i] = Math.min(weeks > 0 ? -middles.subarray(0, weeks).sort()[weeks >> 1] : Infinity, edges[i]);
      edges[i] = Math.max(edges[i], rows[ACCEPTED * length + i]);
    }
  }
}
