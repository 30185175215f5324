/** Each channel has a checkpoint of its own, so that an event need save only those that it is about. */
import { Trail } from "../lessons/trail.js";
import type { Checkpoint } from "../model/checkpoint.js";
import { messageOf } from "../model/errors.js";
import * as is from "../model/state.js";
import type { ChannelState, SavedChannel } from "./channel.js";
import type { ChannelTable } from "./channel-table.js";
import { CHECKPOINT_VERSION, upgradeChannel } from "./upgrade.js";

const PREFIX = "channel/";
/** Where release 2 kept all the trails. */
const TRAILS = "trails";

export const channelKeyOf = (name: string): string => PREFIX + name;

/** When each channel was last heard. The pipeline's checkpoint has this, since a silence is counted from it. */
export type Roll = Map<string, number>;

export class ChannelCheckpoints {
  readonly #table: ChannelTable;
  readonly #saved = new WeakSet<ChannelState>();

  constructor(table: ChannelTable) {
    this.#table = table;
  }

  #fed(): ChannelState[] {
    return [...this.#table.byName.values()].filter(({ source }) => source !== "");
  }

  keys(): string[] {
    return this.#fed().map(({ name }) => channelKeyOf(name));
  }

  roll(): Roll {
    return new Map(this.#fed().map(({ name, rhythm }) => [name, rhythm.last]));
  }

  /** Those of these keys, and those that have never been saved. */
  save(keys: ReadonlySet<string>): Checkpoint[] {
    const due = this.#fed().filter((one) => !this.#saved.has(one) || keys.has(channelKeyOf(one.name)));
    return due.map((channel) => {
      this.#saved.add(channel);
      const state = { channel: channel.save(), trail: is.part.save(channel.trail) };
      return { key: channelKeyOf(channel.name), fingerprint: "1", version: CHECKPOINT_VERSION, state };
    });
  }

  /** Returns the channels that could not be restored, each with the reason. They are met anew. */
  restore(roll: Roll, checkpoints: readonly Checkpoint[]): [name: string, reason: string][] {
    const byKey = new Map(checkpoints.map((one) => [one.key, one]));
    return [...roll].flatMap(([name, heardAt]): [string, string][] => {
      try {
        const { channel: saved, trail } = upgradeChannel(byKey.get(channelKeyOf(name))) as {
          channel: SavedChannel;
          trail?: unknown;
        };
        const channel = this.#table.named(name);
        channel.restore(saved);
        if (channel.source === "") return [];
        if (trail) channel.trail = is.part.restore(trail, new Trail(), name) as Trail;
        if (!(channel.rhythm.last >= heardAt)) channel.rhythm.last = heardAt;
        this.#saved.add(channel);
        return [];
      } catch (error) {
        this.#table.drop(name);
        return [[name, messageOf(error)]];
      }
    });
  }

  /** Releases 1 and 2 kept the channels in the pipeline's checkpoint. Throws if they are damaged. */
  restoreOlder(
    channels: readonly SavedChannel[],
    checkpoints: readonly Checkpoint[],
  ): [name: string, reason: string][] {
    for (const channel of channels) this.#table.named(channel.name).restore(channel);
    try {
      const { state } = checkpoints.find(({ key }) => key === TRAILS) ?? { state: [] };
      const saved = is.list(is.record({ name: is.text })).restore(state, undefined, TRAILS);
      for (const { name, trail } of saved as { name: string; trail: unknown }[]) {
        const channel = this.#table.byName.get(name);
        if (channel?.source) channel.trail = is.part.restore(trail, new Trail(), name) as Trail;
      }
      return [];
    } catch (error) {
      return [[TRAILS, messageOf(error)]];
    }
  }
}
