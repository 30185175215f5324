import { explainSkip, type Skip } from "../../formats/skips.js";
import type { Reading, Value } from "../../model/reading.js";
import { ChannelTable } from "../../pipeline/channel-table.js";
import { Roster } from "../../pipeline/roster.js";

const ENOUGH_READINGS = 20;
const MAX_READINGS = 2000;

/** What was heard while listening, and the channels that the agent would make of it. */
export class Findings {
  /** The last input that was not read, and what to try. */
  unread: string | undefined;
  readonly #readings: Reading[] = [];
  #isRefused = false;

  get count(): number {
    return this.#readings.length;
  }

  get isEnough(): boolean {
    return this.count >= ENOUGH_READINGS;
  }

  add(reading: Omit<Reading, "source" | "time">): void {
    if (this.count < MAX_READINGS) this.#readings.push({ ...reading, source: "in", time: Date.now() });
  }

  /** A line with a digit in it is the more likely to hold a reading. A format that is refused matters most. */
  skipped(reason: Skip, input: string = ""): void {
    if (reason === "unknown format") this.#isRefused = true;
    else if (this.#isRefused) return;
    if (this.unread === undefined || /\d/.test(input)) this.unread = explainSkip(reason, input) ?? this.unread;
  }

  /** The fields that tell several devices apart, for the option `device`. */
  deviceKeys(): string[] | undefined {
    const speakers = this.#readings.flatMap(({ speaker }) => speaker ?? []);
    const keys = [...new Set(speakers.flatMap(({ keys }) => keys))];
    return keys.length > 0 && keys.length <= 8 && speakers.some(({ standing }) => standing === "shared")
      ? keys
      : undefined;
  }

  /** Each channel's last value. */
  channels(): Map<string, { value: Value; unit?: string }> {
    const roster = new Roster({ isWanted: () => false, forget() {}, notice() {} });
    const [table, found] = [new ChannelTable(), new Map<string, { value: Value; unit?: string }>()];
    const areNamed = this.deviceKeys() !== undefined;
    for (const heard of this.#readings) {
      const { speaker } = heard;
      const isNamed = areNamed && speaker?.keys.length;
      const reading = speaker ? roster.place(heard, isNamed ? { ...speaker, standing: "named" } : speaker, 0) : heard;
      for (const [field, value] of reading?.fields ?? []) {
        for (const channel of table.fedBy(reading as Reading, field) ?? []) {
          channel.sourceUnit ??= reading?.units?.get(field);
          found.set(channel.name, { value, unit: channel.sourceUnit });
        }
      }
    }
    return found;
  }
}

/** A source that has been listened to. */
export interface Survey {
  name: string;
  /** Its options, as they are to be written. */
  options: Record<string, unknown>;
  /** A phrase for what it sends. */
  format: string;
  findings: Findings;
}
