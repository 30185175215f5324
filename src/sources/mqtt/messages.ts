/** Devices' messages as fields. */

import { type PayloadNames, parsePayload } from "../../formats/payload.js";
import type { Value } from "../../model/reading.js";

const MAX_PAYLOAD_BYTES = 64 * 1024;
const MAX_TOPICS = 4096;
/** Not measurements: Zigbee2MQTT's own state and commands, and Sentinode's output. */
const HOUSEKEEPING = /^zigbee2mqtt\/(?:bridge\/|.*\/[sg]et$)|^sentinode\//;
const CLOCKS = ["Time", "last_seen"];

interface Naming extends PayloadNames {
  clocks: string[];
}

export class MessageReader {
  readonly #filters: string[][];
  readonly #namings = new Map<string, Naming | null>();

  constructor(filters: readonly string[]) {
    this.#filters = filters.map((filter) => filter.split("/"));
  }

  /** The fields, or the reason why there are none. */
  read(topic: string, payload: Buffer): Map<string, Value> | string {
    let naming = this.#namings.get(topic);
    if (naming === undefined) {
      naming = this.#name(topic);
      if (this.#namings.size < MAX_TOPICS) this.#namings.set(topic, naming);
    }
    if (!naming) return "not a reading";
    if (payload.length > MAX_PAYLOAD_BYTES) return "message too long";
    const fields = parsePayload(payload.toString(), naming);
    if (typeof fields === "string") return fields;
    for (const clock of naming.clocks) fields.delete(clock);
    return fields.size > 0 ? fields : "not a reading";
  }

  deviceOf(topic: string): string | undefined {
    return this.#namings.get(topic)?.prefix;
  }

  /** With one filter, a field is named by what its wildcards matched; with several, by the whole topic. */
  #name(topic: string): Naming | null {
    if (HOUSEKEEPING.test(topic) && !this.#filters.some((filter) => filter.join("/") === topic)) return null;
    const levels = topic.split("/");
    const [filter, other] = this.#filters;
    const rest = filter.at(-1) === "#" ? filter.length - 1 : Infinity;
    const prefix = levels.filter((_, index) => other || filter[index] === "+" || index >= rest).join(".");
    const bare = prefix || (levels.findLast((level) => level !== "state") ?? topic);
    return { bare, prefix, clocks: CLOCKS.map((key) => (prefix ? `${prefix}.${key}` : key)) };
  }
}
