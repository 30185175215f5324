import type { Checkpoint } from "../model/checkpoint.js";
import { HOUR, MINUTE, SECOND } from "../model/duration.js";
import type { Event } from "../model/event.js";
import type { SignedIncident } from "../model/lesson.js";
import type { Channel } from "../model/reading.js";
import { CheckpointShelf } from "./checkpoints.js";
import { type Corruption, Disk, type DiskFault } from "./disk.js";
import { FrameShelf } from "./frames.js";
import { Numbering, type SavedNumbering } from "./numbering.js";
import { insertLetter, type Letter, letterOf, Outbox } from "./outbox.js";
import { Queries } from "./queries.js";
import { ReadingLog } from "./reading-log.js";
import { addLosses, freeBytes, type Limits, type Losses, lossesOf, pruneByAge, pruneBySize } from "./retention.js";
import { type SavedSieve, sift } from "./sieve.js";
import { SignatureShelf } from "./signatures.js";

/** The most readings, in time, that a power cut can cost: for a while after a start or an event, and when all is quiet. */
const FLUSH_MS = { eventful: 15 * SECOND, quiet: MINUTE };
const EVENTFUL_MS = 10 * MINUTE;
const RETRY_MS = 5 * SECOND;

/**
 * The agent's side of the database. Once open it never throws for a failing disk: what cannot be written waits in
 * bounded memory, and `fault` says why.
 */
export class Store {
  limits: Limits;
  isMetered = false;
  readonly outbox = new Outbox();
  readonly #disk: Disk;
  readonly #checkpoints = new CheckpointShelf();
  readonly #signatures = new SignatureShelf();
  readonly frames = new FrameShelf();
  readonly #readings = new ReadingLog();
  readonly #notes = new Map<string, unknown>();
  #numbering = new Numbering(undefined);
  #sieve: SavedSieve = { left: 0 };
  #lastSeqOnDisk = 0;
  /** The agent's running time over all its starts, by which rows age. */
  #ran = 0;
  #flushedAt = 0;
  #stirredAt = 0;
  #hasNews = false;
  #agedAt = Number.NEGATIVE_INFINITY;
  #losses: Losses = { untold: 0, total: 0 };

  constructor(folder: string, limits: Limits) {
    this.#disk = new Disk(folder);
    this.limits = limits;
  }

  open(): void {
    this.#disk.open();
    const newest = (table: string, column: string, key: string): number =>
      this.#disk.read((db) => db.number(`SELECT ${column} FROM ${table} ORDER BY ${key} DESC LIMIT 1`)) ?? 0;
    this.#ran = Math.max(
      this.recall<number>("ran") ?? 0,
      newest("blocks", "ran", "id"),
      newest("events", "ran", "seq"),
    );
    this.#flushedAt = this.#stirredAt = this.#ran;
    this.#numbering = new Numbering(this.recall<SavedNumbering>("numbering"));
    const lastSalvaged = newest("events", "seq", "seq");
    if (lastSalvaged > this.#numbering.lastSeq) this.#numbering = new Numbering(undefined, lastSalvaged);
    this.#lastSeqOnDisk = this.#numbering.lastSeq;
    this.#sieve = { left: this.recall<SavedSieve>("sieve")?.left ?? 0 };
    this.#losses = this.#disk.read(lossesOf) ?? this.#losses;
  }

  get fault(): DiskFault | undefined {
    return this.#disk.fault;
  }

  get folder(): string {
    return this.#disk.folder;
  }

