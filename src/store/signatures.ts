import type { SignedIncident } from "../model/lesson.js";
import type { Database } from "./database.js";

export const MOST_SIGNATURES = 2000;
const MOST_UNWRITTEN = 200;

/** The signatures that have yet to reach the disk, which keeps those of the last incidents. */
export class SignatureShelf {
  readonly #unwritten = new Map<number, SignedIncident>();

  get isDirty(): boolean {
    return this.#unwritten.size > 0;
  }

  put(incident: SignedIncident): void {
    this.#unwritten.set(incident.incidents[0], incident);
    if (this.#unwritten.size > MOST_UNWRITTEN) this.#unwritten.delete(Math.min(...this.#unwritten.keys()));
  }

  /** Within the caller's transaction. Call `written` once that has been committed. */
  write(db: Database): void {
    for (const [first, { incidents, signature }] of this.#unwritten) {
      db.run("REPLACE INTO incidents VALUES (?, ?, ?)", first, first, JSON.stringify(signature));
      for (const seq of incidents.slice(1)) db.run("INSERT OR IGNORE INTO incidents VALUES (?, ?, NULL)", seq, first);
    }
    if (this.isDirty)
      db.run(
        `DELETE FROM incidents WHERE seq <= (SELECT seq FROM incidents ORDER BY seq DESC LIMIT 1 OFFSET ${MOST_SIGNATURES})`,
      );
  }

  written(): void {
    this.#unwritten.clear();
  }
}
