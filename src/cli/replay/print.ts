import { describeRoles } from "../../display/channels.js";
import { markAfter } from "../../display/mark.js";
import { formatDuration } from "../../model/duration.js";
import type { Event } from "../../model/event.js";
import { listNames, printable } from "../../model/text.js";
import type { ReplayResult } from "../../recording/replay.js";

const count = (number: number, noun: string): string =>
  `${String(number).replace(/\B(?=(\d{3})+$)/g, ",")} ${noun}${number === 1 ? "" : "s"}`;

export class JsonPrinter {
  event(event: Event): string {
    return JSON.stringify(event);
  }

  summary({ rows, skipped, channels, expensiveReads, from, to }: ReplayResult): string {
    return JSON.stringify({
      type: "summary",
      rows,
      skipped,
      channels: channels.map(({ name }) => name),
      expensiveReads,
      units: Object.fromEntries(channels.map(({ name, unit }) => [name, unit])),
      from: new Date(from).toISOString(),
      to: new Date(to).toISOString(),
    });
  }
}

/** One sentence an event, with times on the user's clock. */
export class SentencePrinter {
  readonly #zone: string;
  readonly #format: Intl.DateTimeFormat | undefined;
  #events = 0;
  #alerts = 0;

  constructor(timeZone: string = "UTC") {
    this.#zone = timeZone;
    // Swedish dates are ISO dates.
    if (timeZone !== "UTC")
      this.#format = new Intl.DateTimeFormat("sv", { timeZone, dateStyle: "short", timeStyle: "medium" });
  }

  event(event: Event): string {
    const { detectedAt, onsetAt, severity, summary, page, type } = event;
    this.#events += 1;
    if (page) this.#alerts += 1;
    const [detected, onset] = [detectedAt, onsetAt ?? detectedAt].map((time) => this.#time(Date.parse(time)));
    const sameDay = onset.slice(0, 10) === detected.slice(0, 10);
    const began = type === "change" && onset !== detected ? ` (began ${sameDay ? onset.slice(11) : onset})` : "";
    return `${detected}  ${severity.padEnd(8)} ${printable(summary)}${began}${markAfter(event)}`;
  }

  summary({ rows, skipped, channels, roles, watches, expensiveReads, from, to }: ReplayResult): string {
    const names = listNames(
      channels.map(({ name, unit }) => (unit && !name.includes(unit) ? `${name} (${unit})` : name)),
      12,
    );
    const learning = watches.filter(({ phase }) => phase === "learning").map(({ name }) => name);
    const span = `${formatDuration(Math.max(0, to - from))} from ${this.#time(from)} to ${this.#time(to)} ${this.#zone}`;
    const lines = [
      this.#events > 0
        ? `${count(this.#events, "event")}, which would have alerted you ${this.#alerts === 1 ? "once" : count(this.#alerts, "time")}.`
        : "Nothing to report: no change was found.",
      `Read ${count(rows, "row")}${skipped > 0 ? ` and skipped ${skipped}` : ""}: ${span}.`,
      `${count(channels.length, "channel")}: ${names}.`,
      ...describeRoles(roles).map(
        ([role, line]) => role !== "measurement" && `${line[0].toUpperCase()}${line.slice(1)}.`,
      ),
      expensiveReads > 0 && `${count(expensiveReads, "expensive reading")} would have been taken.`,
      learning.length > 0 && `Still learning what is normal when the recording ended: ${listNames(learning)}.`,
    ];
    return (
      (this.#events > 0 ? "\n" : "") +
      lines
        .filter((line) => line !== false)
        .map(printable)
        .join("\n")
    );
  }

  #time(time: number): string {
    return this.#format?.format(time) ?? new Date(time).toISOString().slice(0, 19).replace("T", " ");
  }
}
