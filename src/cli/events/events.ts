import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../config/load.js";
import type { Event } from "../../model/event.js";
import type { EventFilter } from "../../store/queries.js";
import { StoreReader } from "../../store/reader.js";
import { filterOf } from "../log-flags.js";
import { interruption, warn } from "../terminal.js";
import { type EventFlags, EventPrinter, whyNone } from "./printer.js";
import { seqBeforeLast } from "./report.js";

const POLL_MS = 500;
const LAST_WHEN_FOLLOWING = 10;

/** Prints the events that it has not printed yet. */
class Listing {
  readonly printer: EventPrinter;
  readonly #filter: EventFilter;
  #newest: Event | undefined;

  constructor(flags: EventFlags) {
    this.printer = new EventPrinter(flags);
    this.#filter = filterOf(flags);
  }

  async catchUp(reader: StoreReader, last?: number): Promise<void> {
    const [newest] = reader.events({ newestFirst: true });
    if (!newest || newest.id === this.#newest?.id) return;
    // A data folder that has been replaced counts from 1 again.
    let afterSeq = this.#newest && reader.event(this.#newest.id) ? this.#newest.seq : 0;
    const filter = { ...this.#filter, beforeSeq: newest.seq + 1 };
    if (last !== undefined) afterSeq = seqBeforeLast(reader, filter, last);
    this.#newest = newest;
    const extent = { lastSeq: newest.seq, watches: () => reader.watchNames() };
    await this.printer.print(reader.events({ ...filter, afterSeq }), extent);
  }
}

export async function events(flags: EventFlags & { config: string }): Promise<void> {
  const { dataDir } = loadConfig(flags.config);
  const listing = new Listing(flags);
  let stopped = !flags.follow;
  let last = flags.last ?? (flags.follow && flags.since === undefined ? LAST_WHEN_FOLLOWING : undefined);
  for (let isFirst = true; isFirst || !stopped; isFirst = false) {
    // Opened for each look, so that the agent can start, stop and replace its file meanwhile.
    await StoreReader.read(dataDir, async (reader) => {
      if (reader) await listing.catchUp(reader, last);
      if (isFirst && listing.printer.count === 0) {
        warn(reader ? whyNone(reader.watchNames(), flags) : `No events: the agent has not yet run with ${dataDir}.`);
      }
    });
    last = undefined;
    if (stopped) return;
    if (isFirst) void interruption().then(() => (stopped = true));
    await sleep(POLL_MS);
  }
}
