import { DAY, MINUTE } from "../../model/duration.js";
import * as is from "../../model/state.js";
import { MEMORY_MS } from "../../model/status.js";

const WEEK = 7 * DAY;
const WEEKS = MEMORY_MS / WEEK;
/** An epoch is this share of the memory's age, and a day at most. */
const EPOCHS_IN_AGE = 12;
/** Troubles that are kept, and how many of them must have gone so far before that is the channel's way. */
const TROUBLES = 5;
const HABIT = 3;

/** The rows: the epoch being learned, the one before it, a ring of weeks and a ring of troubles. */
const [CURRENT, PREVIOUS, FIRST_WEEK] = [0, 1, 2];
const FIRST_TROUBLE = FIRST_WEEK + WEEKS + 1;
const ROWS = FIRST_TROUBLE + TROUBLES;
const NONE = Number.NEGATIVE_INFINITY;

const ofTroubles = new Float32Array(TROUBLES);

/**
 * The least and the greatest that each of some figures has been in six weeks. The last two epochs do not count yet, so a
 * creep cannot widen it. Epochs with a trouble in them are kept apart, so one bad day does not become normal. Only time
 * with readings counts: an outage makes it forget nothing.
 */
export class Envelope {
  static readonly state: is.State<Envelope> = {
    ageMs: is.number,
    usualMs: is.number,
    rows: is.numbers,
    bounds: is.numbers,
    troubleEnds: is.numbers,
    recentTroubles: is.number,
    troubles: is.number,
    epochMs: is.number,
    previousMs: is.number,
    week: is.number,
    currentTrouble: is.number,
    previousTrouble: is.number,
    troubleEndedAt: is.number,
  };

  /** The time learned from, and the part of that which counts. */
  ageMs = 0;
  usualMs = 0;
  /** Each row holds, for each figure, its greatest and its least negated. */
  readonly rows: Float32Array;
  readonly bounds: Float32Array;
  readonly troubleEnds = new Float64Array(TROUBLES).fill(NONE);
  /** How many troubles the six weeks hold. */
  recentTroubles = 0;
  troubles = 0;
  epochMs = 0;
  previousMs = 0;
  week = 0;
  /** The trouble that each of the two young epochs belongs to, counted from 1; or 0. */
  currentTrouble = 0;
  previousTrouble = 0;
  troubleEndedAt = NONE;

  constructor(figures: number) {
    this.rows = new Float32Array(ROWS * 2 * figures).fill(NONE);
    this.bounds = new Float32Array(2 * figures).fill(NONE);
  }

  /** For a figure never seen, the greatest is less than the least. */
  greatest(figure: number): number {
    return this.bounds[2 * figure];
  }

  least(figure: number): number {
    return -this.bounds[2 * figure + 1];
  }

  width(figure: number): number {
    return this.greatest(figure) - this.least(figure);
  }

  /** The time that has been learned from and does not count yet. */
  get pendingMs(): number {
    return this.epochMs + this.previousMs;
  }

  learn(figure: number, value: number): void {
    const { rows } = this;
    if (value > rows[2 * figure]) rows[2 * figure] = value;
    if (-value > rows[2 * figure + 1]) rows[2 * figure + 1] = -value;
  }

  pass(ms: number): void {
    this.ageMs += ms;
    this.epochMs += ms;
    if (this.epochMs >= this.#epochLength()) this.#turn();
  }

  /** The epochs since its onset are set aside. One that follows on another's heels is the same trouble. */
  beginTrouble(lastedMs: number): void {
    const isSame = this.ageMs - this.troubleEndedAt < this.#epochLength();
    if (!isSame) this.#row(this.#troubleRow(++this.troubles)).fill(NONE);
    this.currentTrouble = this.troubles;
    if (lastedMs > this.epochMs) this.previousTrouble ||= this.troubles;
  }

  endTrouble(): void {
    this.#turn();
    this.currentTrouble = 0;
    this.troubleEndedAt = this.ageMs;
    this.#draw();
  }

  /** Takes the trouble that has lasted so long for the usual, in place of all that came before. */
  acceptTrouble(lastedMs: number): void {
    const lesson = this.#row(this.#troubleRow(this.currentTrouble)).slice();
    this.rows.fill(NONE, FIRST_WEEK * this.bounds.length);
    this.ageMs = lastedMs;
    this.troubleEndedAt = NONE;
    this.usualMs = Math.max(lastedMs - this.pendingMs, 0);
    this.week = Math.floor(lastedMs / WEEK);
    this.#row(this.#weekRow()).set(lesson);
    this.currentTrouble = 0;
    this.previousTrouble = 0;
    this.#draw();
  }

  #epochLength(): number {
    return Math.min(Math.max(this.ageMs / EPOCHS_IN_AGE, MINUTE), DAY);
  }

  #row(row: number): Float32Array {
    return this.rows.subarray(row * this.bounds.length, (row + 1) * this.bounds.length);
  }

  #weekRow(): number {
    return FIRST_WEEK + (this.week % (WEEKS + 1));
  }

  #troubleRow(trouble: number): number {
    return FIRST_TROUBLE + (trouble % TROUBLES);
  }

  #turn(): void {
    const trouble = this.previousTrouble;
    if (Math.floor(this.ageMs / WEEK) > this.week) {
      this.week += 1;
      this.#row(this.#weekRow()).fill(NONE);
    }
    const [current, previous] = [this.#row(CURRENT), this.#row(PREVIOUS)];
    const into = this.#row(trouble ? this.#troubleRow(trouble) : this.#weekRow());
    for (let i = 0; i < into.length; i++) into[i] = Math.max(into[i], previous[i]);
    if (trouble) this.troubleEnds[trouble % TROUBLES] = this.ageMs;
    else this.usualMs = Math.min(this.usualMs + this.previousMs, MEMORY_MS);
    previous.set(current);
    current.fill(NONE);
    this.previousMs = this.epochMs;
    this.epochMs = 0;
    this.previousTrouble = this.currentTrouble;
    // A trouble is judged to its end by the envelope that it broke.
    if (this.currentTrouble === 0) this.#draw();
  }

  #draw(): void {
    const { rows, bounds } = this;
    this.recentTroubles = this.troubleEnds.filter((end) => this.ageMs - end < MEMORY_MS).length;
    for (let i = 0; i < bounds.length; i++) {
      for (let trouble = 0; trouble < TROUBLES; trouble++) {
        const isRecent = this.ageMs - this.troubleEnds[trouble] < MEMORY_MS;
        ofTroubles[trouble] = isRecent ? rows[(FIRST_TROUBLE + trouble) * bounds.length + i] : NONE;
      }
      bounds[i] = ofTroubles.sort()[TROUBLES - HABIT];
      for (let row = FIRST_WEEK; row < FIRST_TROUBLE; row++)
        bounds[i] = Math.max(bounds[i], rows[row * bounds.length + i]);
    }
  }
}
