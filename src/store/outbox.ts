import type { Event } from "../model/event.js";
import type { Database } from "./database.js";

/** The most events that wait in memory while the disk cannot be written. */
export const MAX_HELD = 5000;

/** An event as it is stored and sent. */
export interface Letter {
  seq: number;
  time: number;
  type: string;
  watch: string;
  body: string;
  /** It is only stored. */
  staysHome?: boolean;
}

export const letterOf = (event: Event): Letter => {
  const { seq, type, watch } = event;
  return { seq, time: Date.parse(event.detectedAt), type, watch, body: JSON.stringify(event) };
};

export function insertLetter(db: Database, { staysHome, ...letter }: Letter, ran: number): void {
  db.run("REPLACE INTO events VALUES (:seq, :time, :ran, :type, :watch, :body)", { ...letter, ran });
  if (!staysHome) db.run("INSERT OR IGNORE INTO outbox (seq) VALUES (?)", letter.seq);
}

/** The events that the broker does not have yet: those on disk, and the changes that have yet to reach the disk. */
export class Outbox {
  /** The broker has answered for every event up to this one. */
  answered = 0;
  /** Events that could be neither written nor held. */
  overflow = 0;
  #held: Letter[] = [];
  /** The `seq` of each held event that the broker has yet to answer for. They are counted at every tick. */
  #heldUnanswered: number[] = [];
  #answeredOnDisk = 0;
  readonly #refusals = new Map<number, string>();
  readonly #redelivered = new Set<number>();

  get isDirty(): boolean {
    const answers = this.#refusals.size + this.#redelivered.size;
    return this.#held.length + answers > 0 || this.answered > this.#answeredOnDisk;
  }

  hold(letter: Letter): void {
    this.#held.push(letter);
    if (!letter.staysHome && letter.seq > this.answered) this.#heldUnanswered.push(letter.seq);
    if (this.#held.length <= MAX_HELD) return;
    const { seq } = this.#held.shift() as Letter;
    const wasUnanswered = this.#heldUnanswered[0] === seq;
    if (wasUnanswered) this.#heldUnanswered.shift();
    if (this.#refusals.delete(seq) || wasUnanswered) this.overflow += 1;
  }

  /** Takes the broker's answers, in the order of `seq`. */
  answer(seq: number, refusal?: string): void {
    this.answered = Math.max(this.answered, seq);
    while (this.#heldUnanswered[0] <= seq) this.#heldUnanswered.shift();
    if (refusal !== undefined) this.#refusals.set(seq, refusal);
  }

  /** An event that was once refused has now been accepted. */
  redelivered(seq: number): void {
    this.#refusals.delete(seq);
    this.#redelivered.add(seq);
  }

  /** The next events to send, or with `refused` the next to try again. */
  after(db: Database, seq: number, limit: number, refused: boolean): Letter[] {
    const sql = `SELECT seq, time, type, watch, body FROM outbox JOIN events USING (seq)
      WHERE outbox.seq > ? AND refusal IS ${refused ? "NOT NULL" : "NULL"} ORDER BY outbox.seq LIMIT ?`;
    const stored = db.all<Letter>(sql, seq, limit).filter((letter) => !this.#redelivered.has(letter.seq));
    const from = stored.at(-1)?.seq ?? seq;
    const held = this.#held.filter(
      (letter) => !letter.staysHome && letter.seq > from && this.#refusals.has(letter.seq) === refused,
    );
    return [...stored, ...held].slice(0, limit);
  }

  counts(db: Database): { backlog: number; refused: number } {
    const stored = db.number("SELECT count(*) FROM outbox WHERE seq > ? AND refusal IS NULL", this.answered);
    return {
      backlog: stored + this.#heldUnanswered.length,
      refused: db.number("SELECT count(refusal) FROM outbox") + this.#refusals.size,
    };
  }

  /** Within the caller's transaction. Call `written` once that has been committed. */
  write(db: Database, ran: number): void {
    for (const letter of this.#held) insertLetter(db, letter, ran);
    for (const [seq, refusal] of this.#refusals) db.run("UPDATE outbox SET refusal = ? WHERE seq = ?", refusal, seq);
    for (const seq of this.#redelivered) db.run("DELETE FROM outbox WHERE seq = ?", seq);
    db.run("DELETE FROM outbox WHERE seq > ? AND seq <= ? AND refusal IS NULL", this.#answeredOnDisk, this.answered);
  }

  written(): void {
    this.#held = [];
    this.#heldUnanswered = [];
    this.#answeredOnDisk = this.answered;
    this.#refusals.clear();
    this.#redelivered.clear();
  }
}
