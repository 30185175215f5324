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
  #answeredOnDisk = 0;
  readonly #refusals = new Map<number, string>();
  readonly #redelivered = new Set<number>();

  get isDirty(): boolean {
    const answers = this.#refusals.size + this.#redelivered.size;
    return this.#held.length + answers > 0 || this.answered > this.#answeredOnDisk;
  }

  hold(letter: Letter): void {
    this.#held.push(letter);
    if (this.#held.length <= MAX_HELD) return;
    const { seq, staysHome } = this.#held.shift() as Letter;
    if (this.#refusals.delete(seq) || (seq > this.answered && !staysHome)) this.overflow += 1;
  }

  /** Takes the broker's answers, in the order of `seq`. */
  answer(seq: number, refusal?: string): void {
    this.answered = Math.max(this.answered, seq);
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
      backlog: stored + this.#held.filter(({ seq, staysHome }) => seq > this.answered && !staysHome).length,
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
    this.#answeredOnDisk = this.answered;
    this.#refusals.clear();
    this.#redelivered.clear();
  }
}
