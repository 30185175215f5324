import { markOf } from "../../display/mark.js";
import type { Event } from "../../model/event.js";
import { type LogFlags, suggestName } from "../log-flags.js";
import { type Cell, heading, padded, printCells, SEVERITY_COLOURS, widthOf } from "../table.js";
import { formatTime, print } from "../terminal.js";

const WIDEST_WATCH = 24;

export interface EventFlags extends Omit<LogFlags, "config"> {
  follow?: boolean;
  last?: number;
}

/** What sizes the columns. */
export interface Extent {
  lastSeq: number;
  watches(): string[];
}

function rowOf(event: Event): Cell[] {
  const { seq, detectedAt, timeDoubtful, severity, type, watch, summary } = event;
  const mark = markOf(event);
  const alert: Cell = [mark ?? "", mark && (mark === "page" ? "bold" : "green")];
  const time = `${formatTime(detectedAt)}${timeDoubtful ? "?" : ""}`;
  return [String(seq), time, [severity, SEVERITY_COLOURS[severity]], alert, type, watch, summary];
}

/** Prints events as they come. Rows are not gathered first, so the columns are sized beforehand. */
export class EventPrinter {
  count = 0;
  readonly #flags: EventFlags;
  #widths: number[] = [];

  constructor(flags: EventFlags) {
    this.#flags = flags;
  }

  async print(events: Iterable<Event>, extent: Extent): Promise<void> {
    for (const event of events) {
      if (this.count++ === 0 && !this.#flags.json) await this.#begin(extent);
      await (this.#flags.json ? print(JSON.stringify(event)) : printCells(padded(rowOf(event), this.#widths)));
    }
  }

  async #begin({ lastSeq, watches }: Extent): Promise<void> {
    const names = this.#flags.watch === undefined ? watches() : [this.#flags.watch];
    const watch = Math.min(WIDEST_WATCH, Math.max("WATCH".length, ...names.map(widthOf)));
    this.#widths = [Math.max(3, String(lastSeq).length), 21, 8, 8, 11, watch];
    await printCells(padded(heading("SEQ", "DETECTED", "SEVERITY", "ALERT", "TYPE", "WATCH", "SUMMARY"), this.#widths));
  }
}

export function whyNone(names: string[], { watch, type, pages, since, until, last }: EventFlags): string {
  if (watch !== undefined && !names.includes(watch)) return `No watch is called ${watch}; ${suggestName(watch, names)}`;
  return (watch ?? type ?? pages ?? since ?? until ?? last) === undefined ? "No events yet." : "No events match.";
}
