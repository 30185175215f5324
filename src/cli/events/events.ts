import { setTimeout as sleep } from "node:timers/promises";
import { loadConfig } from "../../config/load.js";
import { markOf } from "../../display/mark.js";
import type { Event } from "../../model/event.js";
import type { EventFilter } from "../../store/queries.js";
import { StoreReader } from "../../store/reader.js";
import { filterOf, type LogFlags, suggestName } from "../log-flags.js";
import { type Cell, heading, padded, printCells, SEVERITY_COLOURS, widthOf } from "../table.js";
import { formatTime, interruption, print, warn } from "../terminal.js";

const POLL_MS = 500;
const LAST_WHEN_FOLLOWING = 10;
const WIDEST_WATCH = 24;

interface EventFlags extends LogFlags {
  follow?: boolean;
  last?: number;
}

function rowOf(event: Event): Cell[] {
  const { seq, detectedAt, timeDoubtful, severity, type, watch, summary } = event;
  const mark = markOf(event);
  const alert: Cell = [mark ?? "", mark && (mark === "page" ? "bold" : "green")];
  const time = `${formatTime(detectedAt)}${timeDoubtful ? "?" : ""}`;
  return [String(seq), time, [severity, SEVERITY_COLOURS[severity]], alert, type, watch, summary];
}

/** Prints the events that it has not printed yet. Rows are not gathered first, so the columns are sized beforehand. */
class Listing {
  count = 0;
  readonly #flags: EventFlags;
  readonly #filter: EventFilter;
  #newest: Event | undefined;
  #widths: number[] = [];

  constructor(flags: EventFlags) {
    this.#flags = flags;
    this.#filter = filterOf(flags);
  }

  async catchUp(reader: StoreReader, last?: number): Promise<void> {
    const [newest] = reader.events({ newestFirst: true });
    if (!newest || newest.id === this.#newest?.id) return;
    // A data folder that has been replaced counts from 1 again.
    let afterSeq = this.#newest && reader.event(this.#newest.id) ? this.#newest.seq : 0;
    const filter = { ...this.#filter, beforeSeq: newest.seq + 1 };
    if (last !== undefined) {
      afterSeq = newest.seq;
      for (const { seq } of reader.events({ ...filter, newestFirst: true })) {
        if (last-- === 0) break;
        afterSeq = seq - 1;
      }
    }
    this.#newest = newest;
    for (const event of reader.events({ ...filter, afterSeq })) {
      if (this.count++ === 0 && !this.#flags.json) await this.#begin(reader, newest);
      await (this.#flags.json ? print(JSON.stringify(event)) : printCells(padded(rowOf(event), this.#widths)));
    }
  }

  async #begin(reader: StoreReader, newest: Event): Promise<void> {
    const names = this.#flags.watch === undefined ? reader.watchNames() : [this.#flags.watch];
    const watch = Math.min(WIDEST_WATCH, Math.max("WATCH".length, ...names.map(widthOf)));
    this.#widths = [Math.max(3, String(newest.seq).length), 21, 8, 8, 11, watch];
    await printCells(padded(heading("SEQ", "DETECTED", "SEVERITY", "ALERT", "TYPE", "WATCH", "SUMMARY"), this.#widths));
  }
}

function whyNone(reader: StoreReader, { watch, type, pages, since, until, last }: EventFlags): string {
  const names = reader.watchNames();
  if (watch !== undefined && !names.includes(watch)) return `No watch is called ${watch}; ${suggestName(watch, names)}`;
  return (watch ?? type ?? pages ?? since ?? until ?? last) === undefined ? "No events yet." : "No events match.";
}

export async function events(flags: EventFlags): Promise<void> {
  const { dataDir } = loadConfig(flags.config);
  const listing = new Listing(flags);
  let stopped = !flags.follow;
  let last = flags.last ?? (flags.follow && flags.since === undefined ? LAST_WHEN_FOLLOWING : undefined);
  for (let isFirst = true; isFirst || !stopped; isFirst = false) {
    // Opened for each look, so that the agent can start, stop and replace its file meanwhile.
    await StoreReader.read(dataDir, async (reader) => {
      if (reader) await listing.catchUp(reader, last);
      if (isFirst && listing.count === 0) {
        warn(reader ? whyNone(reader, flags) : `No events: the agent has not yet run with ${dataDir}.`);
      }
    });
    last = undefined;
    if (stopped) return;
    if (isFirst) void interruption().then(() => (stopped = true));
    await sleep(POLL_MS);
  }
}