  identity(): { epoch: string; lastSeq: number } {
    return { epoch: this.#numbering.epoch, lastSeq: this.#numbering.lastSeq };
  }

  /** Puts events on disk, with the state of the watches that raised them, before it returns. It may change their epoch. */
  commit(
    events: readonly Event[],
    checkpoints: readonly Checkpoint[],
    followUps: ReadonlySet<Event> = new Set(),
  ): void {
    if (events.length === 0) return;
    this.#stirredAt = this.#ran;
    if (this.isMetered || this.#sieve.left > 0) this.note("sieve", this.#sieve);
    const areSent = sift(events, followUps, this.#sieve, this.isMetered);
    const stamp = (): Letter[] =>
      events.map((event, at) => {
        this.#numbering.stamp(event);
        return { ...letterOf(event), staysHome: !areSent[at] };
      });
    this.#numbering.lastSeq = events[events.length - 1].seq;
    if (this.#write(false, stamp(), checkpoints)) return;
    this.#numbering.diverge(events[0].seq);
    for (const letter of stamp()) this.outbox.hold(letter);
  }

  /** Keeps an incident's signature, from the next write on. */
  sign(incident: SignedIncident): void {
    this.#signatures.put(incident);
  }

  /** Replaces some at once. With `allKeys`, those under any other key are deleted. */
  saveCheckpoints(checkpoints: readonly Checkpoint[], allKeys?: readonly string[]): void {
    if (allKeys) this.#checkpoints.keepOnly(allKeys);
    this.#write(false, [], checkpoints);
  }

  /** Replaces some, from the next write on. */
  updateCheckpoints(checkpoints: readonly Checkpoint[]): void {
    this.#checkpoints.put(checkpoints);
  }

  /** An event's id as it was published. */
  stamped(id: string): string {
    return this.#numbering.stamped(id);
  }

  /** Each one's state is read only when it is asked for. */
  checkpoints(): Checkpoint[] {
    return this.#checkpoints.load((ask) => this.#disk.read(ask));
  }

  addReading(channel: Channel, time: number, value: number | string): void {
    if (this.limits.keepReadings === 0) return;
    this.#readings.add(channel, time, value);
    if (this.#readings.isFull) this.flush();
  }

  /** A channel's readings that are not yet on disk. */
  unflushed(channel: string): ReturnType<ReadingLog["runOf"]> {
    return this.#readings.runOf(channel);
  }

  /** Keeps a small value, from the next write on. One that `mayWait` is no reason for a write. */
  note(key: string, value: unknown, mayWait: boolean = false): void {
    this.#notes.set(key, value);
    this.#hasNews ||= !mayWait;
  }

  recall<Value>(key: string): Value | undefined {
    return (this.#notes.get(key) as Value | undefined) ?? this.#disk.read((db) => db.meta<Value>(key));
  }

  /** Undefined if the disk fails. */
  query<Result>(ask: (queries: Queries) => Result): Result | undefined {
    return this.#disk.read((db) => ask(new Queries(db)));
  }

  lettersAfter(seq: number, limit: number, refused: boolean = false): Letter[] {
    return this.#disk.read((db) => this.outbox.after(db, seq, limit, refused)) ?? [];
  }

  counts(): { backlog: number; refused: number } {
    return this.#disk.read((db) => this.outbox.counts(db)) ?? { backlog: 0, refused: 0 };
  }

  takeCorruptions(): Corruption[] {
    return this.#disk.corruptions.splice(0);
  }

  /** Calls `tell` if unsent events have been dropped since it was last called. */
  tellLosses(tell: (losses: Losses) => void): void {
    const [stored, { overflow }] = [this.#losses.untold, this.outbox];
    // While memory overflows, each such event would itself push another one out.
    if (stored + overflow === 0 || (this.fault && this.counts().backlog > 0)) return;
    this.outbox.overflow = 0;
    this.#losses = { untold: 0, total: this.#losses.total + overflow };
    tell({ untold: stored + overflow, total: this.#losses.total });
    this.#disk.write((db) => addLosses(db, -stored, overflow));
  }

  /** Does the timed work. `elapsedMs` is on the monotonic clock. */
  tick(elapsedMs: number): void {
    this.#ran += elapsedMs;
    const flushMs = this.#ran - this.#stirredAt < EVENTFUL_MS ? FLUSH_MS.eventful : FLUSH_MS.quiet;
    const due = this.#ran - this.#flushedAt >= (this.fault ? RETRY_MS : flushMs);
    if (due && this.fault) this.#recover();
    else if (due) this.flush();
    else if (!this.fault && this.#isDirty) this.#write(false);
  }

  /** Writes all that waits, and prunes. */
  flush(): void {
    this.#flushedAt = this.#ran;
    if (!this.fault && this.#write(true)) this.#prune();
    this.#readings.clear();
  }

  /** Tries a failing disk once more, without waiting for its turn. */
  retry(): void {
    if (this.fault) this.#recover();
  }

  close(): void {
    this.retry();
    this.note("ran", Math.round(this.#ran));
    if (!this.#write(true)) this.#write(false);
    this.#disk.close();
  }

  /** Something waits that should not wait for the readings. */
  get #isDirty(): boolean {
    return (
      this.#hasNews || [this.outbox, this.#checkpoints, this.#signatures, this.frames].some(({ isDirty }) => isDirty)
    );
  }

  #recover(): void {
    this.#flushedAt = this.#ran;
    this.note("ran", Math.round(this.#ran));
    if (!this.#disk.reconnect(this.#lastSeqOnDisk) || !this.#write(false)) return;
    this.#disk.fault = undefined;
    this.flush();
  }

  #prune(): void {
    this.#disk.write((db) => {
      if (this.#ran - this.#agedAt >= Math.min(HOUR, this.limits.keepReadings / 10 || HOUR)) {
        this.#agedAt = this.#ran;
        pruneByAge(db, this.limits, this.#ran);
        db.setMeta("ran", Math.round(this.#ran));
      }
      pruneBySize(db, this.limits, freeBytes(this.#disk.folder));
      this.#losses = lossesOf(db);
    });
  }

  #write(withReadings: boolean, letters: readonly Letter[] = [], checkpoints: readonly Checkpoint[] = []): boolean {
    const ran = Math.round(this.#ran);
    const { lastSeq } = this.#numbering;
    const numbered = lastSeq > this.#lastSeqOnDisk;
    const done = this.#disk.write((db) =>
      db.transaction(() => {
        this.outbox.write(db, ran);
        for (const letter of letters) insertLetter(db, letter, ran);
        if (numbered) db.setMeta("numbering", this.#numbering.save());
        this.#checkpoints.write(db, checkpoints);
        this.#signatures.write(db);
        this.frames.write(db, ran);
        for (const [key, value] of this.#notes) db.setMeta(key, value);
        if (withReadings) this.#readings.write(db, ran);
      }),
    );
    if (!done) {
      this.#checkpoints.put(checkpoints);
      return false;
    }
    if (numbered) this.#numbering.markStored();
    this.#lastSeqOnDisk = lastSeq;
    this.outbox.written();
    this.#checkpoints.written();
    this.#signatures.written();
    this.frames.written();
    this.#notes.clear();
    this.#hasNews = false;
    return true;
  }
}
