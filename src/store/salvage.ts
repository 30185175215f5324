/** What is done with a corrupt database: it is set aside, and a new one takes what can still be read. */
import { existsSync, renameSync } from "node:fs";
import { WRITE_CHECKPOINT } from "./checkpoints.js";
import { Database } from "./database.js";
import { insertLetter, type Letter } from "./outbox.js";

/** Returns the file's new name. */
export function setAside(file: string): string {
  let aside = `${file}.corrupt-1`;
  for (let n = 2; existsSync(aside); n++) aside = `${file}.corrupt-${n}`;
  for (const suffix of ["-wal", "-shm", "-journal", ""]) {
    if (existsSync(file + suffix)) renameSync(file + suffix, aside + suffix);
  }
  return aside;
}

function attempt<Result>(read: () => Result): Result | undefined {
  try {
    return read();
  } catch {
    return undefined;
  }
}

/** Copies the unsent events and the checkpoints that are still whole. Returns the number of events. */
export function salvage(aside: string, into: Database): number {
  const from = attempt(() => new Database(aside, true));
  if (!from) return 0;
  let saved = 0;
  try {
    into.transaction(() => {
      const next = (after: number): number => from.number("SELECT seq FROM outbox WHERE seq > ? ORDER BY seq", after);
      for (let seq = attempt(() => next(0)); seq; seq = attempt(() => next(seq as number))) {
        const letter = attempt(() =>
          from.get<Letter>("SELECT seq, time, type, watch, body FROM events WHERE seq = ?", seq),
        );
        if (!letter || attempt(() => JSON.parse(letter.body).seq) !== seq) continue;
        insertLetter(into, letter, 0);
        saved += 1;
      }
      for (const row of attempt(() => from.all<object>("SELECT * FROM checkpoints")) ?? []) {
        // A file that was never migrated has no column for the version.
        attempt(() => into.run(WRITE_CHECKPOINT, { version: 1, ...row }));
      }
    });
  } finally {
    from.close();
  }
  return saved;
}
