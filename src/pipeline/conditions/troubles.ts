import { DAY } from "../../model/duration.js";
import type { ChannelState } from "../channel.js";
import type { ChannelTable } from "../channel-table.js";
import type { Health } from "../health.js";
import type { Timeline } from "../timeline.js";
import { channelKey, type Problem } from "../troubles.js";

/** No channel has an empty name, so these keys are no channel's own. */
const PREFIX = `${channelKey({ name: "" })}\0`;

/** Tells health of the conditions and formulas that have no value. Each is known by a key of its own. */
export class Troubles {
  readonly #health: Health;
  readonly #channels: ChannelTable;
  readonly #timeline: Timeline;

  constructor(health: Health, channels: ChannelTable, timeline: Timeline) {
    this.#health = health;
    this.#channels = channels;
    this.#timeline = timeline;
  }

  isOpen(key: string): boolean {
    return this.#health.open.has(PREFIX + key);
  }

  /** It is laid to the channel that is its cause, and so is one incident with that channel's silence. */
  raise(key: string, cause: ChannelState, problem: Omit<Problem, "channels">, ...others: string[]): void {
    this.#health.teller.raise(PREFIX + key, cause, { ...problem, channels: [...new Set([cause.name, ...others])] });
  }

  clear(key: string, news: string): void {
    const trouble = this.#health.open.get(PREFIX + key);
    if (trouble)
      this.#health.teller.clear(PREFIX + key, this.#channels.named(trouble.subject), news, this.#timeline.now);
  }

  /** Pages once, and ends by itself. */
  doubt(key: string, name: string, summary: string): void {
    const finding = { type: "health", kind: "condition-unmet", step: "raise", lastsMs: DAY } as const;
    this.#health.teller.tell(this.#channels.named(name), { ...finding, alarm: key, channels: [name], summary });
  }

  /** Forgets those of conditions and formulas that are no longer configured. */
  keepOnly(isKept: (key: string) => boolean): void {
    const { open } = this.#health;
    for (const key of open.keys()) if (key.startsWith(PREFIX) && !isKept(key.slice(PREFIX.length))) open.delete(key);
  }
}
