import { formatDuration } from "../model/duration.js";
import type { Trouble } from "../model/status.js";
import type { News } from "../pipeline/pipeline.js";
import type { Store } from "../store/store.js";
import { mishap } from "./mishap.js";

/** Tells what has befallen the store, as health events. */
export class StorageHealth {
  trouble: Trouble | undefined;
  #isFirst = true;
  readonly #store: Store;
  readonly #tell: (news: News) => void;

  constructor(store: Store, tell: (news: News) => void) {
    this.#store = store;
    this.#tell = tell;
  }

  check(now: number): void {
    for (const { aside, salvaged } of this.#store.takeCorruptions()) {
      const summary = `the database was corrupt and has been set aside as ${aside}; a new one took over, with ${salvaged} unsent events that could still be read`;
      this.#tell({ ...mishap("database-corrupt", summary), evidence: { salvaged } });
    }
    const { fault } = this.#store;
    const { trouble } = this;
    if (fault && !trouble) {
      const summary = `the data folder cannot be written: ${fault.cause}. Detection and publishing go on, but readings are not stored and unsent events wait in memory`;
      this.trouble = { subject: "storage", kind: fault.kind, summary, since: now };
      this.#tell({ kind: fault.kind, step: "raise", summary });
    } else if (trouble && !fault) {
      this.trouble = undefined;
      const summary = `the data folder can be written again, after ${formatDuration(Math.max(0, now - trouble.since))}`;
      this.#tell({ kind: "recovered", step: "end", summary, evidence: { from: trouble.kind } });
    } else if (!fault && this.#isFirst) {
      // An alarm may stand from before a restart. If none does, this gives no event.
      this.#tell({ kind: "recovered", step: "end", summary: "the data folder can be written again" });
    }
    this.#isFirst = false;
    this.#store.tellLosses(({ untold, total }) => {
      const summary = `${untold} unsent events were dropped for lack of room, the oldest first (${total} in all so far); restore the link to the broker or give the database more room`;
      this.#tell({ ...mishap("events-dropped", summary), severity: "critical", evidence: { dropped: untold, total } });
    });
  }
}
